// A solver that restores a saved state continues as the one that saved it.
#include <fstream>
#include <locale>
#include <numeric>
#include <regex>
#include <sstream>

#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

Options in_double(double accuracy) {
  Options options = accurate_to(accuracy, Near::fmm);
  options.precision = Precision::full;
  return options;
}

/// The atoms flow and rattle, and the cell shears and breathes.
System at_step(const System& start, int step) {
  const System moved = translated(rattled(start, 0.05, step), step * Vector{0.13, -0.07, 0.21});
  return wrapped(transformed(transformed(moved, strain(3, 0.004 * step)), strain(0, 0.002 * step)));
}

System reversed(const System& system) {
  std::vector<int> order(system.count());
  std::iota(order.rbegin(), order.rend(), 0);
  return selected(system, order);
}

class Restart : public ::testing::TestWithParam<Case> {};

// The energy surface errs by about 1e-3, so another plan, grid or fit would show at once.
TEST_P(Restart, ContinuesTheUnbrokenRun) {
  const System start = GetParam().build();
  Solver unbroken(start.cell, in_double(1e-3));
  for (int step = 0; step <= 4; ++step) evaluate(unbroken, at_step(start, step));
  const std::string state = unbroken.save_state();

  Log log;
  Solver restarted(at_step(start, 4).cell, log.attached_to(in_double(1e-3)));
  ASSERT_TRUE(restarted.restore_state(state));
  EXPECT_EQ(restarted.save_state(), state);
  for (int step = 4; step < 8; ++step) {
    const Result expected = evaluate(unbroken, at_step(start, step));
    const Result found = evaluate(restarted, reversed(at_step(start, step)));
    EXPECT_NEAR(found.energy, expected.energy, 1e-11) << "step " << step;
    EXPECT_LT(largest_difference(found.virial, expected.virial), 1e-9) << "step " << step;
  }
  EXPECT_EQ(log.notes.at(0).find("continuing with the saved parameters"), 0U);
  const bool sparse = GetParam().name == "wide_leaves";
  EXPECT_EQ(log.notes.at(0).find("wider leaves") != std::string::npos, sparse);
}

INSTANTIATE_TEST_SUITE_P(
    , Restart,
    ::testing::Values(Case{"tilted", [] { return water(tilted(cube(19), 3, -2, 4), 1); }},
                      Case{"slab", [] { return water(cube(19, "ppf"), 2); }},
                      Case{"wire", [] { return water(cube(19, "pff"), 3); }},
                      Case{"wide_leaves", [] { return drop_in_vapour(cube(800), 14, 150, 1); }}),
    case_name);

TEST(SavedRoot, KeepsTheLevelsThatAnEscapedAtomAdded) {
  const System slab = random_ions(cube(19, "ppf"), 300, 1);
  System escaped = slab;
  escaped.move_to(0, {5, 5, 400});
  Solver unbroken(slab.cell, fixed_order(3));
  evaluate(unbroken, slab);
  evaluate(unbroken, escaped);
  const double energy = evaluate(unbroken, slab).energy;
  Solver restarted(slab.cell, fixed_order(3));
  ASSERT_TRUE(restarted.restore_state(unbroken.save_state()));
  EXPECT_NEAR(evaluate(restarted, slab).energy, energy, 1e-12);
}

class Saved : public ::testing::Test {
 protected:
  Saved() { evaluate(first, system); }

  /// The state is refused with one note, and the solver then works as a new one does.
  void expect_dropped(const std::string& text, const Options& with, const std::string& cause) {
    Log log;
    Solver solver(system.cell, log.attached_to(with));
    EXPECT_FALSE(solver.restore_state(text));
    EXPECT_EQ(log.notes, std::vector<std::string>{"The saved state is dropped, as " + cause});
    EXPECT_EQ(solver.save_state(), "");
  }

  System system = random_ions(cube(20), 400, 2, 1.5);
  Options options = accurate_to(1e-4, Near::fmm);
  Solver first{system.cell, options};
};

TEST_F(Saved, MixedPrecisionContinuesToItsRounding) {
  const System moved = translated(rattled(system, 0.1, 1), {0.3, 0.2, 0.1});
  const Result expected = evaluate(first, moved);
  ASSERT_TRUE(first.report().mixed_precision);
  Solver restarted(system.cell, options);
  restarted.restore_state(first.save_state());
  EXPECT_LT(rms_difference(evaluate(restarted, moved).forces, expected.forces), 1e-6);
  EXPECT_LT(restarted.report().measured_error, options.accuracy);
}

