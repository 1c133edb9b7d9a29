// One solver through a whole run: repeated calls, changing atoms, and each kind of request.
#include <numeric>

#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

class Degenerate : public ::testing::TestWithParam<const char*> {
 protected:
  System system{cube(10, GetParam()), {}, {}, {}};
  Solver solver{system.cell, accurate_to(1e-8)};
};

TEST_P(Degenerate, NoAtoms) {
  solver.review(Atoms{});
  const Result result = evaluate(solver, Atoms{});
  EXPECT_EQ(result.energy, 0.0);
  EXPECT_EQ(result.virial, (std::array<double, 6>{}));
  EXPECT_EQ(solver.report().order, 0);
}

TEST_P(Degenerate, NoChargeAndThenSome) {
  const System ions = random_ions(system.cell, 20, 1);
  system = ions;
  system.charges.assign(20, 0.0);
  for (const Request& request : {Request{}, with_probes()}) {
    const Result result = evaluate(solver, system, request);
    EXPECT_EQ(result.energy, 0.0);
    EXPECT_EQ(result.potentials, std::vector<double>(20));
    EXPECT_EQ(result.fields, std::vector<double>(60));
    EXPECT_EQ(result.forces, std::vector<double>(60));
  }
  EXPECT_TRUE(meets(1e-8, ions, solver));
  EXPECT_EQ(evaluate(solver, system).forces, std::vector<double>(60));
}

TEST_P(Degenerate, OneAtomAndThenTwo) {
  system.add({1, 2, 3}, 2.0);
  EXPECT_TRUE(meets(1e-8, system, solver));
  system.add({7, 5, 9}, -1.0);
  EXPECT_TRUE(meets(1e-8, system, solver));
}

TEST_P(Degenerate, AtomsOnAndJustOffTheCellsFaces) {
  const double below = std::nextafter(10.0, 0.0);
  system.positions = {0, 0, 0, 10, 5, 5, below, 2, 10, -1e-300, 7, -0.0, 3, -1e-16, below};
  system.charges = {1, -1, 1, -2, 1};
  EXPECT_TRUE(meets(1e-8, system, solver));
}

INSTANTIATE_TEST_SUITE_P(, Degenerate, ::testing::ValuesIn(distinct_boundaries), text_name);

class Running : public ::testing::Test {
 protected:
  static constexpr double accuracy = 1e-5;
  System system = water(cube(18.6), 2);
  Log log;
  Solver solver{system.cell, log.attached_to(accurate_to(accuracy, Near::fmm))};
  Result first = evaluate(solver, system);
};

TEST_F(Running, RepeatedEvaluationsAgreeAndCostNoNewSetUp) {
  const Report before = solver.report();
  const std::size_t notes = log.notes.size();
  EXPECT_GE(before.checks, 1);
  EXPECT_GE(notes, 1U);
  for (int step = 0; step < 20; ++step) {
    const System moved = rattled(system, 0.1, step);
    solver.review(Input(moved).atoms());
    evaluate(solver, moved);
  }
  EXPECT_TRUE(identical(evaluate(solver, system), first));
  const Report after = solver.report();
  EXPECT_EQ(after.evaluations, before.evaluations + 21);
  EXPECT_EQ(after.checks, before.checks);
  EXPECT_EQ(after.fits, before.fits);
  EXPECT_EQ(log.notes.size(), notes);
}

TEST_F(Running, TheReportCountsTimeAndMemory) {
  const Report report = solver.report();
  EXPECT_GT(report.bytes_in_use, 0);
  EXPECT_GE(report.peak_bytes, report.bytes_in_use);
  EXPECT_EQ(report.messages_sent, 0);
  EXPECT_GT(report.smooth, 0.0);
  double set_up = 0.0;
  for (const auto& [phase, seconds] : report.seconds) {
    EXPECT_GE(seconds, 0.0) << phase;
    set_up += phase == "set-up" ? seconds : 0.0;
  }
  EXPECT_GT(set_up, 0.0);
}

TEST_F(Running, GrowingChargesKeepTheAccuracyAndTheChangeIsLogged) {
  const std::size_t notes = log.notes.size();
  for (int step = 0; step < 12; ++step) {
    system.charges = scaled(system.charges, 1.15);
    EXPECT_TRUE(meets(accuracy, system, solver)) << "step " << step;
  }
  EXPECT_GT(log.notes.size(), notes);
}

