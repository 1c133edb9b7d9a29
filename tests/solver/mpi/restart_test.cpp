// A saved state holds on another number of ranks.
#include "tests/solver/mpi/ranks.hpp"

namespace periodize::testing {
namespace {

TEST(SavedOnRanks, ContinuesOnOneRankAndBackOnAll) {
  Options options = accurate_to(1e-3, Near::fmm);
  options.precision = Precision::full;
  System system = drop_in_vapour(cube(800, "ppf"), 14, 150, 1);
  // The atoms keep their owners. If they changed them in every step, the solver could never measure
  // this fast a flow, and the grid's position would depend on the ranks even without a restart.
  const Owners owners = bricks(system, size_of());
  const auto step = [&](Solver& solver) {
    system = wrapped(translated(rattled(system, 0.02, 1), {0.9, -0.7, 0.5}));
    return evaluate_shared(solver, system, owners);
  };
  Solver unbroken(system.cell, shared_by(MPI_COMM_WORLD, options));
  for (int count = 0; count < 3; ++count) step(unbroken);

  Solver alone(system.cell, options);
  EXPECT_TRUE(alone.restore_state(unbroken.save_state()));
  Result expected = step(unbroken);
  EXPECT_LT(rms_difference(evaluate(alone, system).forces, expected.forces), 1e-12);

  Solver shared(system.cell, shared_by(MPI_COMM_WORLD, options));
  EXPECT_TRUE(shared.restore_state(alone.save_state()));
  expected = step(unbroken);
  const Result found = evaluate_shared(shared, system, dealt_at_random(system, size_of()));
  EXPECT_LT(rms_difference(found.forces, expected.forces), 1e-12);
}

TEST(SavedOnRanks, IsRefusedByAllIfOneHasAnotherText) {
  const System system = random_ions(cube(12), 50, 1);
  Solver alone(system.cell, fixed_order(4));
  evaluate(alone, system);
  Solver shared(system.cell, shared_by(MPI_COMM_WORLD, fixed_order(4)));
  EXPECT_EQ(shared.restore_state(rank_in() == 0 ? alone.save_state() : ""), size_of() == 1);
}

}  // namespace
}  // namespace periodize::testing
