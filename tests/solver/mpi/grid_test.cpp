// The tree is right on any grid, not only on those that the planner picks for small systems.
// A few atoms in many leaves make a lost or doubled link stand out far above the expansions' error.
#include "src/solver/common/levels.hpp"
#include "src/solver/planning/planner.hpp"
#include "src/solver/settings.hpp"
#include "src/solver/step/staging.hpp"
#include "tests/solver/mpi/ranks.hpp"

namespace periodize::testing {
namespace {

/// Splits each cell around each atom with this chance, from the highest level down.
Refinement random_refinement(const Plan& plan, const System& system, double chance) {
  const kernels::Frame frame = plan.frame(plan.lattice);
  std::vector<kernels::Key> keys;
  for (int atom = 0; atom < system.count(); ++atom) {
    const Vector x = system.position(atom);
    kernels::Point place = frame.place_of({x[0], x[1], x[2]});
    frame.wrap(place);
    keys.push_back(kernels::key_of(kernels::Sharing(place, {}).leaf(0, frame.leaves)));
  }
  Communicator alone(std::nullopt);
  const Levels levels = tree_levels(plan, range_of(keys, alone));
  Refinement refinement(highest_with_leaves(levels, plan));
  Random random(1);
  for (const kernels::Key key : keys) {
    for (int depth = refinement.top(); depth > 0 && random.uniform() < chance; --depth) {
      refinement.split(levels, depth, levels[depth].cell_at(kernels::cell_of(key)));
    }
  }
  return refinement;
}

/// An engine with the atoms of a system, dealt out to the ranks, on a grid of the test's choice.
class ForcedGrid {
 public:
  ForcedGrid(const System& system, const Owners& owners, const kernels::Index& leaves, int order,
             Mirrors mirrors, std::optional<double> chance_of_a_split = std::nullopt)
      : share_(system, owners), lattice_(reduced_lattice(system.cell)) {
    periodize::Input input = staging_.input(share_.atoms(), false);
    input.wants_atom_virials = true;
    std::vector<double> storage;
    const Census census(lattice_, staging_.on_host(input, storage), context_.ranks);
    Plan plan = Planner(census, lattice_, fixed_order(order)).cheapest(1, false);
    for (int a = 0; a < lattice_.periods; ++a) {
      plan.leaves[a] = leaves[a];
    }
    plan.open_side = side;
    plan.opening = 0.68;
    plan.smooth = 0.2 * plan.leaf_heights().minCoeff();
    plan.close = 0.6;
    plan.mirrors = mirrors;
    if (chance_of_a_split) plan.refinement = random_refinement(plan, system, *chance_of_a_split);
    engine_ = Engine::make(context_, plan);
    engine_->place(lattice_, input);
  }

  Result sum() {
    const auto count = static_cast<std::size_t>(share_.atoms().count);
    std::vector<double> forces(3 * count);
    std::vector<double> potentials(count);
    Request request;
    request.forces = forces.data();
    request.potentials = potentials.data();
    const Output output = staging_.output(share_.atoms(), request);
    const Totals totals = engine_->sum({true}).totals;
    engine_->deliver(output);
    staging_.finish(output, request);
    return {{share_.gathered(potentials, 1), {}, share_.gathered(forces, 3), totals.energy},
            totals.virial};
  }

  /// After `sum`.
  std::vector<double> atom_virials() {
    kernels::Mirrored<double> virials(context_.device, "virials");
    const std::int64_t size = 6 * std::int64_t{share_.atoms().count};
    engine_->deliver_atom_virials(1.0, virials.resize(size));
    const double* values = virials.download();
    return share_.gathered({values, values + size}, 6);
  }

  static constexpr double side = 4.0;

