// P2P shaped for a GPU: a team for each leaf, with a target for each thread.
#include "kokkos_kernels/expansions/close_pair.hpp"
#include "kokkos_kernels/expansions/pack.hpp"
#include "kokkos_kernels/gpu/team_launch.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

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
      Softened<Real> pair{r2, 1};
      if (job.splitting.terms > 0) soften<1>(job.splitting, &r2, &pair);
      const Real inverse = inverse_root(pair.square);
      const Real strength = other[3] * inverse * inverse * inverse * pair.slope;
      const Triple<Real> push{strength * r[0], strength * r[1], strength * r[2]};
      potential += other[3] * inverse;
      for (int a = 0; a < 3; ++a) field[a] += push[a];
      if (WithVirial) add_outer(outer, push, r);
    }
    sums[0] += potential;
    for (int a = 0; a < 3; ++a) sums[a + 1] += field[a];
    for (int c = 0; WithVirial && c < 6; ++c) {
      virial[c] += 0.5 * copies.charge[target] * outer[c];
      if (copies.have_virials())
        copies.virial(c)[target] += double{copies.charge[target]} * outer[c];
    }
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

}  // namespace

template <class Real>
void TeamKernels<Real>::p2p(const PairJob<Real>& job, Span<const int> leaves) {
  const Shape shape{team_size(64), 0, 4 * P2P<Real, true>::tile};
  const auto cells = static_cast<int>(leaves.size);
  if (job.virials.wanted() || job.copies.have_virials())
    return launch<Real>(cells, P2P<Real, true>{job, leaves, shape});
  launch<Real>(cells, P2P<Real, false>{job, leaves, shape});
}

template void TeamKernels<float>::p2p(const PairJob<float>&, Span<const int>);
template void TeamKernels<double>::p2p(const PairJob<double>&, Span<const int>);

}  // namespace periodize::kernels
