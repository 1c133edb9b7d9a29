// A GPU, as far as its differences from a CPU can make a result wrong.
//
// - Work waits in a queue until the host asks for a fence.
// - The device's memory faults when the host touches it, and starts out as NaN. A kernel that
//   reaches into other memory through a Span stops the program.
// - Blocks and their warps run in a shuffled order, and a warp's threads upward or downward, anew
//   after each barrier. Each thread of a team is a fiber that runs from one barrier to the next.
// - Scratch memory starts out as NaN. A launch that Kokkos would refuse on a T4 stops the program.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string>
#include <type_traits>

#include "tests/device/cards.hpp"

namespace periodize::simulator {

/// Prints the message and aborts.
[[noreturn, gnu::cold]] void fail(const char* message);

/// A test may put in another card, before the first launch of its process.
inline Card card = t4;

void* allocate(std::size_t bytes);
/// Fences first, as cudaFree does.
void release(void* allocated);
void* allocate_pinned(std::size_t bytes);
void release_pinned(void* allocated);
bool is_pinned(const void* address);
/// Copies from or to the device's memory at once, as a network card would, whatever work waits.
void copy_past_the_queue(void* to, const void* from, std::size_t bytes);
void fence();
/// Whether no work is waiting.
bool is_idle();

inline constexpr std::size_t memory_bytes = std::size_t{1} << 32;
inline char* memory_start = nullptr;
/// Cleared while the host runs, so that one test serves both sides.
inline std::uintptr_t bits_beyond_memory = 0;

inline bool is_on_device(const void* address) {
  const auto start = reinterpret_cast<std::uintptr_t>(memory_start);
  return reinterpret_cast<std::uintptr_t>(address) - start < memory_bytes;
}

/// Whether a Span may give out this address: on the host any, and in a kernel only the device's.
inline bool is_in_reach(const void* address) {
  const auto start = reinterpret_cast<std::uintptr_t>(memory_start);
  return ((reinterpret_cast<std::uintptr_t>(address) - start) & bits_beyond_memory) == 0;
}

/// Returns room in the queue for the argument of `run`.
void* queue_entry(const char* label, void (*run)(const void*));

/// Keeps a bitwise copy of `work`, as a launch does, and calls it at the next fence.
template <class Work>
void enqueue(const char* label, const Work& work) {
  static_assert(std::is_trivially_destructible_v<Work> && sizeof work <= 4096);
  new (queue_entry(label, [](const void* kept) { (*static_cast<const Work*>(kept))(); }))
      Work(work);
}

struct Grid {
  int blocks;
  int threads;
  std::size_t scratch_bytes = 0;
  bool has_barriers = false;
  Bounds bounds{128, 4};     ///< a multiprocessor has registers for at least this much
  const char* functor = "";  ///< the mangled name of its type

  /// `scratch_bytes` has 8 more than the launch asked for, which misalign the start.
  int asked_bytes() const { return static_cast<int>(scratch_bytes) - 8; }
};

using ThreadBody = void (*)(const void* kernel, int block, int thread);
void run_grid(const Grid& grid, ThreadBody body, const void* kernel);

/// Calls `kernel(block, thread)` for all threads. Only work in the queue may do this.
template <class Kernel>
void run(const Grid& grid, const Kernel& kernel) {
  const ThreadBody body = [](const void* kept, int block, int thread) {
    (*static_cast<const Kernel*>(kept))(block, thread);
  };
  run_grid(grid, body, &kernel);
}

/// Room for the terms of a reduction or a scan, until the next one.
double* zeroed_terms(std::size_t count);

/// `barrier` and `scratch` are for the threads of a team.
void barrier();
char* scratch();
bool is_scratch(const void* address);

/// Faults that a test puts into the device, to show that something notices them.
struct Sabotage {
  std::string kernel;    ///< the label that the next two apply to
  bool dropped = false;  ///< it never runs
  /// Its threads pass the barrier with this number, counted from 1, without waiting.
  int ignored_barrier = 0;
  bool ignores_fences = false;
};
Sabotage& sabotage();

/// Is told of all that the device does.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void fenced() {}
  virtual void copied(std::size_t /*bytes*/, bool /*crosses_bus*/) {}
  /// That copy has its host's side in memory that is not pinned, so a real one would block.
  virtual void copied_unpinned() {}
  virtual void launched(const char* label, const Grid& grid) = 0;
  /// That launch was a reduction, or the first pass of a scan.
  virtual void added_up() {}
  /// Whether the next block of that launch is to run at all.
  virtual bool wants_block() { return true; }
  /// A thread is about to run, and has then reached a barrier or its end.
  virtual void thread_starts(int /*thread*/) {}
  virtual void thread_stops(int /*thread*/) {}
  /// All threads of the block have done so.
  virtual void threads_met(bool /*at_end*/) {}
};
inline Observer* observer = nullptr;

}  // namespace periodize::simulator
