#include "tests/device/model/warp_counts.hpp"

#include <algorithm>
#include <utility>

#include "tests/device/simulator.hpp"

namespace periodize::simulator {

struct Stretch {
  int instructions, single, doubles, special;
  int stores;  ///< 1 if its access is a store, for which no thread waits
  int index;   ///< -1 until the counter has met it
};

struct TraceEntry {
  Stretch* stretch;
  const char* address;
};

namespace {

/// Cycles until the next instruction of a thread can use a result.
constexpr double arithmetic_latency = 4;
constexpr double cache_latency = 30;
constexpr double memory_latency = 400;

TraceEntry trace[1 << 25];

std::uintptr_t offset(const char* address) {
  return address - memory_start;
}

}  // namespace

extern "C" {
TraceEntry* periodize_trace_end = trace;
}

void Counts::add(const Counts& other, double weight) {
  for (const auto member : {&Counts::instructions, &Counts::single, &Counts::doubles,
                            &Counts::special, &Counts::accesses, &Counts::bytes, &Counts::chain}) {
    this->*member += weight * other.*member;
  }
}

void WarpCounter::thread_starts(int thread) {
  first_[thread] = periodize_trace_end;
}

void WarpCounter::thread_stops(int thread) {
  end_[thread] = periodize_trace_end;
}

void WarpCounter::discard() {
  periodize_trace_end = trace;
}

Counts WarpCounter::take() {
  ++block_;
  return std::exchange(counts_, {});
}

// Memory that is not the device's is the stack or the kernel's argument, which cost a GPU nothing.
// Where x86 reads a vector number by number between two jumps, a GPU reads it at once.
void WarpCounter::read_trace(int thread) {
  std::array<std::uintptr_t, 8> vectors{};
  std::size_t seen = 0;
  for (const TraceEntry* entry = first_[thread]; entry != end_[thread]; ++entry) {
    if (entry->stretch->index < 0) {
      entry->stretch->index = static_cast<int>(runs_.size());
      runs_.emplace_back().stretch = entry->stretch;
    }
    Runs& runs = runs_[entry->stretch->index];
    if (runs.of_warp == 0) touched_.push_back(entry->stretch->index);
    if (runs.thread != thread) runs.of_thread = 0;
    runs.thread = thread;
    const std::size_t run = runs.of_thread++;
    runs.of_warp = std::max(runs.of_warp, runs.of_thread);
    if (entry->address == nullptr) seen = 0;
    if (!is_on_device(entry->address)) continue;

    const std::uintptr_t vector = offset(entry->address) / 16;
    const auto end = vectors.begin() + std::min(seen, vectors.size());
    if (std::find(vectors.begin(), end, vector) != end) continue;
    vectors[seen++ % vectors.size()] = vector;
    if (runs.requests.size() <= run) runs.requests.resize(run + 1);
    runs.requests[run].addresses[runs.requests[run].count++] = entry->address;
  }
}

void WarpCounter::count_access(const Request& request, bool waits, Counts& counts) {
  // Scratch memory is taken as 16 banks of 8 bytes, and the cache has lines of 128.
  const bool in_scratch = is_scratch(request.addresses[0]);
  std::array<std::uintptr_t, 32> units{};
  std::array<int, 16> in_bank{};
  int distinct = 0;
  bool missed = false;
  for (int k = 0; k < request.count; ++k) {
    const std::uintptr_t at = offset(request.addresses[k]);
    const std::uintptr_t unit = at / (in_scratch ? 8 : 128);
    if (std::find(units.begin(), units.begin() + distinct, unit) == units.begin() + distinct) {
      units[distinct++] = unit;
      ++in_bank[unit % 16];
    }
    if (in_scratch) continue;
    if (last_block_.size() <= at / 32) last_block_.resize(at / 16 + 1);
    if (std::exchange(last_block_[at / 32], block_) == block_) continue;
    counts.bytes += 32;
    missed = true;
  }
  counts.instructions += 1;
  counts.accesses += in_scratch ? *std::max_element(in_bank.begin(), in_bank.end()) : distinct;
  counts.chain += !waits ? arithmetic_latency : (missed ? memory_latency : cache_latency);
}

void WarpCounter::count(int threads) {
  double longest = 0;
  for (int first = 0; first < threads; first += 32) {
    for (int thread = first; thread < std::min(first + 32, threads); ++thread) read_trace(thread);
    Counts warp;
    for (const int index : touched_) {
      Runs& runs = runs_[index];
      const Stretch& stretch = *runs.stretch;
      warp.add({1.0 * stretch.instructions, 1.0 * stretch.single, 1.0 * stretch.doubles,
                1.0 * stretch.special, 0, 0, arithmetic_latency * stretch.instructions},
               static_cast<double>(runs.of_warp));
      for (std::size_t run = 0; run < std::min(runs.of_warp, runs.requests.size()); ++run) {
        if (runs.requests[run].count > 0)
          count_access(runs.requests[run], stretch.stores == 0, warp);
        runs.requests[run].count = 0;
      }
      runs.of_warp = 0;
      runs.thread = -1;
    }
    touched_.clear();
    longest = std::max(longest, std::exchange(warp.chain, 0));
    counts_.add(warp, 1);
  }
  counts_.chain += longest;
}

}  // namespace periodize::simulator
