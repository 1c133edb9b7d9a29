#include "src/solver/planning/watch.hpp"

#include <algorithm>

namespace periodize {
namespace {

/// A plan is replaced once its error is over this share of the accuracy, so that it never has more
/// than the whole between two checks.
constexpr double share_to_replace = 0.92;
/// A change of shape by this much calls for a check.
constexpr double checked_reshaping = 0.04;
constexpr double largest_growth = 2;
/// After a check, the error may grow by at least this factor before the next.
constexpr double least_room = 1.03;
/// In a liquid the error is about as large as the mismatch. This allows for other arrangements.
constexpr double most_error_over_mismatch = 4;

/// The force error of disordered charges is in proportion to this.
double exposure(const Placement& placement) {
  return placement.squared_charge / std::sqrt(placement.charged);
}

/// Under an Ewald split, the pairs that get 1/r come closer as the cell shrinks. Their error falls
/// like a Gaussian, and makes up about half of all.
double split_growth(const Plan& plan, const Lattice& before, const Lattice& now) {
  if (plan.split.g == 0) return 1.0;
  const auto exponent = [&](const Lattice& lattice) {
    return std::pow(plan.split.g * plan.near_range(lattice), 2);
  };
  if (exponent(now) > 36) return 1.0;
  return std::sqrt(0.5 + 0.5 * std::exp(2 * std::max(0.0, exponent(before) - exponent(now))));
}

/// Whether a layer, a cluster or a crystal has moved towards the faces of its leaves, by more than
/// chance would move a liquid.
bool nearer_to_faces(const Placement& placement, const Eigen::Array3d& checked) {
  const double rise = (placement.off_centre - checked).maxCoeff();
  return rise > std::max(0.012, 0.4 / std::sqrt(placement.charged));
}

}  // namespace

void Watch::note_plan(const Lattice& lattice, const Placement& placement,
                      const std::optional<Measurement>& measured) {
  off_centre_.setZero();
  mismatch_limit_ = accuracy_ / most_error_over_mismatch;
  note_check(lattice, placement, measured);
  planned_exposure_ = exposure_;
  best_possible_ = error_ > share_to_replace * accuracy_;
}

void Watch::note_check(const Lattice& lattice, const Placement& placement,
                       const std::optional<Measurement>& measured) {
  lattice_ = lattice;
  error_ = measured ? measured->error : 0.0;
  exposure_ = exposure(placement);
  off_centre_ = off_centre_.max(placement.off_centre);
  room_ = measured ? std::clamp(0.9 * accuracy_ / measured->error, least_room, 1.5) : 1.5;
  if (!measured) return;
  // An accuracy that is out of reach would otherwise be checked again and again.
  const double room = measured->error > accuracy_
                          ? 2.0
                          : std::clamp(0.9 * accuracy_ / measured->error, least_room, 2.0);
  mismatch_limit_ = std::max(mismatch_limit_, room * measured->mismatch);
}

bool Watch::calls_for_new_plan(const Measurement& measured) const {
  const bool out_of_reach = best_possible_ && (measured.error <= accuracy_ || error_ > accuracy_);
  return measured.error > share_to_replace * accuracy_ && !out_of_reach;
}

void Watch::note_checked(const Sum& sum) {
  mismatch_limit_ = std::max(mismatch_limit_, least_room * sum.mismatch);
}

bool Watch::outgrows_plan(const Placement& placement, const Deformation& since_plan) const {
  return exposure(placement) > largest_growth * planned_exposure_ * std::pow(since_plan.scale, 2);
}

bool Watch::is_due(const Plan& plan, const Lattice& lattice, const Placement& placement) const {
  const Deformation since_check = deformation(lattice_, lattice);
  const double growth = exposure(placement) / exposure_ / std::pow(since_check.scale, 2) *
                        split_growth(plan, lattice_, lattice);
  return growth > room_ || since_check.shape > checked_reshaping ||
         nearer_to_faces(placement, off_centre_);
}

bool Watch::is_due(const Sum& sum) const {
  return sum.mismatch > mismatch_limit_;
}

}  // namespace periodize
