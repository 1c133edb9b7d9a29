#include "tests/device/simulator.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <numeric>
#include <random>

#include "tests/device/fiber.hpp"

namespace periodize::simulator {
namespace {

/// All bits set: NaN as a float or a double, and -1 as an index.
constexpr int poison = 0xFF;
constexpr int most_threads = 1024;
constexpr std::size_t scratch_room = t4.shared_bytes_of_a_block;

char* reserve(std::size_t bytes, int protection) {
  void* memory =
      mmap(nullptr, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) fail("cannot reserve memory");
  return static_cast<char*>(memory);
}

/// The scratch memory comes first, and then the allocations.
class Memory {
 public:
  Memory() { memory_start = reserve(memory_bytes, PROT_NONE); }

  void* allocate(std::size_t bytes) {
    bytes = bytes / 256 * 256 + 256;
    std::size_t place = scratch_room;
    for (const auto& [start, size] : blocks_) {
      if (start - place >= bytes) break;
      place = start + size;
    }
    if (place + bytes > memory_bytes) throw std::bad_alloc();
    blocks_[place] = bytes;
    char* const block = memory_start + place;
    enqueue("", [block, bytes] { std::memset(block, poison, bytes); });
    return block;
  }

  void release(void* block) {
    if (blocks_.erase(static_cast<char*>(block) - memory_start) == 0) fail("a bad release");
  }

  void protect(int protection) const {
    const std::size_t end =
        blocks_.empty() ? scratch_room : blocks_.rbegin()->first + blocks_.rbegin()->second;
    if (mprotect(memory_start, end, protection) != 0) fail("cannot protect the device's memory");
  }

