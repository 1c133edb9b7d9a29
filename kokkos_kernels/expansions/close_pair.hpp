// The pairs that the fast loop of P2P leaves out.
#pragma once

#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize::kernels {
inline namespace PERIODIZE_TARGET {

/// Adds the effect of one copy on another in double precision. A site does not act
/// on itself, on a site that skips it, or on a probe that it would give an infinite field.
template <class Real>
PERIODIZE_INLINE void add_close_pair(const PairJob<Real>& job, int target, int source,
                                     double* virial) {
  const Copies<Real>& copies = job.copies;
  if (copies.site[target] == copies.site[source]) return;
  const Site& to = job.sites[copies.site[target]];
  const Site& from = job.sites[copies.site[source]];
  if (to.skip == from.id || from.charge == 0) return;

  const Frame& frame = job.frame;
  const Point r =
      frame.leaf * frame.shortened({to.place[0] - from.place[0], to.place[1] - from.place[1],
                                    to.place[2] - from.place[2]});
  const double r2 = dot(r, r);
  Softened<double> pair{r2, 1.0};
  if (job.splitting.terms > 0) soften<1>(job.splitting, &r2, &pair);
  if (pair.square < Frame::coincident * Frame::coincident) {
    if (to.charge != 0) job.coincidence[0] = 1;
    return;
  }
  const int chain = copies.chain[source];
  // With a branch around this, nvcc spills registers in P2P.
  const double share = Sharing(from.place, frame.smooth).weight(chain & 7, frame.smooth).value;
  const double weight = chain == whole_site ? 1.0 : share;
  const double energy = copies.charge[target] * from.charge * weight / sqrt(pair.square);
  const double strength = energy * pair.slope / pair.square;
  const Point force{strength * r[0], strength * r[1], strength * r[2]};
  copies.energy[target] += energy;
  copies.force_x[target] += force[0];
  copies.force_y[target] += force[1];
  copies.force_z[target] += force[2];
  add_outer(virial, force, Point{0.5 * r[0], 0.5 * r[1], 0.5 * r[2]});
  if (!copies.have_virials()) return;
  double outer[6] = {};
  add_outer(outer, force, r);
  for (int c = 0; c < 6; ++c) copies.virial(c)[target] += outer[c];
}

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
