// The answer does not depend on the numbers of ranks and threads, or on who owns which atom.
// Only EXPECT is used: a rank that left a test early would leave the others waiting.
#include <limits>

#include "tests/solver/mpi/ranks.hpp"

namespace periodize::testing {
namespace {

void expect_same(double tolerance, const System& system, const Result& result,
                 const Result& serial) {
  EXPECT_TRUE(meets(tolerance, system, result, serial));
  EXPECT_LT(rms_difference(result.fields, serial.fields), 10 * tolerance);
  EXPECT_LT(largest_difference(result.virial, serial.virial), tolerance * system.count());
  EXPECT_NEAR(result.net_charge, serial.net_charge, 1e-10);
}

// An ion, a probe and a shell on top of its core.
System with_extras(System system) {
  system.charges[0] += 1.0;
  system.charges[7] = 0.0;
  system.move_to(10, system.position(9));
  return wrapped(system);
}

class Distribution : public ::testing::TestWithParam<Case> {
 protected:
  System system = with_extras(GetParam().build());
  int ranks = size_of();
};

TEST_P(Distribution, DefaultSettingsAgreeToATwentiethOfTheAccuracy) {
  const Options options = accurate_to(1e-5);
  const Result serial = serial_answer([&] { return solve(system, options); });
  Solver solver(system.cell, shared_by(MPI_COMM_WORLD, options));
  const Result result = evaluate_shared(solver, system, bricks(system, ranks));
  expect_same(options.accuracy / 20, system, result, serial);
  EXPECT_TRUE(identical(evaluate_shared(solver, system, bricks(system, ranks)), result));
}

TEST_P(Distribution, ForcesAddUpToZeroAndDoNotChangeUnderATranslation) {
  Solver solver(system.cell, shared_by(MPI_COMM_WORLD, accurate_to(1e-4)));
  const Result mixed = evaluate_shared(solver, system, bricks(system, ranks));
  EXPECT_TRUE(solver.report().mixed_precision);
  EXPECT_LT(length(net_force(mixed.forces)), 1e-9 * rms(mixed.forces));
  Request exactly;
  exactly.full_precision = true;
  const Result first = evaluate_shared(solver, system, bricks(system, ranks), exactly);
  // Atoms pass the cell's faces, and change their ranks and indices.
  Result last;
  for (int step = 0; step < 3; ++step) {
    system = wrapped(translated(system, {1e-3, -2e-3, 1.5e-3}));
    last = evaluate_shared(solver, system, bricks(system, ranks, step), exactly);
  }
  EXPECT_LT(rms_difference(last.forces, first.forces), 1e-12);
}

TEST_P(Distribution, DoublePrecisionAgreesToRoundingForAnyOwners) {
  const Result serial = serial_answer([&] { return solve(system, fixed_order(6), with_probes()); });
  Solver solver(system.cell, shared_by(MPI_COMM_WORLD, fixed_order(6)));
  for (const auto& [name, owners] : {std::pair{"empty ranks", with_empty_ranks(system, ranks)},
                                     {"strays", bricks(system, ranks, 4.0)},
                                     {"tiles", tiles(system, ranks)},
                                     {"at random", dealt_at_random(system, ranks)}}) {
    SCOPED_TRACE(name);
    expect_same(1e-13, system, evaluate_shared(solver, system, owners, with_probes()), serial);
  }
}

INSTANTIATE_TEST_SUITE_P(
    , Distribution,
    ::testing::Values(Case{"bulk", [] { return water(box(62, 31, 25), 1); }},
                      Case{"tilted", [] { return water(tilted(cube(28), 12, -9, 6), 2); }},
                      Case{"slab", [] { return water(box(40, 34, 15.5, "ppf"), 3); }},
                      Case{"wire", [] { return water(box(15.5, 60, 15.5, "fpf"), 4); }},
                      Case{"droplets", [] { return droplets(cube(150), 10, 5); }},
                      Case{"vapour", [] { return drop_in_vapour(cube(400), 16, 150, 7); }},
                      Case{"cluster", [] { return water(cube(28, "fff"), 6); }}),
    case_name);

class Ranks : public ::testing::Test {
 protected:
  System system = water(cube(18.6), 7);
  Owners owners = bricks(system, size_of());
  Options options = shared_by(MPI_COMM_WORLD, accurate_to(1e-5, Near::fmm));
};

TEST_F(Ranks, TheSameRunTwiceIsIdenticalToTheBitAndRight) {
  Solver first(system.cell, options);
  Solver second(system.cell, options);
  Result result;
  for (int step = 0; step < 2; ++step) {
    system = transformed(translated(system, {2, 3, 4}), strain(3, 0.002));
    result = evaluate_shared(first, system, owners);
    EXPECT_TRUE(identical(evaluate_shared(second, system, owners), result));
  }
  const Result exact = serial_answer([&] { return Result{ewald(system)}; });
  EXPECT_TRUE(meets(options.accuracy, system, result, exact));
  EXPECT_EQ(first.report().messages_sent > 0, size_of() > 1);
}

// Only the ranks that own those leaves find them crowded.
TEST_F(Ranks, AllMakeANewPlanWhenADropEntersWideLeaves) {
  system = drop_in_vapour(cube(400, "fff"), 19, 150, 3);
  const int first_of_second = system.count();
  system.add(droplet({200, 200, 243}, 19, 4));
  Log log;
  options.accuracy = 1e-4;
  Solver solver(system.cell, log.attached_to(options));
  evaluate_shared(solver, system, bricks(system, size_of()));
  for (int atom = first_of_second; atom < system.count(); ++atom) {
    system.move_to(atom, system.position(atom) + Vector{150, 130, -120});
  }
  const Result result = evaluate_shared(solver, system, bricks(system, size_of()));
  const Result exact = serial_answer([&] { return Result{ewald(system)}; });
  EXPECT_TRUE(meets(1e-4, system, result, exact));
  EXPECT_NE(log.notes.back().find("atoms gathered"), std::string::npos) << log.notes.back();
}

TEST_F(Ranks, MayOutnumberTheAtoms) {
  system = random_ions(cube(9), 2, 8);
  Solver solver(system.cell, options);
  EXPECT_EQ(evaluate(solver, Atoms{}).energy, 0.0);
  const Result result = evaluate_shared(solver, system, {size_of() - 1, size_of() / 2});
  EXPECT_TRUE(meets(options.accuracy, system, result, ewald(system)));
}

TEST_F(Ranks, WithoutAtomsNeedNoArraysForPerAtomVirials) {
  system = random_ions(cube(9), 6, 10);
  const Share share(system, with_empty_ranks(system, size_of()));
  std::vector<double> virials(6 * static_cast<std::size_t>(share.atoms().count));
  Request request;
  request.atom_virials = virials.empty() ? nullptr : virials.data();
  Solver(system.cell, options).evaluate(share.atoms(), request);
  EXPECT_LT(largest_difference(share.gathered(virials, 6), ewald_atom_virials(system)), 1e-3);
}

TEST_F(Ranks, SeparateCommunicatorsSolveSeparateSystems) {
  const int group = rank_in() % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, group, 0, &half);
  system = random_ions(cube(14 + group, group == 0 ? "ppp" : "ppf"), 100, 9);
  {
    Solver solver(system.cell, shared_by(half, accurate_to(1e-5, Near::direct)));
    const Result result = evaluate_shared(solver, system, tiles(system, size_of(half)), {}, half);
    EXPECT_TRUE(meets(1e-5, system, result, ewald(system)));
  }
  MPI_Comm_free(&half);
}

TEST_F(Ranks, AnErrorOnOneRankReachesAllAndLeavesTheSolverUsable) {
  Solver solver(system.cell, options);
  const auto expect_refusal = [&](const System& bad, const char* cause) {
    EXPECT_TRUE(refuses([&] { evaluate_shared(solver, bad, owners); }, cause));
  };
  const int last = system.count() - 1;
  System lost = system;
  lost.positions.back() = std::numeric_limits<double>::quiet_NaN();
  expect_refusal(lost, "finite");
  const Result before = evaluate_shared(solver, system, owners);
  expect_refusal(lost, "finite");

  System overlapping = system;
  overlapping.move_to(last, system.position(0));
  expect_refusal(overlapping, "same place");

  Atoms broken;
  broken.count = rank_in() == size_of() - 1 ? 1 : 0;
  EXPECT_TRUE(refuses([&] { evaluate(solver, broken); }, "positions"));

  EXPECT_TRUE(identical(evaluate_shared(solver, system, owners), before));
}

}  // namespace
}  // namespace periodize::testing
