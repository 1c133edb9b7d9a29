// P2M and L2P on a CPU.
#include "kokkos_kernels/cpu/lane_kernels.hpp"
#include "kokkos_kernels/expansions/harmonics.hpp"
#include "kokkos_kernels/expansions/pack.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
struct CopyPack {
  Triple<Lanes<Real>> position;
  Lanes<Real> charge;

  CopyPack(const Copies<Real>& copies, int first, int count)
      : position{load_first(copies.x.data + first, count), load_first(copies.y.data + first, count),
                 load_first(copies.z.data + first, count)},
        charge(load_first(copies.charge.data + first, count)) {}
};

}  // namespace

template <class Real, Variant variant>
void LaneKernels<Real, variant>::p2m(const LeafJob<Real>& job, int leaf) {
  constexpr int width = lanes<Real>;
  const int first = job.copies.first[leaf];
  const int end = job.copies.first[leaf + 1];
  job.expansions.occupied(leaf) = first < end ? 1 : 0;
  if (first == end) return;

  [[maybe_unused]] const FlushToZero flush;
  const int order = job.expansions.order;
  Lanes<Real> sums[highest_order * highest_order + width];
  for (int t = 0; t < order * order + width; ++t) sums[t] = Lanes<Real>{};
  for (int copy = first; copy < end; copy += width) {
    const auto [x, charge] = CopyPack<Real>(job.copies, copy, end - copy);
    add_monic_harmonics(job.recurrence.data, order, x[0] * job.per_radius, x[1] * job.per_radius,
                        x[2] * job.per_radius, charge, &sums[0]);
  }
  Real* row = job.expansions.row(leaf);
  for (int t = 0; t < order * order; t += width) store(row + t, sums_of_lanes(sums + t));
  for (int t = 0; t < order * order; ++t) row[t] *= job.recurrence[t].norm;
  job.expansions.occupied(leaf) = job.copies.content(leaf);
}

template <class Real, Variant variant>
void LaneKernels<Real, variant>::l2p(const LeafJob<Real>& job, int leaf) {
  using Pack = Lanes<Real>;
  [[maybe_unused]] const FlushToZero flush;
  const Copies<Real>& copies = job.copies;
  const int end = copies.first[leaf + 1];
  if (copies.content(leaf) == only_unwanted) return;
  Pack virial[6] = {};
  for (int copy = copies.first[leaf]; copy < end; copy += lanes<Real>) {
    const auto [x, charge] = CopyPack<Real>(copies, copy, end - copy);
    const auto sum = evaluate_expansion(
        job.recurrence.data, job.expansions.order - job.unused_degrees, job.expansions.row(leaf),
        x[0] * job.per_radius, x[1] * job.per_radius, x[2] * job.per_radius);
    const Pack pull = -job.per_radius * charge;
    const Triple<Pack> force{pull * sum.dx, pull * sum.dy, pull * sum.dz};
    add_outer(virial, force, x);
    const int count = end - copy < lanes<Real> ? end - copy : lanes<Real>;
    const auto add = [&](const Span<double>& sums, Pack pack) {
      Real values[lanes<Real>];
      store(values, pack);
      add_scaled(values, 1.0, sums.range(copy, count), count);
    };
    add(copies.energy, charge * sum.value);
    add(copies.force_x, force[0]);
    add(copies.force_y, force[1]);
    add(copies.force_z, force[2]);
  }
  for (int c = 0; job.virials.wanted() && c < 6; ++c) {
    job.virials.row(leaf)[c] += sum_of_lanes(virial[c]);
  }
}

template void LaneKernels<float, Variant::PERIODIZE_VARIANT>::p2m(const LeafJob<float>&, int);
template void LaneKernels<double, Variant::PERIODIZE_VARIANT>::p2m(const LeafJob<double>&, int);
template void LaneKernels<float, Variant::PERIODIZE_VARIANT>::l2p(const LeafJob<float>&, int);
template void LaneKernels<double, Variant::PERIODIZE_VARIANT>::l2p(const LeafJob<double>&, int);

}  // namespace periodize::kernels
