#include "src/solver/step/drift.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "src/solver/common/plan.hpp"

namespace periodize {
namespace {

using Eigen::Vector3d;
using kernels::MotionSums;

/// Atoms that keep their indices move alike, to within this sum of squares in periods.
constexpr double largest_scatter = 1.0 / 16;

}  // namespace

Drift::Drift(Context& context)
    : context_(context),
      last_coordinates_(context.device, "periodize::last_coordinates"),
      sums_(context.device, "periodize::motion_sums") {
  sums_.resize(MotionSums::count);
  restart();
}

void Drift::restart() {
  charged_ = 0;
  start_drift_ = start_sum_ = travel_ = last_step_ = step_before_ = Vector3d::Zero();
}

// The sum of the wrapped coordinates gives the travel but for whole periods. Those come from the
// steps of the single atoms, or, if the atoms have been reordered, from the pace of a steady flow.
// A wrong count would only shift the grid once, by a period over the number of charges.
Vector3d Drift::follow(const Lattice& lattice, const Input& input) {
  const kernels::AtomArrays& atoms = input.atoms;
  const auto timed = context_.stopwatch.time(Phase::bin);
  Vector3d origin = Vector3d::Zero();
  for (int a = 0; a < lattice.periods; ++a) {
    origin += lattice.axes.row(a).dot(lattice.origin) * lattice.axes.row(a).transpose();
  }
  const bool resized = last_coordinates_.span().size != atoms.count;
  kernels::sum_motion(atoms,
                      {to_rows(lattice.edges.inverse() * lattice.axes),
                       {origin[0], origin[1], origin[2]},
                       lattice.periods},
                      last_coordinates_.resize(atoms.count), sums_.span());
  std::array<double, MotionSums::count> sums{};
  std::copy_n(sums_.download(), sums.size(), sums.begin());
  sums[MotionSums::strangers] += resized ? 1 : 0;
  for (const double count : input.faults.counts) sums[MotionSums::unusable] += count;
  {
    const auto timed_mpi = context_.stopwatch.time(Phase::mpi);
    context_.ranks.sum(sums.data(), sums.size());
  }

  const auto drift = [&] {
    Vector3d mean = start_drift_ + travel_ / std::max(charged_, 1.0);
    for (int a = 0; a < lattice.periods; ++a) mean[a] -= std::round(mean[a]);
    return mean;
  };
  if (sums[MotionSums::unusable] > 0 || sums[MotionSums::charged] == 0) return drift();
  const Vector3d sum(&sums[MotionSums::coordinate]);
  if (sums[MotionSums::charged] != charged_) {
    const Vector3d here = drift();
    restart();
    charged_ = sums[MotionSums::charged];
    start_drift_ = here;
    start_sum_ = sum;
    return here;
  }

  Vector3d step(&sums[MotionSums::step]);
  const double scatter =
      sums[MotionSums::squared_step] - step.squaredNorm() / std::max(charged_, 1.0);
  const bool reordered = sums[MotionSums::strangers] > 0 || scatter > largest_scatter;
  Vector3d travel = sum - start_sum_;
  for (int a = 0; a < lattice.periods; ++a) {
    const bool steady =
        std::abs(last_step_[a] - step_before_[a]) < 0.25 && std::abs(last_step_[a]) > 0.25;
    if (reordered) step[a] = steady ? last_step_[a] : 0.0;
    travel[a] += std::round(travel_[a] + step[a] - travel[a]);
  }
  // A second look at the same positions says nothing of the pace.
  bool moved = false;
  for (int a = 0; a < lattice.periods; ++a)
    moved = moved || std::abs(travel[a] - travel_[a]) > 1e-6;
  if (moved) {
    step_before_ = last_step_;
    last_step_ = travel - travel_;
  }
  travel_ = travel;
  return drift();
}

}  // namespace periodize
