// The kernels shaped for a GPU: a team for each cell, with an atom or a link for each thread.
// Whatever is too large for registers lies in the team's scratch memory.
#include <algorithm>

#include "kokkos_kernels/expansions/harmonics.hpp"
#include "kokkos_kernels/expansions/translation.hpp"
#include "kokkos_kernels/gpu/team_launch.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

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
void TeamKernels<Real>::translate(const TranslationJob<Real>& job, int cells) {
  const int order = std::max(job.sources.order, result_order(job, job.sources.order));
  const int moments = job.virials.wanted() ? 3 * order * order : 0;
  launch<Real>(cells, Translate<Real>{job, order, {team_size(32), workspace_size(order), moments}});
}

template struct TeamKernels<float>;
template struct TeamKernels<double>;

}  // namespace periodize::kernels