// The squares of such a ratio are beyond single precision.
TEST(GrowingCharges, MayStartFromAlmostNothing) {
  const System system = random_ions(cube(12), 50, 5);
  System faint = system;
  faint.charges = scaled(system.charges, 1e-25);
  Solver solver(system.cell, accurate_to(1e-5));
  evaluate(solver, faint);
  EXPECT_TRUE(meets(1e-5, system, solver));
}

TEST_F(Running, ChargesThatRegroupAreCaughtByAReview) {
  for (int atom = 0; atom < system.count(); ++atom) {
    const double side = system.position(atom)[0] < 9.3 ? 1.0 : -1.0;
    system.charges[atom] = side * std::abs(system.charges[atom]);
  }
  const Input input(system);
  for (int step = 0; step < 20000 && solver.report().checks < 2; ++step) {
    solver.review(input.atoms());
  }
  EXPECT_TRUE(meets(accuracy, system, solver));
}

TEST_F(Running, TheNumberOfAtomsMayChange) {
  for (const int count : {600, 3, 300, 1200, 2}) {
    EXPECT_TRUE(meets(accuracy, random_ions(system.cell, count, count, 0.8), solver));
    EXPECT_EQ(evaluate(solver, Atoms{}).energy, 0.0);
  }
}

TEST_F(Running, ARejectedInsertionLeavesTheEnergySurfaceAlone) {
  System trial = system;
  trial.add({2.2, 2.2, 2.2}, 1.0);
  EXPECT_TRUE(meets(accuracy, trial, solver));
  EXPECT_TRUE(identical(evaluate(solver, system), first));
}

TEST_F(Running, TwoSolversDoNotDisturbEachOther) {
  const System other_system = random_ions(box(12, 15, 30, "ppf"), 200, 3);
  {
    Solver other(other_system.cell, accurate_to(1e-7));
    EXPECT_TRUE(meets(1e-7, other_system, other));
    EXPECT_TRUE(identical(evaluate(solver, system), first));
    EXPECT_TRUE(meets(1e-7, other_system, other));
  }
  EXPECT_TRUE(identical(evaluate(solver, system), first));
  EXPECT_TRUE(identical(solve(system, accurate_to(accuracy, Near::fmm)), first));
}

TEST_F(Running, ASolverMayBeMoved) {
  Solver moved(std::move(solver));
  EXPECT_TRUE(identical(evaluate(moved, system), first));
  solver = std::move(moved);
  EXPECT_TRUE(identical(evaluate(solver, system), first));
}

TEST_F(Running, ForcesAreAddedAndEveryResultIsScaled) {
  const Input input(system);
  std::vector<double> forces = first.forces;
  Request request;
  request.scale = -3.0;
  request.forces = forces.data();
  const Totals totals = solver.evaluate(input.atoms(), request);
  EXPECT_LT(rms_difference(forces, scaled(first.forces, -2.0)), accuracy / 10);
  EXPECT_NEAR(totals.energy, -3 * first.energy, 1e-4);
  EXPECT_EQ(totals.virial, (std::array<double, 6>{}));

  const Result all = evaluate(solver, system, request);
  EXPECT_LT(largest_difference(all.potentials, scaled(first.potentials, -3.0)), 1e-12);
  EXPECT_LT(largest_difference(all.fields, scaled(first.fields, -3.0)), 1e-12);
  EXPECT_NEAR(all.virial[3], -3 * first.virial[3], 1e-12);
}

TEST_F(Running, EachResultMayBeAskedForAlone) {
  const Input input(system);
  EXPECT_NEAR(solver.evaluate(input.atoms(), {}).energy, first.energy, 1e-4);

  Request virial;
  virial.virial = true;
  EXPECT_LT(largest_difference(solver.evaluate(input.atoms(), virial).virial, first.virial), 1e-4);

  for (const auto& [output, expected] : {std::pair{&Request::potentials, first.potentials},
                                         {&Request::fields, first.fields},
                                         {&Request::forces, first.forces}}) {
    std::vector<double> values(expected.size());
    Request request;
    request.*output = values.data();
    solver.evaluate(input.atoms(), request);
    EXPECT_LT(largest_difference(values, expected), accuracy);
  }
}