 private:
  Share share_;
  Lattice lattice_;
  Context context_{Communicator(MPI_Comm_c2f(MPI_COMM_WORLD), gpu_aware),
                   kernels::Device(chosen_variant(), 0),
                   {}};
  Staging staging_{context_};
  std::unique_ptr<Engine> engine_;
};

struct Grid {
  const char* boundary;
  kernels::Index leaves;
  double tilt;  ///< in leaves
};

System ions_in(const Grid& grid, int count, int seed) {
  const auto& [boundary, leaves, tilt] = grid;
  const double side = ForcedGrid::side;
  const Cell cell = box(side * leaves[0], side * leaves[1], side * leaves[2], boundary);
  return random_ions(tilted(cell, side * tilt, -side * tilt, 0), count, seed);
}

Owners owners_by_seed(const System& system, int seed) {
  return seed % 2 == 0 ? bricks(system, size_of()) : dealt_at_random(system, size_of());
}

// Odd counts split unevenly, and short axes join images while long ones still have many cells.
TEST(AnyGrid, GivesTheCoulombSum) {
  int seed = 0;
  for (const auto& [boundary, leaves, tilt] :
       {Grid{"ppp", {1, 1, 1}, 0.3}, Grid{"ppp", {2, 3, 5}, 0.0}, Grid{"ppp", {7, 9, 11}, 2.0},
        Grid{"ppp", {1, 13, 2}, 0.4}, Grid{"ppp", {30, 15, 14}, 0.0}, Grid{"ppf", {5, 1, 9}, 0.3},
        Grid{"ppf", {13, 22, 3}, 4.0}, Grid{"pff", {3, 12, 5}, 0.0}, Grid{"pff", {44, 2, 2}, 0.0},
        Grid{"fff", {17, 4, 9}, 0.0}}) {
    SCOPED_TRACE(++seed);
    const System system = ions_in({boundary, leaves, tilt}, 15, seed);
    const Field exact = ewald(system);
    const Owners owners = owners_by_seed(system, seed);
    const Result result = ForcedGrid(system, owners, leaves, 14, Mirrors::never).sum();
    EXPECT_LT(rms_difference(result.forces, exact.forces), 1e-3 * rms(exact.forces));
    EXPECT_LT(largest_difference(result.potentials, exact.potentials), 2e-5);
    EXPECT_NEAR(result.energy, exact.energy, 2e-5);
    EXPECT_NEAR(result.virial[0] + result.virial[1] + result.virial[2], exact.energy, 1e-4);
  }
}

// A pair that is lost or doubled would change a potential by at least 5e-3.
TEST(AnyGrid, LeavesOnAnyLevelsGiveTheCoulombSum) {
  int seed = 0;
  for (const auto& [boundary, leaves, tilt] :
       {Grid{"ppp", {16, 16, 16}, 0.0}, Grid{"ppp", {7, 9, 22}, 2.0}, Grid{"ppp", {4, 30, 4}, 0.0},
        Grid{"ppf", {13, 22, 3}, 0.0}, Grid{"pff", {8, 12, 25}, 0.0},
        Grid{"fff", {17, 14, 29}, 0.0}}) {
    SCOPED_TRACE(++seed);
    const System system = ions_in({boundary, leaves, tilt}, 41, seed);
    const Field exact = ewald(system);
    const Owners owners = owners_by_seed(system, seed);
    ForcedGrid grid(system, owners, leaves, 15, seed % 3 == 1 ? Mirrors::always : Mirrors::never,
                    0.4);
    const Result result = grid.sum();
    EXPECT_LT(rms_difference(result.forces, exact.forces), 1e-5);
    EXPECT_LT(largest_difference(result.potentials, exact.potentials), 1e-4);
    EXPECT_NEAR(result.virial[0] + result.virial[1] + result.virial[2], exact.energy, 5e-4);
    if (seed % 3 != 1) continue;
    EXPECT_LT(largest_difference(grid.atom_virials(), ewald_atom_virials(system)), 5e-4);
  }
}

// At a low order, any link that differed would show far above rounding. The long axes have planes
// from which the virial measures its arms.
TEST(AnyGrid, MirrorImagesGiveWhatRotationsGive) {
  int seed = 0;
  for (const auto& [boundary, leaves, tilt] :
       {Grid{"ppp", {2, 3, 5}, 0}, Grid{"ppp", {7, 8, 6}, 0}, Grid{"ppp", {1, 70, 2}, 0},
        Grid{"ppf", {5, 1, 9}, 0}, Grid{"pff", {3, 4, 45}, 0}, Grid{"fff", {9, 4, 6}, 0}}) {
    SCOPED_TRACE(++seed);
    const double side = ForcedGrid::side;
    const System system =
        random_ions(box(side * leaves[0], side * leaves[1], side * leaves[2], boundary), 151, seed);
    const Owners owners = bricks(system, size_of());
    ForcedGrid rotated(system, owners, leaves, 2 + seed, Mirrors::never);
    ForcedGrid mirrored(system, owners, leaves, 2 + seed, Mirrors::always);
    const Result expected = rotated.sum();
    const Result found = mirrored.sum();
    EXPECT_EQ(found.forces == expected.forces, chosen_variant() == kernels::Variant::teams);
    EXPECT_LT(largest_difference(found.forces, expected.forces), 1e-12);
    EXPECT_LT(largest_difference(found.potentials, expected.potentials), 1e-12);
    EXPECT_LT(largest_difference(found.virial, expected.virial), 1e-10);
    EXPECT_LT(largest_difference(mirrored.atom_virials(), rotated.atom_virials()), 1e-10);
  }
}

}  // namespace
}  // namespace periodize::testing
