#pragma once

#include <array>
#include <chrono>

#include "kokkos_kernels/device/device.hpp"

namespace periodize {

enum class Phase {
  set_up,
  lists,
  bin,
  exclusions,
  p2p,
  p2m,
  m2m,
  m2l,
  far,
  l2l,
  l2p,
  collect,
  mpi,
  idle
};

inline constexpr std::array phase_names{"set-up", "lists",   "bin",          "exclusions", "P2P",
                                        "P2M",    "M2M",     "M2L",          "far field",  "L2L",
                                        "L2P",    "collect", "communication"};

/// Books wall time to phases.
class Stopwatch {
 public:
  /// Books its lifetime to a phase. Within a set-up, everything counts as set-up.
  class Scope {
   public:
    Scope(Stopwatch& stopwatch, Phase phase) : stopwatch_(stopwatch), outer_(stopwatch.phase_) {
      if (outer_ != Phase::set_up) stopwatch_.enter(phase);
    }
    ~Scope() { stopwatch_.enter(outer_); }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Stopwatch& stopwatch_;
    Phase outer_;
  };

  /// Whether a phase ends only when a GPU has done its work. If not, the step is faster, but that
  /// work is booked to the next phase that needs its results.
  void wait_for_device(bool waits) { waits_ = waits; }

  [[nodiscard]] Scope time(Phase phase) { return {*this, phase}; }
  double seconds(std::size_t phase) const { return seconds_.at(phase); }

 private:
  using Clock = std::chrono::steady_clock;

  void enter(Phase phase) {
    if (waits_) kernels::Device::finish();
    const Clock::time_point now = Clock::now();
    seconds_[static_cast<int>(phase_)] += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    phase_ = phase;
  }

  bool waits_ = false;
  Phase phase_ = Phase::idle;
  Clock::time_point since_ = Clock::now();
  std::array<double, phase_names.size() + 1> seconds_{};
};

}  // namespace periodize
