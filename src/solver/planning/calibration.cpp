#include "src/solver/planning/calibration.hpp"

#include <algorithm>

#include "src/solver/planning/refiner.hpp"

namespace periodize {
namespace {

/// The error varies from step to step, so a plan aims this far under the accuracy.
constexpr double margin = 0.8;
/// The reference aims at this share of the estimated error of the plan under test, and is
/// computed anew when it no longer has the second.
constexpr double reference_share = 1.0 / 60;
constexpr double largest_reference_share = 1.0 / 10;
/// The worst place in the grid may be worse than the one that is tried, by up to this.
constexpr double room_for_other_places = 1.5;
constexpr int most_trials = 10;

}  // namespace

Calibration::Calibration(Context& context, const Options& options, const Lattice& lattice,
                         const Census& census, const Input& input)
    : context_(context),
      options_(options),
      lattice_(lattice),
      census_(census),
      input_(input),
      planner_(census, lattice, options),
      rounding_(1e-15 * std::pow(census.rms_charge / census.spacing, 2)),
      exact_(context.device, "periodize::exact_forces"),
      trial_(context.device, "periodize::trial_forces") {}

Plan Calibration::refined(Plan plan) const {
  return periodize::refined(std::move(plan), census_, context_.ranks);
}

// The planner sees only a sample of the atoms, and may count on wide leaves that they do not allow.
Plan Calibration::cheapest(double demand, bool mixed) const {
  Plan plan = refined(planner_.cheapest(demand, mixed));
  if (plan.refinement.top() > 0 || !planner_.counts_on_wide_leaves(plan)) return plan;
  return refined(planner_.cheapest_even(demand, mixed));
}

const double* Calibration::forces(Engine& engine, const Lattice& lattice,
                                  kernels::Mirrored<double>& into) {
  if (engine.place(lattice, input_).out_of_range) fail(Fault::too_far);
  last_sum_ = engine.sum(false);
  engine.deliver({1.0, false, into.resize(3 * std::int64_t{input_.atoms.count}), {}, {}});
  return into.download();
}

Measurement Calibration::measure(Engine& engine, const Lattice& lattice) {
  const double estimate =
      std::max(planner_.estimated_error(engine.plan()), rounding_ / reference_share);
  if (!reference_demand_ || *reference_demand_ > largest_reference_share * estimate) {
    reference_demand_ = reference_share * estimate;
    const std::int64_t fits = context_.fits;
    forces(*Engine::make(context_, refined(planner_.reference(*reference_demand_))), lattice_,
           exact_);
    context_.fits = fits;
  }
  const double* trial = forces(engine, lattice, trial_);
  // In the unit of the accuracy, so that no choice of units overflows the squares.
  double sum = 0.0;
  for (std::int64_t i = 0; i < trial_.span().size; ++i) {
    sum += std::pow((trial[i] - exact_.host()[i]) / options_.accuracy, 2);
  }
  context_.ranks.sum(&sum, 1);
  return {options_.accuracy * std::sqrt(sum / census_.charged), last_sum_.mismatch,
          last_sum_.crowded};
}

// The estimate is that of a liquid, so it also holds once a crystal, whose errors cancel, starts to
// move. Few atoms get more room, as the error of one configuration says little about the next.
// So do high orders, whose error comes from the few atoms in the corners of their leaves.
double Calibration::first_demand() const {
  const double relative = options_.accuracy * std::pow(census_.spacing / census_.rms_charge, 2);
  const double room =
      std::min(1.0, census_.charged / 1000) * std::clamp(std::cbrt(relative / 1e-5), 0.3, 1.0);
  return std::max(rounding_, margin * options_.accuracy * room);
}

double Calibration::error_of(const Plan& plan) {
  const std::int64_t fits = context_.fits;
  const double error = measure(*Engine::make(context_, plan), lattice_).error;
  context_.fits = fits;
  return error;
}

double Calibration::deciding_error(Plan plan, double error, double target) {
  double room = 1;
  if (const std::optional<Plan> cornered =
          options_.order ? std::nullopt : planner_.cornered(plan)) {
    const Plan moved = refined(*cornered);
    const double there = error_of(moved);
    if (there > error) plan = moved;
    error = std::max(error, there);
    room = room_for_other_places;
  }
  // Rounding in mixed precision differs with the ranks and threads, by this share of an RMS over
  // so many atoms. Where it could tip the choice of a plan, double precision decides.
  const double jitter = mixed_noise(census_) / (error * std::sqrt(census_.charged));
  if (!plan.mixed || room * error < 0.95 * target || jitter < 2e-4) return room * error;
  plan.mixed = false;
  const double in_double = error_of(plan);
  return room * (std::abs(in_double - error) < 0.04 * error ? in_double : error);
}

bool Calibration::is_wasteful(const Plan& plan) const {
  const Plan fresh = cheapest(planner_.estimated_error(plan), plan.mixed);
  return planner_.estimated_cost(plan) > 2 * planner_.estimated_cost(fresh);
}

Calibrated Calibration::best_engine() {
  const double target =
      margin * options_.accuracy * std::min(1.0, std::sqrt(census_.charged / 1000));
  const bool may_switch = options_.precision == Precision::automatic;
  bool mixed =
      may_switch ? mixed_noise(census_) < 0.5 * target : options_.precision == Precision::mixed;
  double demand = std::max(first_demand(), mixed ? 0.1 * mixed_noise(census_) : 0.0);
  Plan plan = cheapest(demand, mixed);
  if (!options_.check) return {Engine::make(context_, plan), std::nullopt};

  const std::int64_t fits = context_.fits;
  double demand_of_grid = demand;
  double previous_error = 0.0;
  double previous_estimate = 0.0;
  for (int trial = 1;; ++trial) {
    context_.fits = fits;
    Calibrated result{Engine::make(context_, plan), std::nullopt};
    result.measured = measure(*result.engine, lattice_);
    const double aim = plan.share_of_error * target;
    const double error = deciding_error(plan, result.measured->error, aim);
    if (error <= aim || trial == most_trials) return result;

    // If a tighter plan gained little, what is left is rounding.
    const double estimate = planner_.estimated_error(plan);
    const double gain = previous_estimate / estimate;
    const bool stalled = options_.order || demand <= rounding_ ||
                         (gain > 2 && previous_error / error < std::cbrt(gain));
    if (stalled && mixed && may_switch && error > margin * options_.accuracy) {
      mixed = false;
      demand = std::max(demand, previous_estimate);
      demand_of_grid = demand;
      previous_estimate = 0.0;
      if (options_.order && error > 100 * mixed_noise(census_)) return result;
      plan = cheapest(demand, false);
      continue;
    }
    if (stalled && (mixed || options_.order || error < 1e4 * rounding_)) return result;

    if (previous_estimate == 0 || gain > 2) {
      previous_error = error;
      previous_estimate = estimate;
    }
    demand = std::max(rounding_, 0.97 * estimate * aim / error);
    const bool new_grid = demand < demand_of_grid / 6 || plan.order >= max_order ||
                          !planner_.has_split_for(plan, demand);
    if (new_grid) demand_of_grid = demand;
    plan = new_grid ? cheapest(demand, mixed) : planner_.reordered(plan, demand);
  }
}

}  // namespace periodize
