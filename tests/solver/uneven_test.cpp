// A dense drop in a thin vapour, for which the tree has leaves on several levels.
#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

bool has_wide_leaves(const Log& log) {
  return !log.notes.empty() && log.notes.back().find("wider leaves") != std::string::npos;
}

class Uneven : public ::testing::TestWithParam<const char*> {
 protected:
  System system = drop_in_vapour(tilted(cube(800, GetParam()), 60, 0, -100), 14, 150, 1);
  Log log;
};

TEST_P(Uneven, MeetsTheAccuracyWithNetChargeAndProbes) {
  system.charges[0] += 1.0;
  system.charges[system.count() - 1] = 0.0;
  const Field exact = ewald(system);
  for (const double accuracy : {1e-4, 1e-7}) {
    Solver solver(system.cell, log.attached_to(accurate_to(accuracy, Near::fmm)));
    const Result result = evaluate(solver, system, with_probes());
    EXPECT_TRUE(has_wide_leaves(log)) << accuracy;
    EXPECT_TRUE(meets(accuracy, system, result, exact));
    EXPECT_NEAR(result.potentials.back(), exact.potentials.back(), 10 * accuracy);
    EXPECT_LT(length(net_force(result.forces)), 1e-9 * rms(result.forces));
  }
}

// At this order the energy is far from the true one.
TEST_P(Uneven, ForcesAndVirialAreDerivativesOfTheEnergy) {
  Solver solver(system.cell, log.attached_to(fixed_order(4)));
  const Result result = evaluate(solver, system);
  EXPECT_TRUE(has_wide_leaves(log));
  EXPECT_TRUE(forces_are_the_gradient(solver, system));
  if (!system.cell.periodic[0]) return;
  EXPECT_NEAR(result.virial[0], virial_xx_by_differences(solver, system), 1e-5);
}

INSTANTIATE_TEST_SUITE_P(, Uneven, ::testing::ValuesIn(distinct_boundaries), text_name);

class TwoDrops : public ::testing::Test {
 protected:
  TwoDrops() { system.add(droplet({200, 200, 243}, 19, 4)); }

  /// The grid follows the mean displacement, so both drops leave their places in it.
  void part_them() {
    for (int atom = first_of_second; atom < system.count(); ++atom) {
      system.move_to(atom, system.position(atom) + Vector{150, 130, -120});
    }
  }

  void expect_one_plan_for_crowding() const {
    ASSERT_EQ(log.notes.size(), 2U);
    EXPECT_NE(log.notes.back().find("atoms gathered"), std::string::npos) << log.notes.back();
  }

  System system = drop_in_vapour(cube(400, "fff"), 19, 150, 3);
  int first_of_second = system.count();
  Log log;
  Solver solver{system.cell, log.attached_to(accurate_to(1e-4, Near::fmm))};
};

TEST_F(TwoDrops, GetANewPlanWhenTheyEnterWideLeaves) {
  evaluate(solver, system);
  evaluate(solver, rattled(system, 0.05, 5));
  ASSERT_TRUE(has_wide_leaves(log));
  EXPECT_EQ(log.notes.size(), 1U);
  part_them();
  EXPECT_TRUE(meets(1e-4, system, solver));
  expect_one_plan_for_crowding();
}

// A crowded sum is left unfinished, so its error says nothing.
TEST_F(TwoDrops, GetItInAReviewToo) {
  evaluate(solver, system);
  part_them();
  const Input input(system);
  for (int step = 0; step < 250; ++step) solver.review(input.atoms());
  expect_one_plan_for_crowding();
  EXPECT_LT(solver.report().measured_error, 1e-4);
}

TEST_F(TwoDrops, GetOneNewPlanIfTheChargesOfOneComeAndGo) {
  System uncharged = system;
  std::fill(uncharged.charges.begin() + first_of_second, uncharged.charges.end(), 0.0);
  for (int round = 0; round < 3; ++round) {
    evaluate(solver, uncharged);
    evaluate(solver, system);
  }
  expect_one_plan_for_crowding();
}

}  // namespace
}  // namespace periodize::testing
