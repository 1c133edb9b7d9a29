// What the threads of a block ask of a multiprocessor, from the traces of trace.awk.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace periodize::simulator {

/// Instructions are those of warps. A warp runs a stretch of code as often as its busiest thread.
struct Counts {
  double instructions = 0;
  double single = 0, doubles = 0, special = 0;  ///< those of each arithmetic unit
  /// Passes through the cache or the scratch memory: one for each line, or each bank conflict.
  double accesses = 0;
  /// Of device memory, if each block fetches all that it touches once.
  double bytes = 0;
  /// The cycles that a block needs if each instruction waits for the one before.
  double chain = 0;

  void add(const Counts& other, double weight);
};

class WarpCounter {
 public:
  void thread_starts(int thread);
  void thread_stops(int thread);
  /// Adds what the threads did since they last met.
  void count(int threads);
  /// Of the block that has ended.
  Counts take();
  /// Empties the trace.
  static void discard();

 private:
  /// One run of a stretch by a warp, and the addresses at its end.
  struct Request {
    int count = 0;
    std::array<const char*, 32> addresses;
  };
  struct Runs {
    struct Stretch* stretch = nullptr;
    int thread = -1;
    std::size_t of_thread = 0, of_warp = 0;
    std::vector<Request> requests;
  };

  void read_trace(int thread);
  void count_access(const Request& request, bool waits, Counts& counts);

  std::array<const struct TraceEntry*, 1024> first_{}, end_{};
  std::vector<Runs> runs_;
  std::vector<int> touched_;
  /// For each 32 bytes of device memory, the last block that touched them.
  std::vector<std::uint32_t> last_block_;
  std::uint32_t block_ = 1;
  Counts counts_;
};

}  // namespace periodize::simulator
