// The watches: the error stays within the request on every step, and the cost does not run away.
#include "tests/solver/moving_ions.hpp"

namespace periodize::testing {
namespace {

int notes_with(const Log& log, const std::string& part) {
  int count = 0;
  for (const std::string& note : log.notes) count += note.find(part) != std::string::npos ? 1 : 0;
  return count;
}

Result take_a_step(Solver& solver, const System& system) {
  solver.review(Input(system).atoms());
  return evaluate(solver, system);
}

class LargeIons : public ::testing::TestWithParam<int> {};

TEST_P(LargeIons, MoveAndChangeWithinTheAccuracyAndWithFewPlans) {
  MovingIons story(GetParam(), 300);
  Log log;
  Solver solver(story.system.cell, log.attached_to(story.options));
  for (int step = 0; step < 15; ++step, story.advance()) {
    const Result result = take_a_step(solver, story.system);
    EXPECT_LE(rms_difference(result.forces, ewald(story.system).forces), story.options.accuracy)
        << story.name << ", step " << step;
  }
  EXPECT_LE(notes_with(log, "new parameters"), 3) << story.name;
}

// In the last two, an ion passes the corner of hard cells at a high order.
INSTANTIATE_TEST_SUITE_P(, LargeIons, ::testing::Values(1, 2, 3, 4, 6, 8, 308, 440));

TEST(ErrorWatch, SeesChargesPartBetweenHardCells) {
  System system = rattled(replicated(rock_salt(2.8), {6, 6, 6}), 0.1, 1);
  Options options = accurate_to(1e-4, Near::fmm);
  options.smooth = 0.0;
  Log log;
  Solver solver(system.cell, log.attached_to(options));
  evaluate(solver, system);
  for (int atom = 0; atom < system.count(); ++atom) {
    system.charges[atom] = system.position(atom)[2] < 15 ? 1 : -1;
  }
  EXPECT_TRUE(meets(1e-4, system, solver));
  EXPECT_EQ(notes_with(log, "the force error grew (order from"), 1);
}

// A plan for each 15% of the error would make about 30.
TEST(ErrorWatch, NeedsFewPlansForASteadyRise) {
  System system = random_ions(cube(20), 400, 2, 1.5);
  const std::vector<double> exact = ewald(system).forces;
  Log log;
  Solver solver(system.cell, log.attached_to(accurate_to(1e-3, Near::fmm)));
  double growth = 1;
  for (int step = 0; step < 24; ++step) {
    EXPECT_LE(rms_difference(evaluate(solver, system).forces, scaled(exact, growth)), 1e-3);
    system.charges = scaled(system.charges, 1.1);
    growth *= 1.1 * 1.1;
  }
  EXPECT_LE(notes_with(log, "new parameters"), 7);
}

class Gas : public ::testing::Test {
 protected:
  /// The gas, contracted or expanded about its centre.
  System at_size(double size) const {
    System result = gas;
    for (double& x : result.positions) x = 60 + size * (x - 60);
    result.cell = cube(120, "fff");
    return result;
  }

  System gas = random_ions(cube(120), 3000, 3, 5);
  Log log;
  Options options = log.attached_to(fixed_order(4));
  Solver solver{cube(120, "fff"), options};
};

TEST_F(Gas, ThatExpandsOrCondensesGetsOneNewPlanAtTheNextReview) {
  for (const double size : {3.0, 0.3}) {
    solver = Solver(cube(120, "fff"), options);
    log.notes.clear();
    take_a_step(solver, at_size(1));
    evaluate(solver, at_size(size));
    evaluate(solver, at_size(size));
    EXPECT_EQ(log.notes.size(), 1U) << "only a review changes a plan for speed";
    for (int step = 0; step < 3; ++step) take_a_step(solver, at_size(size));
    EXPECT_EQ(notes_with(log, "new parameters, as the density changed (leaf size from"), 1) << size;
    EXPECT_EQ(log.notes.size(), 2U);
  }
}

TEST_F(Gas, ThatBreathesKeepsItsPlan) {
  for (const double size : {1.0, 1.15, 0.87, 1.15, 0.87, 1.0}) take_a_step(solver, at_size(size));
  EXPECT_EQ(log.notes.size(), 1U);
}

}  // namespace
}  // namespace periodize::testing