 private:
  std::map<std::size_t, std::size_t> blocks_;
};

Memory& memory() {
  static Memory& kept = *new Memory;  // solvers may be destroyed at the end of the process
  return kept;
}

/// The start and the size of each block of pinned memory, by falling address.
std::map<const char*, std::size_t, std::greater<>>& pinned_blocks() {
  static auto& kept = *new std::map<const char*, std::size_t, std::greater<>>;
  return kept;
}

struct Entry {
  const char* label;
  void (*run)(const void*);
  alignas(64) std::array<char, 4096> argument;
};

std::array<Entry, 512> queue;
std::size_t queued = 0;
const char* running_label = "";

bool in_kernel() {
  return bits_beyond_memory != 0;
}

void drain() {
  if (queued == 0) return;
  memory().protect(PROT_READ | PROT_WRITE);
  for (std::size_t k = 0; k < queued; ++k) {
    running_label = queue[k].label;
    if (sabotage().dropped && sabotage().kernel == running_label) continue;
    queue[k].run(queue[k].argument.data());
  }
  running_label = "";
  queued = 0;
  memory().protect(PROT_NONE);
}

/// The block that is running.
struct Block {
  ThreadBody body;
  const void* kernel;
  int index;
  int ignored_barrier;
  int finished;
} block;

Fiber scheduler;
std::array<Fiber, most_threads> fibers;
int started_fibers = 0;
/// Points to the running fiber in a list of those that follow it, which ends with the scheduler,
/// twice.
Fiber* const* turn;

void fiber_main() {
  const auto thread = static_cast<int>(*turn - fibers.data());
  for (;;) {
    block.body(block.kernel, block.index, thread);
    ++block.finished;
    barrier();
  }
}

void start_fiber() {
  // An odd number of cache lines, so that the stacks' tops do not compete for one set of the cache.
  const std::size_t stack_bytes = 65536 + 64 * (7 * started_fibers % 64);
  fibers[started_fibers++].prepare(fiber_main, reserve(stack_bytes, PROT_READ | PROT_WRITE),
                                   stack_bytes);
}

/// Runs each fiber of the list up to its next barrier, or its end.
void take_turns(Fiber* const* list) {
  turn = list;
  jump(scheduler, **turn);
}

std::minstd_rand dice(1);

/// Visits 0 to count - 1 in steps of a random length, from a random start.
template <class Visit>
void shuffled(int count, const Visit& visit) {
  if (count == 0) return;
  auto step = static_cast<std::int64_t>(dice() % count);
  while (std::gcd(step, count) != 1) ++step;
  auto at = static_cast<std::int64_t>(dice() % count);
  for (int k = 0; k < count; ++k, at += at + step < count ? step : step - count) {
    visit(static_cast<int>(at));
  }
}

/// Shuffles the warps, and goes up or down through each. Any two threads come in either order, but
/// neighbours mostly take the same branches, which the processor can then predict.
template <class Visit>
void shuffled_by_warps(int threads, const Visit& visit) {
  const auto downward = dice();
  shuffled((threads + 31) / 32, [&](int warp) {
    const int count = std::min(32, threads - 32 * warp);
    const int step = (downward >> warp % 24) % 2 == 1 ? -1 : 1;
    const int first = 32 * warp + (step < 0 ? count - 1 : 0);
    for (int k = 0; k < count; ++k) visit(first + step * k);
  });
}

/// The fibers hand over to each other, which is the fastest way.
void run_together(const Grid& grid) {
  static std::array<Fiber*, most_threads + 2> list;
  Fiber** next = list.data();
  shuffled_by_warps(grid.threads, [&](int thread) { *next++ = &fibers[thread]; });
  next[0] = next[1] = &scheduler;
  take_turns(list.data());
}

void run_one_by_one(const Grid& grid, bool passes_barrier) {
  shuffled_by_warps(grid.threads, [&](int thread) {
    if (observer != nullptr) observer->thread_starts(thread);
    if (grid.has_barriers) {
      const std::array list{&fibers[thread], &scheduler, &scheduler};
      const int finished = block.finished;
      take_turns(list.data());
      if (passes_barrier && block.finished == finished) take_turns(list.data());
    } else {
      block.body(block.kernel, block.index, thread);
      ++block.finished;
    }
    if (observer != nullptr) observer->thread_stops(thread);
  });
  if (observer != nullptr) observer->threads_met(block.finished > 0);
}

void run_block(const Grid& grid) {
  std::memset(scratch(), poison, grid.scratch_bytes);
  block.finished = 0;
  for (int barrier = 1; block.finished == 0; ++barrier) {
    const bool ignored = barrier == block.ignored_barrier;
    if (grid.has_barriers && !ignored && observer == nullptr) {
      run_together(grid);
    } else {
      run_one_by_one(grid, ignored);
    }
  }
  if (block.finished < grid.threads) fail("some threads of a team never reach a barrier");
}

}  // namespace

void fail(const char* message) {
  std::fprintf(stderr, "simulated device: %s (%s)\n", message,
               in_kernel() ? running_label : "on the host");
  std::abort();
}

void* allocate(std::size_t bytes) {
  return memory().allocate(bytes);
}

void release(void* allocated) {
  drain();
  memory().release(allocated);
}

void* allocate_pinned(std::size_t bytes) {
  auto* const block = static_cast<char*>(::operator new (bytes, std::align_val_t{64}));
  pinned_blocks()[block] = bytes;
  return std::memset(block, poison, bytes);
}

void release_pinned(void* allocated) {
  if (pinned_blocks().erase(static_cast<char*>(allocated)) == 0) fail("a bad release");
  ::operator delete (allocated, std::align_val_t{64});
}

bool is_pinned(const void* address) {
  const auto block = pinned_blocks().lower_bound(static_cast<const char*>(address));
  return block != pinned_blocks().end() && address < block->first + block->second;
}

void copy_past_the_queue(void* to, const void* from, std::size_t bytes) {
  memory().protect(PROT_READ | PROT_WRITE);
  std::memcpy(to, from, bytes);
  memory().protect(PROT_NONE);
}

void fence() {
  if (!sabotage().ignores_fences) drain();
  if (observer != nullptr) observer->fenced();
}

bool is_idle() {
  return queued == 0;
}

void* queue_entry(const char* label, void (*run)(const void*)) {
  if (in_kernel()) fail("a kernel launches another");
  if (queued == queue.size()) drain();
  Entry& entry = queue[queued++];
  entry.label = label;
  entry.run = run;
  return entry.argument.data();
}

void run_grid(const Grid& grid, ThreadBody body, const void* kernel) {
  while (grid.has_barriers && started_fibers < grid.threads) start_fiber();
  if (observer != nullptr) observer->launched(running_label, grid);
  block.body = body;
  block.kernel = kernel;
  block.ignored_barrier = sabotage().kernel == running_label ? sabotage().ignored_barrier : 0;
  bits_beyond_memory = ~(memory_bytes - 1);
  shuffled(grid.blocks, [&](int index) {
    block.index = index;
    if (observer == nullptr || observer->wants_block()) run_block(grid);
  });
  bits_beyond_memory = 0;
}

double* zeroed_terms(std::size_t count) {
  static auto* const terms =
      reinterpret_cast<double*>(reserve(memory_bytes, PROT_READ | PROT_WRITE));
  std::fill_n(terms, count, 0.0);
  return terms;
}

void barrier() {
  Fiber* const* const now = turn++;
  now[2]->prefetch();
  jump(*now[0], *now[1]);
}

char* scratch() {
  return memory_start;
}

bool is_scratch(const void* address) {
  return is_on_device(address) && address < memory_start + scratch_room;
}

Sabotage& sabotage() {
  static Sabotage& kept = *new Sabotage;
  return kept;
}

}  // namespace periodize::simulator