TEST_F(Running, TheAtomsEnergiesAddUpToTheTotal) {
  const double twice = std::inner_product(system.charges.begin(), system.charges.end(),
                                          first.potentials.begin(), 0.0);
  EXPECT_NEAR(twice / 2, first.energy, 1e-6);
}

class Probes : public ::testing::TestWithParam<const char*> {
 protected:
  // Probes among the charges, on charges, and far outside.
  static System with_uncharged_atoms() {
    System system = random_ions(cube(22, GetParam()), 600, 4);
    std::fill(system.charges.begin() + 400, system.charges.end(), 0.0);
    for (int atom = 0; atom < 10; ++atom) {
      system.add(system.position(atom), 0.0);
      system.add(system.position(atom) + atom * Vector{-9, 5, 13}, 0.0);
    }
    return system;
  }

  System system = with_uncharged_atoms();
};

TEST_P(Probes, SeeTheFieldButNotAChargeThatTheyLieOn) {
  const Field exact = ewald(system);
  for (const double accuracy : {1e-5, 1e-8}) {
    const Result result = solve(system, accurate_to(accuracy, Near::fmm), with_probes());
    EXPECT_TRUE(meets(accuracy, system, result, exact));
    EXPECT_LT(rms_difference(result.fields, exact.fields), 3 * accuracy);
    EXPECT_LT(largest_difference(result.potentials, exact.potentials), 100 * accuracy);
  }
}

TEST_P(Probes, AloneGetWhatTheyGetBesideTheCharges) {
  // Two walls of probes, with charges between them and a few probes among those.
  System walled = random_ions(box(20, 20, 70, GetParam()), 2400, 5);
  for (int atom = 0; atom < walled.count(); ++atom) {
    if (std::abs(walled.position(atom)[2] - 35) > 20 || atom % 800 == 0) walled.charges[atom] = 0;
  }
  Solver solver(walled.cell, fixed_order(5));
  Result expected = evaluate(solver, walled, with_probes());
  for (int atom = 0; atom < walled.count(); ++atom) {
    if (walled.charges[atom] == 0) continue;
    expected.potentials[atom] = 0;
    std::fill_n(expected.fields.begin() + std::ptrdiff_t{3} * atom, 3, 0.0);
  }
  evaluate(solver, rattled(walled, 0.05, 1), with_probes());  // leaves other expansions behind

  std::vector<double> potentials(expected.potentials.size(), 1.0);
  std::vector<double> fields(expected.fields.size(), 1.0);
  Request request;
  request.only_probes = true;
  request.potentials = potentials.data();
  request.fields = fields.data();
  const Input input(walled);
  EXPECT_EQ(solver.evaluate(input.atoms(), request).energy, 0.0);
  EXPECT_LT(largest_difference(potentials, expected.potentials), 1e-12);
  EXPECT_LT(largest_difference(fields, expected.fields), 1e-12);

  request.virial = true;
  EXPECT_TRUE(refuses([&] { solver.evaluate(input.atoms(), request); }, "only_probes"));
}

TEST_P(Probes, AreOffUnlessAskedForAndChangeNoForce) {
  Solver solver(system.cell, fixed_order(8));
  const Result plain = evaluate(solver, system);
  for (int atom = 400; atom < system.count(); ++atom) {
    EXPECT_EQ(plain.potentials[atom], 0.0);
    EXPECT_EQ(vector_at(plain.fields, atom), Vector{});
  }
  const Result probed = evaluate(solver, system, with_probes());
  // Far probes make the tree of a slab or wire join more images, which it then sums differently.
  const bool joins_more = system.cell.periodic[0] != system.cell.periodic[2];
  const double change =
      joins_more ? 1e-2 * rms_difference(plain.forces, ewald(system).forces) : 1e-12;
  EXPECT_LT(largest_difference(probed.forces, plain.forces), change);
  EXPECT_NEAR(probed.energy, plain.energy, 10 * change);
}

INSTANTIATE_TEST_SUITE_P(, Probes, ::testing::ValuesIn(distinct_boundaries), text_name);

}  // namespace
}  // namespace periodize::testing
