// The kernels shaped for a GPU: a team for each cell, with an atom or a link for each thread.
// Whatever is too large for registers lies in the team's scratch memory.
#include <algorithm>

#include "kokkos_kernels/device/launch.hpp"
#include "kokkos_kernels/expansions/close_pair.hpp"
#include "kokkos_kernels/expansions/harmonics.hpp"
#include "kokkos_kernels/expansions/translation.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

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
int team_size(int on_gpu) {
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

template <class Real>
struct P2M {
  static constexpr const char* label = "periodize::p2m";
  LeafJob<Real> job;
  Shape shape;

  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    const int leaf = team.league_rank();
    const Copies<Real>& copies = job.copies;
    const int first = copies.first[leaf];
    const int end = copies.first[leaf + 1];
    if (team.team_rank() == 0) job.expansions.occupied(leaf) = first < end ? 1 : 0;
    if (first == end) return;
    const Column<Real> sums = shape.column<Real>(team);
    for (int t = 0; t < shape.column_length; ++t) sums[t] = 0;
    for (int i = first + team.team_rank(); i < end; i += shape.threads) {
      add_monic_harmonics(job.recurrence.data, job.expansions.order, copies.x[i], copies.y[i],
                          copies.z[i], copies.charge[i], sums);
    }
    team.team_barrier();
    for (int t = team.team_rank(); t < shape.column_length; t += shape.threads) {
      job.expansions.row(leaf)[t] = job.recurrence[t].norm * sums.sum_over_threads(team, t);
    }
    team.team_barrier();
  }
};

template <class Real>
struct L2P {
  static constexpr const char* label = "periodize::l2p";
  LeafJob<Real> job;
  Shape shape;

  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    const int leaf = team.league_rank();
    const Copies<Real>& copies = job.copies;
    const Span<Real> local = shape.column<Real>(team).scratch;
    for (int t = team.team_rank(); t < shape.shared_length; t += shape.threads) {
      local[t] = job.expansions.row(leaf)[t];
    }
    team.team_barrier();
    double virial[6] = {};
    for (int i = copies.first[leaf] + team.team_rank(); i < copies.first[leaf + 1];
         i += shape.threads) {
      const auto sum = evaluate_expansion(job.recurrence.data, job.expansions.order, local.data,
                                          copies.x[i], copies.y[i], copies.z[i]);
      const double charge = copies.charge[i];
      const Point force{-charge * sum.dx, -charge * sum.dy, -charge * sum.dz};
      copies.energy[i] += charge * sum.value;
      copies.force_x[i] += force[0];
      copies.force_y[i] += force[1];
      copies.force_z[i] += force[2];
      add_outer(virial, force, Point{copies.x[i], copies.y[i], copies.z[i]});
    }
    add_virial(job.virials, leaf, virial);
    team.team_barrier();
  }
};

template <class Real, bool WithVirial>
struct P2P {
  static constexpr const char* label = "periodize::p2p";
  static constexpr int tile = 128;
  PairJob<Real> job;
  Span<const int> leaves;
  Shape shape;

  /// One target against the `count` sources in scratch memory, of which the first is `source`.
  KOKKOS_INLINE_FUNCTION void sum_tile(int target, Span<const Real> sources, int source, int count,
                                       double* sums, double* virial) const {
    const Copies<Real>& copies = job.copies;
    const Triple<Real> x{copies.x[target], copies.y[target], copies.z[target]};
    const auto close = Real(job.frame.close * job.frame.close);
    Real potential = 0;
    Triple<Real> field{};
    Real outer[6] = {};
    for (int j = 0; j < count; ++j) {
      if (j % 16 == 0) {  // the weights' slope magnifies the rounding of a long sum
        sums[0] += potential;
        potential = 0;
      }
      const Real* other = sources.range(4 * j, 4);
      const Triple<Real> r{x[0] - other[0], x[1] - other[1], x[2] - other[2]};
      const Real r2 = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
      if (r2 < close) {
        add_close_pair(job, target, source + j, virial);
        continue;
      }
      const Real inverse = inverse_root(r2);
      const Real strength = other[3] * inverse * inverse * inverse;
      const Triple<Real> push{strength * r[0], strength * r[1], strength * r[2]};
      potential += other[3] * inverse;
      for (int a = 0; a < 3; ++a) field[a] += push[a];
      if (WithVirial) add_outer(outer, push, r);
    }
    sums[0] += potential;
    for (int a = 0; a < 3; ++a) sums[a + 1] += field[a];
    for (int c = 0; WithVirial && c < 6; ++c) virial[c] += 0.5 * copies.charge[target] * outer[c];
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    const int leaf = leaves[team.league_rank()];
    const Copies<Real>& copies = job.copies;
    const Span<Real> sources = shape.column<Real>(team).scratch;
    const int end = copies.first[leaf + 1];
    double virial[6] = {};
    for (int first = copies.first[leaf]; first < end; first += shape.threads) {
      const int target = first + team.team_rank();
      double sums[4] = {};
      for (int k = job.near.first[leaf]; k < job.near.first[leaf + 1]; ++k) {
        const Link link = job.near.links[k];
        const Point shift = job.frame.leaf * Point{link.offset[0], link.offset[1], link.offset[2]};
        const int last = copies.first[link.source + 1];
        for (int source = copies.first[link.source]; source < last; source += tile) {
          const int count = last - source < tile ? last - source : tile;
          for (int j = team.team_rank(); j < count; j += shape.threads) {
            sources[4 * j] = copies.x[source + j] + Real(shift[0]);
            sources[4 * j + 1] = copies.y[source + j] + Real(shift[1]);
            sources[4 * j + 2] = copies.z[source + j] + Real(shift[2]);
            sources[4 * j + 3] = copies.charge[source + j];
          }
          team.team_barrier();
          if (target < end) sum_tile(target, sources, source, count, sums, virial);
          team.team_barrier();
        }
      }
      if (target >= end) continue;
      copies.energy[target] += copies.charge[target] * sums[0];
      copies.force_x[target] += copies.charge[target] * sums[1];
      copies.force_y[target] += copies.charge[target] * sums[2];
      copies.force_z[target] += copies.charge[target] * sums[3];
    }
    if (WithVirial) add_virial(job.virials, leaf, virial);
  }
};