TEST_F(Saved, TheWatchAndTheReviewsGoOnWhereTheyWere) {
  const Input input(system);
  for (int step = 0; step < 200; ++step) first.review(input.atoms());
  Solver restarted(system.cell, options);
  restarted.restore_state(first.save_state());
  evaluate(restarted, system);
  for (int step = 0; step < 49; ++step) restarted.review(input.atoms());
  EXPECT_EQ(restarted.report().checks, 1);
  restarted.review(input.atoms());
  EXPECT_EQ(restarted.report().checks, 2);
  system.charges[0] *= 12;
  EXPECT_TRUE(meets(options.accuracy, system, restarted));
}

TEST_F(Saved, NothingIsSavedBeforeAPlanAndNothingIsNoFault) {
  Log log;
  Solver solver(system.cell, log.attached_to(options));
  EXPECT_EQ(solver.save_state(), "");
  EXPECT_FALSE(solver.restore_state(""));
  EXPECT_TRUE(log.notes.empty());
}

TEST_F(Saved, EveryCutAndEveryChangedCharacterIsRefused) {
  const std::string state = first.save_state();
  Solver solver(system.cell, options);
  for (std::size_t at = 0; at + 1 < state.size(); ++at) {
    std::string changed = state;
    changed[at] = changed[at] == '7' ? '3' : '7';
    EXPECT_FALSE(solver.restore_state(changed)) << "changed at " << at;
    EXPECT_FALSE(solver.restore_state(state.substr(0, at))) << "cut at " << at;
  }
  expect_dropped(state + state, options, "it is damaged");
  expect_dropped(std::string(100, '\0'), options, "it is damaged");
}

TEST_F(Saved, OtherLineEndsAndLocalesDoNoHarm) {
  struct DecimalComma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::string state = first.save_state();
  const std::locale before = std::locale::global({std::locale::classic(), new DecimalComma});
  Solver solver(system.cell, options);
  EXPECT_TRUE(solver.restore_state(std::regex_replace(state, std::regex("\n"), " \r\n")));
  EXPECT_EQ(solver.save_state(), state);
  std::locale::global(before);
}

TEST_F(Saved, ANewerFormatAndOtherOptionsAreNamed) {
  const std::string state = first.save_state();
  expect_dropped("periodize-state 2\nanything", options, "a newer release of periodize wrote it");
  Options other = options;
  other.accuracy /= 2;
  expect_dropped(state, other, "it was made with another accuracy");
  other = options;
  other.smooth = 0.0;
  expect_dropped(state, other, "it was made with another smoothing width");
  other = options;
  other.splitting = 0.3;
  expect_dropped(state, other, "it was made with another splitting parameter");
}

TEST_F(Saved, AtomsThatItDoesNotFitGetANewPlanWithOneNote) {
  System slab = system;
  slab.cell.periodic[2] = false;
  System charged = system;
  charged.charges = scaled(system.charges, 3);
  for (const System& other :
       {random_ions(system.cell, 399, 3), random_ions(cube(40), 400, 3), slab, charged}) {
    Log log;
    Solver solver(other.cell, log.attached_to(options));
    EXPECT_TRUE(solver.restore_state(first.save_state()));
    EXPECT_TRUE(meets(options.accuracy, other, solver));
    ASSERT_EQ(log.notes.size(), 1U);
    EXPECT_EQ(log.notes[0].find("The saved state is dropped, as "), 0U) << log.notes[0];
  }
}

// Later releases must go on reading this file. A CPU wrote it, so a GPU must refuse it.
TEST(SampleState, OfTheFirstFormatGivesTheEnergyOfTheRunThatWroteIt) {
  std::ostringstream text;
  text << std::ifstream(PERIODIZE_SAMPLE_STATE).rdbuf();
  const System start = drop_in_vapour(cube(800), 14, 150, 1);
  const System system = at_step(start, 2);
  Log log;
  Solver solver(system.cell, log.attached_to(in_double(1e-3)));
  const bool restored = solver.restore_state(text.str());
  const Result result = evaluate(solver, system);
  EXPECT_TRUE(meets(1e-3, system, result, ewald(system)));
  if (solver.save_state().find("gpu 1") != std::string::npos) {
    EXPECT_EQ(log.notes.at(0), "The saved state is dropped, as it was made for a CPU");
  } else {
    EXPECT_TRUE(restored);
    EXPECT_NEAR(result.energy, 0.06342889187364, 1e-10);
  }
}

}  // namespace
}  // namespace periodize::testing
