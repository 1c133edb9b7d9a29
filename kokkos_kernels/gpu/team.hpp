// Teams of threads with a block of scratch memory. Kernels share their work out with loops, so they
// are right for any number of threads.
#pragma once

#include <algorithm>

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

/// The threads that run in lockstep. On a CPU the team kernels serve only as a test, so they take
/// AMD's number there, while the simulated device has NVIDIA's.
#if defined(KOKKOS_ENABLE_HIP) && KOKKOS_VERSION >= 40000
inline constexpr int warp_threads = Kokkos::Impl::HIPTraits::WarpSize;
#elif defined(KOKKOS_ENABLE_HIP)
inline constexpr int warp_threads = 64;
#else
inline constexpr int warp_threads = on_host ? 64 : 32;
#endif
inline constexpr int warp_bits = warp_threads == 64 ? 6 : 5;
static_assert(warp_threads == 1 << warp_bits);

/// A launch with about this many teams fills a large GPU.
inline constexpr int teams_to_fill_a_gpu = 1024;

/// Returns its argument in a way that nvcc cannot see through. Otherwise nvcc would compute all
/// that follows from the number ahead of a loop, and hold that in registers throughout.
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

  /// Moves this thread's six sums to the start of the scratch memory, and overwrites what is there.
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

/// A team asks Kokkos for this much more scratch memory than it uses: it aligns the start, and
/// Kokkos rounds what it takes up to a multiple of eight.
inline constexpr int scratch_margin = ThreadTeam::alignment + 8;

/// The most scratch memory that the device gives a team.
inline int most_scratch_bytes() {
  // The answer is kept, because the question allocates on a GPU.
  static const int bytes = Kokkos::TeamPolicy<Space>::scratch_size_max(0) - scratch_margin;
  return bytes;
}

/// The scratch memory for a kernel that can choose. With 36 kB, four teams fit into a
/// multiprocessor of an A100, and the translations fit at the highest order.
inline int preferred_scratch_bytes() {
  return std::min(36 * 1024, most_scratch_bytes());
}

#ifdef KOKKOS_ENABLE_HIP
/// HIP's second bound counts the warps on each of a compute unit's four SIMDs. Its 64 kB of scratch
/// memory hold about two warps for each, and those may have 256 registers a thread.
template <class Kernel>
using BoundsOf = Kokkos::LaunchBounds<Kernel::most_threads, 2>;
#else
/// One team of this many threads has the registers of `resident` real teams, so nvcc leaves room
/// for those. The second bound could ask for them directly, but then Kokkos would refuse the launch
/// on each card that lacks the scratch memory or the threads for all of them.
template <class Kernel>
using BoundsOf = Kokkos::LaunchBounds<std::min(1024, Kernel::most_threads* Kernel::resident), 1>;
#endif

/// Calls `kernel(team)` on each thread. A team has `threads`, or fewer if the device allows no
/// more. `threads` is at most `Kernel::most_threads`, and `Kernel::resident` is the number of such
/// teams that should fit into the registers of a multiprocessor.
template <class Kernel>
void launch_teams(int teams, int threads, int scratch_bytes, const Kernel& kernel) {
  static_assert(sizeof kernel < 3800, "CUDA takes 4 kB of arguments, and Kokkos adds some");
  if (teams == 0) return;
  const OnTeams<Kernel> functor{kernel, scratch_bytes};
  const auto policy = [&](int team_size) {
    Kokkos::TeamPolicy<Space, BoundsOf<Kernel>, AsArgument> made(instance<Space>(), teams,
                                                                 team_size);
    made.set_scratch_size(0, Kokkos::PerTeam(scratch_bytes + scratch_margin));
    return made;
  };
  // Threads of a CPU spin at barriers, and two are enough to run the kernel as a team.
  const int allowed = on_host ? std::min(2, instance<Space>().concurrency())
                              : policy(1).team_size_max(functor, Kokkos::ParallelForTag{});
  Kokkos::parallel_for(label_of<Kernel>(), policy(std::max(1, std::min(threads, allowed))),
                       functor);
}

}  // namespace periodize::kernels
