// What the kernels with a team for each cell have in common.
#pragma once

#include <algorithm>

#include "kokkos_kernels/device/launch.hpp"
#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize::kernels {

using Policy = Kokkos::TeamPolicy<Space>;
using Team = Policy::member_type;
template <class T>
using Scratch = Kokkos::View<T*, Space::scratch_memory_space, Kokkos::MemoryUnmanaged>;

/// One thread's array in scratch memory. The threads' entries alternate, with a gap that also
/// keeps a sum over threads free of bank conflicts.
template <class Real>
struct Column {
  Span<Real> scratch;
  int start;
  int stride;

  KOKKOS_FORCEINLINE_FUNCTION Real& operator[](int i) const { return scratch[start + i * stride]; }
  KOKKOS_FORCEINLINE_FUNCTION Column operator+(int i) const {
    return {scratch, start + i * stride, stride};
  }
  KOKKOS_FORCEINLINE_FUNCTION Real sum_over_threads(const Team& team, int i) const {
    Real sum = 0;
    for (int t = 0; t < team.team_size(); ++t) {
      sum += scratch[start - team.team_rank() + i * stride + t];
    }
    return sum;
  }
};

/// A team's share of the launch.
struct Shape {
  int threads;
  int column_length;  ///< of each thread
  int shared_length;  ///< of the team
  int level = 0;

  KOKKOS_INLINE_FUNCTION int length() const {
    return (threads + 1) * column_length + shared_length;
  }

  template <class Real>
  KOKKOS_INLINE_FUNCTION Column<Real> column(const Team& team) const {
    const Scratch<Real> all(team.team_scratch(level), length());
    return {{all.data(), length()}, shared_length + team.team_rank(), threads + 1};
  }
};

/// Two threads are enough for a CPU to show a missing barrier.
inline int team_size(int on_gpu) {
  return on_host ? std::min(2, instance<Space>().concurrency()) : on_gpu;
}

template <class Real, class Functor>
void launch(int cells, Functor functor) {
  if (cells == 0) return;
  constexpr std::size_t fast_scratch_bytes = 40000;
  const std::size_t bytes = Scratch<Real>::shmem_size(functor.shape.length());
  functor.shape.level = bytes <= fast_scratch_bytes ? 0 : 1;
  Policy policy(instance<Space>(), cells, functor.shape.threads);
  policy.set_scratch_size(functor.shape.level, Kokkos::PerTeam(bytes));
  Kokkos::parallel_for(label_of<Functor>(), policy, functor);
}

KOKKOS_INLINE_FUNCTION void add_virial(const Virials& virials, int row, const double* virial) {
  if (!virials.wanted()) return;
  for (int c = 0; c < 6; ++c) Kokkos::atomic_add(virials.row(row) + c, virial[c]);
}

}  // namespace periodize::kernels