template <class Real>
struct Translate {
  static constexpr const char* label = "periodize::translate";
  TranslationJob<Real> job;
  int order;  ///< the highest of any batch
  Shape shape;

  /// Loads the sources of the links from `first` on. Threads read along a row, for coalescing.
  KOKKOS_INLINE_FUNCTION void load(const Team& team, int first, int count, int terms,
                                   const Column<Real>& own) const {
    for (int lane = 0; lane < shape.threads; ++lane) {
      const Column<Real> column{own.scratch, own.start - team.team_rank() + lane, own.stride};
      const Link& link = job.links.links[first + (lane < count ? lane : 0)];
      for (int t = team.team_rank(); t < terms; t += shape.threads) {
        column[t] = job.skips(link) ? Real(0) : job.sources.row(link.source)[t];
      }
    }
  }

  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    const int target = team.league_rank();
    if (job.skips_target(target)) return;
    const int thread = team.team_rank();
    const Workspace<Column<Real>> work(shape.column<Real>(team), order);
    auto* moments = reinterpret_cast<Triple<Real>*>(work.terms.scratch.data);
    for (int n = 1; job.virials.wanted() && n <= job.targets.order; ++n) {
      for (int m = thread; m <= n; m += shape.threads) {
        gradient_moments(job.tables, job.target_multipoles.row(target), n, m, moments);
      }
    }
    Real* row = job.targets.row(target);
    for (int t = thread; job.kind != Translation::l2l && t < job.targets.width();
         t += shape.threads) {
      row[t] = 0;
    }
    team.team_barrier();

    double virial[6] = {};
    const int end = job.links.first[target + 1];
    for (int first = job.links.first[target]; first < end; first += shape.threads) {
      const Link link = job.links.links[first + thread < end ? first + thread : first];
      const bool active = first + thread < end && !job.skips(link);
      if (active && job.kind == Translation::m2m) job.targets.occupied(target) = 1;
      const Batch<Real> batch{
          offset_in_space<Real, Real>(job.leaf, link.offset[0], link.offset[1], link.offset[2]),
          active ? Real(link.order) : Real(0), static_cast<int>(job.links.links[first].order)};
      load(team, first, end - first, batch.in_order * batch.in_order, work.terms);
      team.team_barrier();
      prepare_batch(job, batch, work);
      translate_batch(job, batch, work);
      if (job.virials.wanted()) take_virial(job, batch, moments, work.terms, virial);
      team.team_barrier();
      const int kept = result_order(job, batch.in_order) - job.virials.wanted();
      for (int t = thread; t < kept * kept; t += shape.threads) {
        row[t] += work.terms.sum_over_threads(team, t);
      }
      team.team_barrier();
    }
    for (double& sum : virial) sum = finished_virial(job, sum);
    add_virial(job.virials, target, virial);
    team.team_barrier();
  }
};

}  // namespace

template <class Real>
void TeamKernels<Real>::p2m(const LeafJob<Real>& job, int cells) {
  const int terms = job.expansions.order * job.expansions.order;
  launch<Real>(cells, P2M<Real>{job, {team_size(32), terms, 0}});
}

template <class Real>
void TeamKernels<Real>::l2p(const LeafJob<Real>& job, int cells) {
  const int terms = job.expansions.order * job.expansions.order;
  launch<Real>(cells, L2P<Real>{job, {team_size(64), 0, terms}});
}

template <class Real>
void TeamKernels<Real>::p2p(const PairJob<Real>& job, Span<const int> leaves) {
  const Shape shape{team_size(64), 0, 4 * P2P<Real, true>::tile};
  const auto cells = static_cast<int>(leaves.size);
  if (job.virials.wanted()) return launch<Real>(cells, P2P<Real, true>{job, leaves, shape});
  launch<Real>(cells, P2P<Real, false>{job, leaves, shape});
}

template <class Real>
void TeamKernels<Real>::translate(const TranslationJob<Real>& job, int cells) {
  const int order = std::max(job.sources.order, result_order(job, job.sources.order));
  const int moments = job.virials.wanted() ? 3 * order * order : 0;
  launch<Real>(cells, Translate<Real>{job, order, {team_size(32), workspace_size(order), moments}});
}

template struct TeamKernels<float>;
template struct TeamKernels<double>;

}  // namespace periodize::kernels
