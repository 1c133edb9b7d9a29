// Teams of threads with a block of scratch memory. Kernels share their work out with loops, so they
// are right for any number of threads.
#pragma once

#include <algorithm>

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

/// Four teams with this much scratch memory fit into a multiprocessor of an A100.
inline constexpr int most_scratch_bytes = 36 * 1024;
/// A launch with about this many teams fills a large GPU. Work is split in the same way on every
/// device, so that the order of its sums is the same.
inline constexpr int teams_to_fill_a_gpu = 1024;

/// The same number, but nvcc cannot know. So it does not compute what follows from it ahead of a
/// loop, and hold that in registers throughout.
KOKKOS_FORCEINLINE_FUNCTION int afresh(int number) {
#ifdef __CUDA_ARCH__
  asm volatile("" : "+r"(number));
#endif
  return number;
}

class ThreadTeam {
 public:
  using Member = Kokkos::TeamPolicy<Space>::member_type;
  static constexpr int alignment = 16;

  KOKKOS_FORCEINLINE_FUNCTION ThreadTeam(const Member& member, int bytes) : member_(member) {
    auto* start = static_cast<char*>(member.team_scratch(0).get_shmem(bytes + alignment));
    start += -reinterpret_cast<std::uintptr_t>(start) % alignment;
#ifdef __CUDA_ARCH__
    __builtin_assume(__isShared(start));  // or each access would have to find out
#endif
    scratch_ = {start, bytes};
  }

  KOKKOS_FORCEINLINE_FUNCTION int index() const {
    return member_.league_rank();
  }
  KOKKOS_FORCEINLINE_FUNCTION int thread() const {
    return member_.team_rank();
  }
  KOKKOS_FORCEINLINE_FUNCTION int size() const {
    return member_.team_size();
  }
  KOKKOS_FORCEINLINE_FUNCTION void barrier() const {
    member_.team_barrier();
  }

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION Span<T> scratch(int first_byte, int count) const {
    return {reinterpret_cast<T*>(scratch_.range(first_byte, count * sizeof(T))), count};
  }

  /// Calls `visit(item)` for each of the items, on the thread whose turn it is.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void share_out(int items, const Visit& visit) const {
    PERIODIZE_KEEP_LOOP
    for (int item = afresh(thread()); item < items; item += size()) visit(item);
  }

  static constexpr int bytes_to_add_virials(int threads) {
    return 6 * (threads + 8) * 8;
  }

  /// Moves this thread's six sums to the start of the scratch memory, which the team has done with.
  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION double* hand_in_virial(const Real* own) const {
    double* kept = scratch<double>(0, 6 * (size() + 8)).range(6 * (thread() + 8), 6);
    barrier();
    for (int c = 0; c < 6; ++c) kept[c] = own[c];
    return kept;
  }

  /// Adds `factor` times the sum of what all threads handed in to `row`, in a fixed order.
  KOKKOS_FORCEINLINE_FUNCTION void add_virials(double factor, double* row) const {
    const Span<double> values = scratch<double>(0, 6 * (size() + 8));
    barrier();
    share_out(6 * 8, [&](int group) {
      double sum = 0;
      PERIODIZE_KEEP_LOOP
      for (int at = group + 6 * 8; at < 6 * (size() + 8); at += 6 * 8) sum += values[at];
      values[group] = sum;
    });
    barrier();
    share_out(6, [&](int c) {
      double sum = 0;
      for (int group = 0; group < 8; ++group) sum += values[6 * group + c];
      row[c] += factor * sum;
    });
  }

 private:
  const Member& member_;
  Span<char> scratch_;
};

template <class Kernel>
struct OnTeams {
  Kernel kernel;
  int scratch_bytes;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(const ThreadTeam::Member& member) const {
    kernel(ThreadTeam(member, scratch_bytes));
  }
};

/// Calls `kernel(team)` on each thread. The compiler leaves registers for `Kernel::resident` teams
/// of `Kernel::most_threads` on a multiprocessor.
template <class Kernel>
void launch_teams(int teams, int threads, int scratch_bytes, const Kernel& kernel) {
  static_assert(sizeof kernel < 3800, "CUDA takes 4 kB of arguments, and Kokkos adds some");
  if (teams == 0) return;
  // Threads of a CPU spin at barriers, and two are enough to run the kernel as a team.
  if (on_host) threads = std::min(2, instance<Space>().concurrency());
  using Bounds = Kokkos::LaunchBounds<Kernel::most_threads, Kernel::resident>;
  Kokkos::TeamPolicy<Space, Bounds, AsArgument> policy(instance<Space>(), teams, threads);
  // Kokkos rounds what a team takes up to a multiple of eight.
  policy.set_scratch_size(0, Kokkos::PerTeam(scratch_bytes + ThreadTeam::alignment + 8));
  Kokkos::parallel_for(label_of<Kernel>(), policy, OnTeams<Kernel>{kernel, scratch_bytes});
}

}  // namespace periodize::kernels
