// P2M and L2P for a GPU, with a team for each leaf.
#include "kokkos_kernels/expansions/harmonics.hpp"
#include "kokkos_kernels/gpu/side_by_side.hpp"
#include "kokkos_kernels/gpu/team.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

/// The copies take turns in the lanes. A thread sums all degrees of one m in one lane.
template <class Real>
struct P2M {
  static constexpr const char* label = "periodize::p2m";
  static constexpr int most_threads = 192;
  static constexpr int resident = sizeof(Real) == 4 ? 8 : 5;
  LeafJob<Real> job;
  LaneCount lanes;

  PERIODIZE_INLINE int size() const { return harmonic(job.expansions.order, 0) * lanes.stride(); }
  PERIODIZE_INLINE int at_steps() const { return size() * int{sizeof(Harmonic<Real>)}; }
  PERIODIZE_INLINE int terms() const { return job.expansions.order * job.expansions.order; }
  int bytes() const { return at_steps() + terms() * int{sizeof(Real)}; }

  /// The recurrence is that of add_monic_harmonics.
  PERIODIZE_INLINE void add_copy(int copy, int m, int lane, Span<const Real> steps,
                                 Span<Harmonic<Real>> sums) const {
    const Real x = job.copies.x[copy] * job.per_radius;
    const Real y = job.copies.y[copy] * job.per_radius;
    const Real z = job.copies.z[copy] * job.per_radius;
    Harmonic<Real> power{job.copies.charge[copy], 0};
    PERIODIZE_KEEP_LOOP
    for (int k = 0; k < m; ++k) {
      power = {power.cosine * x - power.sine * y, power.cosine * y + power.sine * x};
    }
    const Real r2 = x * x + y * y + z * z;
    Real q = 1;
    Real previous = 0;
    int at = harmonic(m, m) * lanes.stride() + lane;
    PERIODIZE_KEEP_LOOP
    for (int n = m; n < job.expansions.order; ++n, at += n * lanes.stride()) {
      const Harmonic<Real> sum = sums[at];
      sums[at] = {sum.cosine + q * power.cosine, sum.sine + q * power.sine};
      const Real next = z * q - steps[term(n, m)] * r2 * previous;
      previous = q;
      q = next;
    }
  }

  PERIODIZE_INLINE void operator()(const ThreadTeam& team) const {
    const int leaf = team.index();
    const int order = job.expansions.order;
    const int first = job.copies.first[leaf];
    const int end = job.copies.first[leaf + 1];
    if (team.thread() == 0) job.expansions.occupied(leaf) = first < end ? 1 : 0;
    if (first == end) return;
    const Span<Harmonic<Real>> sums = team.scratch<Harmonic<Real>>(0, size());
    const Span<Real> steps = team.scratch<Real>(at_steps(), terms());
    team.share_out(size(), [&](int at) { sums[at] = {}; });
    team.share_out(terms(), [&](int t) { steps[t] = job.recurrence[t].step; });
    team.barrier();
    team.share_out(order * lanes.count(), [&](int item) {
      for (int copy = first + lanes.lane(item); copy < end; copy += lanes.count()) {
        add_copy(copy, lanes.task(item), lanes.lane(item), steps, sums);
      }
    });
    team.barrier();
    team.share_out(harmonic(order, 0), [&](int h) {
      Harmonic<Real> sum{};
      for (int lane = 0; lane < lanes.count(); ++lane) {
        const Harmonic<Real> value = sums[h * lanes.stride() + lane];
        sum = {sum.cosine + value.cosine, sum.sine + value.sine};
      }
      const int n = degree_of_harmonic(h);
      const int m = h - harmonic(n, 0);
      const Real norm = job.recurrence[term(n, m)].norm;
      job.expansions.row(leaf)[term(n, -m)] = norm * sum.sine;
      job.expansions.row(leaf)[term(n, m)] = norm * sum.cosine;
    });
  }
};

/// L2P has a thread for each copy. With `Fetches`, the team first loads the constants into scratch
/// memory, as each thread would wait for them one by one. At high orders they do not fit.
template <class Real, bool Fetches>
struct L2P {
  static constexpr const char* label = "periodize::l2p";
  static constexpr int most_threads = 128;
  static constexpr int resident = sizeof(Real) == 4 ? 8 : 4;
  LeafJob<Real> job;

  PERIODIZE_INLINE int terms() const { return job.expansions.order * job.expansions.order; }
  int bytes() const {
    return std::max(
        Fetches ? terms() * static_cast<int>(sizeof(Recurrence<Real>) + sizeof(Real)) : 0,
        job.virials.wanted() ? ThreadTeam::bytes_to_add_virials(most_threads) : 0);
  }

  PERIODIZE_INLINE void operator()(const ThreadTeam& team) const {
    const int leaf = team.index();
    const Copies<Real>& copies = job.copies;
    const int first = copies.first[leaf];
    const int count = copies.first[leaf + 1] - first;
    if (count == 0) return;
    const Recurrence<Real>* recurrence = job.recurrence.data;
    const Real* local = job.expansions.row(leaf);
    if constexpr (Fetches) {
      const Span<Recurrence<Real>> constants = team.scratch<Recurrence<Real>>(0, terms());
      const Span<Real> row = team.scratch<Real>(terms() * sizeof(Recurrence<Real>), terms());
      team.share_out(terms(), [&](int t) {
        constants[t] = recurrence[t];
        row[t] = local[t];
      });
      team.barrier();
      recurrence = constants.data;
      local = row.data;
    }
    Real virial[6] = {};
    team.share_out(count, [&](int k) {
      const int i = first + k;
      const Triple<Real> x{copies.x[i], copies.y[i], copies.z[i]};
      const auto sum =
          evaluate_expansion(recurrence, job.expansions.order - job.unused_degrees, local,
                             x[0] * job.per_radius, x[1] * job.per_radius, x[2] * job.per_radius);
      const Real charge = copies.charge[i];
      const Real pull = -job.per_radius * charge;
      const Triple<Real> force{pull * sum.dx, pull * sum.dy, pull * sum.dz};
      copies.energy[i] += charge * sum.value;
      copies.force_x[i] += force[0];
      copies.force_y[i] += force[1];
      copies.force_z[i] += force[2];
      add_outer(virial, force, x);
    });
    if (!job.virials.wanted()) return;
    team.hand_in_virial(virial);
    team.add_virials(1.0, job.virials.row(leaf));
  }
};

}  // namespace

template <class Real>
void TeamKernels<Real>::p2m(const LeafJob<Real>& job, int cells) {
  // Up to 16 lanes give a team work at low orders. Half the scratch memory doubles the occupancy.
  P2M<Real> kernel{job, {4}};
  while (kernel.bytes() > preferred_scratch_bytes() / 2 && kernel.lanes.bits > 0)
    --kernel.lanes.bits;
  launch_teams(cells, kernel.most_threads, kernel.bytes(), kernel);
}

template <class Real>
void TeamKernels<Real>::l2p(const LeafJob<Real>& job, int cells) {
  const auto run = [cells](const auto& kernel) {
    launch_teams(cells, kernel.most_threads, kernel.bytes(), kernel);
  };
  const L2P<Real, true> fetching{job};
  fetching.bytes() <= preferred_scratch_bytes() ? run(fetching) : run(L2P<Real, false>{job});
}

template void TeamKernels<float>::p2m(const LeafJob<float>&, int);
template void TeamKernels<double>::p2m(const LeafJob<double>&, int);
template void TeamKernels<float>::l2p(const LeafJob<float>&, int);
template void TeamKernels<double>::l2p(const LeafJob<double>&, int);

}  // namespace periodize::kernels
