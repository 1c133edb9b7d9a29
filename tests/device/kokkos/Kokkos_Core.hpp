// Stands in for the part of Kokkos that the kernels use, with the simulated device as the default
// execution space. The kernels are compiled against it unchanged.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <string>
#include <typeinfo>
#include <utility>

#include "tests/device/simulator.hpp"

#define KOKKOS_VERSION 50000
#define KOKKOS_HAS_SHARED_HOST_PINNED_SPACE 1
#define KOKKOS_FUNCTION
#define KOKKOS_INLINE_FUNCTION inline
#define KOKKOS_FORCEINLINE_FUNCTION inline __attribute__((always_inline))

#ifdef KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
/// Span calls this with each address that it gives out.
#define PERIODIZE_CHECK_ADDRESS(address)           \
  if (!periodize::simulator::is_in_reach(address)) \
  periodize::simulator::fail("a kernel reaches into the host's memory")
#endif

namespace Kokkos {
inline namespace simulated {

namespace simulator = periodize::simulator;

struct HostSpace {};
struct SharedHostPinnedSpace {};
struct DeviceSpace {};
struct ParallelForTag {};
struct MemoryUnmanaged {};
struct Static {};
struct Dynamic {};
template <class>
struct IndexType {};
template <class>
struct Schedule {};
template <unsigned Threads, unsigned Blocks>
struct LaunchBounds {};

struct DefaultHostExecutionSpace {};

class Scratch {
 public:
  explicit Scratch(std::size_t bytes) : bytes_(bytes) {}
  /// Kokkos promises no more than this alignment.
  void* get_shmem(std::size_t bytes) const {
    if (bytes > bytes_) simulator::fail("a team takes more scratch memory than its launch asked");
    return simulator::scratch() + 8;
  }

 private:
  std::size_t bytes_;
};

struct DefaultExecutionSpace {
  using memory_space = DeviceSpace;
  using scratch_memory_space = Scratch;
  static int concurrency() { return 108 * 2048; }
  static void fence(const std::string& /*name*/) { simulator::fence(); }
};

namespace Experimental::WorkItemProperty {
struct HintLightWeight_t {};
}  // namespace Experimental::WorkItemProperty

struct InitializationSettings {
  void set_disable_warnings(bool /*disabled*/) {}
  void set_num_threads(int /*threads*/) {}
  void set_map_device_id_by(const char* /*rule*/) {}
};

inline bool running = false;
inline bool is_initialized() {
  return running;
}
inline void initialize(const InitializationSettings& /*settings*/) {
  running = true;
}
inline void finalize() {
  running = false;
}
inline void push_finalize_hook(const std::function<void()>& /*hook*/) {}
[[noreturn]] inline void abort(const char* message) {
  simulator::fail(message);
}

template <class Space>
void* kokkos_malloc(const char* /*label*/, std::size_t bytes) {
  return std::is_same_v<Space, DeviceSpace> ? simulator::allocate(bytes)
                                            : simulator::allocate_pinned(bytes);
}
template <class Space>
void kokkos_free(void* memory) {
  std::is_same_v<Space, DeviceSpace> ? simulator::release(memory)
                                     : simulator::release_pinned(memory);
}

/// No other thread runs in between.
template <class T>
T atomic_fetch_add(T* sum, T value) {
  return std::exchange(*sum, *sum + value);
}

template <class T>
T atomic_compare_exchange(T* place, T expected, T value) {
  return *place == expected ? std::exchange(*place, value) : *place;
}

template <class Pointer, class Space, class Traits>
struct View {
  static constexpr bool on_device = !std::is_same_v<Space, HostSpace>;
  Pointer start;
  std::size_t bytes;

  View(Pointer data, std::size_t size) : start(data), bytes(size * sizeof *data) {
    if (simulator::is_on_device(data) != on_device) simulator::fail("a view of the wrong memory");
  }
  Pointer data() const { return start; }
};

/// Copies a view, or fills with a byte.
template <class To, class From>
void deep_copy(const DefaultExecutionSpace& /*space*/, const To& to, const From& from) {
  simulator::enqueue("copy", [to, from] {
    bool crosses_bus = false;
    bool unpinned = false;
    if constexpr (std::is_same_v<From, char>) {
      std::memset(to.start, from, to.bytes);
    } else {
      std::memcpy(to.start, from.start, to.bytes);
      crosses_bus = To::on_device != From::on_device;
      unpinned =
          crosses_bus && !simulator::is_pinned(to.start) && !simulator::is_pinned(from.start);
    }
    if (simulator::observer == nullptr) return;
    simulator::observer->copied(to.bytes, crosses_bus);
    if (unpinned) simulator::observer->copied_unpinned();
  });
}

template <class... Traits>
struct RangePolicy {
  static constexpr int threads = 128;
  int count;

  RangePolicy(const DefaultExecutionSpace& /*space*/, int begin, int end) : count(end) {
    if (begin != 0) simulator::fail("only ranges from 0 are simulated");
  }

  template <class Visit>
  void run(const Visit& visit) const {
    simulator::run({(count + threads - 1) / threads, threads}, [&](int block, int thread) {
      if (block * threads + thread < count) visit(block * threads + thread);
    });
  }
};

template <class... Traits, class Functor>
void parallel_for(const std::string& label, const RangePolicy<Traits...>& range,
                  const Functor& functor) {
  simulator::enqueue(label.c_str(), [range, functor] { range.run(functor); });
}

/// Kokkos adds up in an order that depends only on the range. So does this.
template <class... Traits, class Functor, class Result>
void parallel_reduce(const std::string& label, const RangePolicy<Traits...>& range,
                     const Functor& functor, const Result& result) {
  simulator::enqueue(label.c_str(), [range, functor, result] {
    const std::size_t count = functor.value_count;
    double* const terms = simulator::zeroed_terms(count * range.count);
    range.run([&](int item) { functor(item, terms + count * item); });
    if (simulator::observer != nullptr) simulator::observer->added_up();
    for (std::size_t k = 0; k < count; ++k) {
      long double sum = 0;  // as good as a tree of sums
      for (int item = 0; item < range.count; ++item) sum += terms[count * item + k];
      result.data()[k] = static_cast<double>(sum);
    }
  });
}

/// Two passes, as on a device.
template <class... Traits, class Functor>
void parallel_scan(const std::string& label, const RangePolicy<Traits...>& range,
                   const Functor& functor) {
  simulator::enqueue(label.c_str(), [range, functor] {
    double* const sums = simulator::zeroed_terms(range.count + 1);
    range.run([&](int item) {
      typename Functor::value_type term{};
      functor(item, term, false);
      sums[item + 1] = term;
    });
    if (simulator::observer != nullptr) simulator::observer->added_up();
    for (int item = 0; item < range.count; ++item) sums[item + 1] += sums[item];
    range.run([&](int item) {
      auto sum = static_cast<typename Functor::value_type>(sums[item]);
      functor(item, sum, true);
    });
  });
}

struct TeamMember {
  const simulator::Grid& grid;
  int block;
  int thread;

  int league_rank() const { return block; }
  int team_rank() const { return thread; }
  int team_size() const { return grid.threads; }
  static void team_barrier() { simulator::barrier(); }
  Scratch team_scratch(int /*level*/) const { return Scratch(grid.scratch_bytes - 8); }
};

inline std::size_t PerTeam(std::size_t bytes) {
  return bytes;
}

template <class... Traits>
struct TeamPolicy {
  using member_type = TeamMember;

  /// As in Kokkos, this leaves room for what the largest team takes besides.
  static int scratch_size_max(int /*level*/) {
    return simulator::card.shared_bytes_of_a_block - simulator::shared_bytes_of(1024, 0);
  }
};

template <unsigned Threads, unsigned Blocks, class Hint>
struct TeamPolicy<DefaultExecutionSpace, LaunchBounds<Threads, Blocks>, Hint> {
  simulator::Grid grid;

  TeamPolicy(const DefaultExecutionSpace& /*space*/, int teams, int threads)
      : grid{teams, threads, 8, true, {Threads, Blocks}} {}
  template <class Functor>
  int team_size_max(const Functor& /*functor*/, ParallelForTag /*tag*/) const {
    return simulator::largest_team(simulator::card, grid.bounds, grid.asked_bytes());
  }
  void set_scratch_size(int level, std::size_t bytes) {
    if (level != 0) simulator::fail("scratch memory is asked for in global memory");
    grid.scratch_bytes = bytes + 8;
  }
};

template <class... Traits, class Functor>
void parallel_for(const std::string& label, const TeamPolicy<Traits...>& policy,
                  const Functor& functor) {
  simulator::Grid grid = policy.grid;
  grid.functor = typeid(Functor).name();
  if (grid.threads > policy.team_size_max(functor, {})) {
    simulator::fail((label + ": Kokkos would throw 'requested too large team size'").c_str());
  }
  simulator::enqueue(label.c_str(), [grid, functor] {
    simulator::run(grid, [&](int block, int thread) { functor(TeamMember{grid, block, thread}); });
  });
}

}  // namespace simulated
}  // namespace Kokkos
