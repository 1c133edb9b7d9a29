// The forces add up to zero, and the energy does not change when all charges move together.
#include <algorithm>
#include <numeric>

#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

class Momentum : public ::testing::TestWithParam<const char*> {
 protected:
  /// The energy surface has errors of about 1e-2, so a grid that slips shows at once.
  void expect_the_first_energy() {
    EXPECT_NEAR(evaluate(coarse, wrapped(system)).energy, first_energy, 1e-9);
  }

  System system = water(tilted(cube(19, GetParam()), 3, -2, 4), 1);
  Solver coarse{system.cell, fixed_order(4)};
  double first_energy = evaluate(coarse, wrapped(system)).energy;
};

TEST_P(Momentum, ForcesAddUpToZeroInMixedPrecisionWithProbesAndANetCharge) {
  system.charges[3] += 1.0;
  system.charges[7] = 0.0;
  Solver solver(system.cell, accurate_to(1e-4, Near::fmm));
  const Result result = evaluate(solver, system, with_probes());
  EXPECT_TRUE(solver.report().mixed_precision);
  EXPECT_LT(length(net_force(result.forces)), 1e-9 * rms(result.forces));
  EXPECT_EQ(vector_at(result.forces, 7), Vector{});
}

TEST_P(Momentum, TheEnergyStaysInAFlowThroughTheCellsFaces) {
  for (int step = 0; step < 12; ++step) {
    system = translated(system, {2.9, -1.3, 0.7});
    expect_the_first_energy();
  }
}

TEST_P(Momentum, TheEnergyStaysWhenTheAtomsOfASteadyFlowAreSorted) {
  std::vector<int> order(system.count());
  std::iota(order.begin(), order.end(), 0);
  std::rotate(order.begin(), order.begin() + 301, order.end());
  for (int step = 1; step < 9; ++step) {
    system = translated(system, {0.11, -0.004, 0.23});
    if (step % 3 == 0) system = selected(system, order);
    expect_the_first_energy();
  }
}

// Monte Carlo compares the energy before a trial with the one after it was undone.
TEST_P(Momentum, TheEnergyReturnsAfterARejectedInsertionOrJump) {
  system = translated(system, {0.4, 0.3, -0.2});
  expect_the_first_energy();
  System trial = system;
  trial.add({1.1, 2.2, 3.3}, 1.0);
  evaluate(coarse, wrapped(trial));
  expect_the_first_energy();
  trial = system;
  trial.move_to(5, system.position(5) + Vector{8.0, -7.0, 6.0});
  evaluate(coarse, wrapped(trial));
  expect_the_first_energy();
}

// The surface errs by about 1e-2 in all. A grid that moved with the trial would bring in a part of
// that, however weak the moved charge is.
TEST_P(Momentum, ATrialWithAWeakChargeHasOnlyThatChargesError) {
  constexpr double weak = 1e-6;
  const double exact_before = ewald(system).energy;
  System trial = system;
  const int inserted = trial.add({}, weak);
  Random random(1);
  for (int attempt = 0; attempt < 5; ++attempt) {
    trial.move_to(inserted, random.in_cube(9) + Vector{9, 9, 9});
    const double change = evaluate(coarse, wrapped(trial)).energy - first_energy;
    EXPECT_NEAR(change, ewald(trial).energy - exact_before, 0.05 * weak) << "attempt " << attempt;
  }
  expect_the_first_energy();
}

TEST_P(Momentum, TheEnergyStaysWhenASteadyFlowIsSortedWithoutAStep) {
  for (int step = 0; step < 3; ++step) {
    system = translated(system, {0.11, -0.04, 0.23});
    expect_the_first_energy();
  }
  std::vector<int> order(system.count());
  std::iota(order.rbegin(), order.rend(), 0);
  system = selected(system, order);
  expect_the_first_energy();
}

INSTANTIATE_TEST_SUITE_P(, Momentum, ::testing::ValuesIn(distinct_boundaries), text_name);

}  // namespace
}  // namespace periodize::testing
