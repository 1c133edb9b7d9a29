// Symmetries of the Coulomb sum, on random cells with random contents.
#include <numeric>

#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

class Property : public ::testing::TestWithParam<int> {
 protected:
  static constexpr double accuracy = 1e-6;

  System random_system() {
    const Cell cell = box(random.uniform(8, 30), random.uniform(8, 30), random.uniform(8, 30),
                          all_boundaries[GetParam() % all_boundaries.size()]);
    const Vector tilt = random.in_cube(10);
    System ions = random_ions(tilted(cell, tilt[0], tilt[1], tilt[2]), 2 * (1 + random.below(150)),
                              GetParam());
    for (int atom = 0; atom < ions.count(); atom += 2) {
      ions.charges[atom] = random.uniform(0.1, 1.5);
      ions.charges[atom + 1] = -ions.charges[atom];
    }
    return ions;
  }

  static Result solved(const System& changed) {
    return solve(changed, accurate_to(accuracy, GetParam() % 3 == 0 ? Near::automatic : Near::fmm));
  }

  void expect_no_change(const System& changed) const {
    EXPECT_TRUE(meets(accuracy, system, solved(changed), exact));
  }

  void expect_forces_to_turn_with(const Matrix& map, const System& changed) const {
    Field turned = exact;
    turned.forces = transformed({system.cell, exact.forces, system.charges, {}}, map).positions;
    EXPECT_TRUE(meets(accuracy, system, solved(changed), turned));
  }

  Random random{static_cast<std::uint64_t>(GetParam())};
  System system = random_system();
  Field exact = ewald(system);
};

TEST_P(Property, Translation) {
  system.cell.origin = random.in_cube(1e4);
  expect_no_change(translated(system, random.in_cube(1e4)));
}

TEST_P(Property, AnyImageOfEachAtom) {
  System scattered = system;
  for (int atom = 0; atom < system.count(); ++atom) {
    for (int axis = 0; axis < 3; ++axis) {
      const int periods = system.cell.periodic[axis] ? random.below(2001) - 1000 : 0;
      scattered.move_to(atom, scattered.position(atom) + periods * system.cell.edges[axis]);
    }
  }
  expect_no_change(scattered);
}

TEST_P(Property, Rotation) {
  const Matrix rotation = random_rotation(random);
  expect_forces_to_turn_with(rotation, transformed(system, rotation));
}

TEST_P(Property, PermutedAxes) {
  const Matrix swap{{{0, 0, 1}, {0, 1, 0}, {1, 0, 0}}};
  System swapped = transformed(system, swap);
  std::swap(swapped.cell.edges[0], swapped.cell.edges[2]);
  std::swap(swapped.cell.periodic[0], swapped.cell.periodic[2]);
  expect_forces_to_turn_with(swap, swapped);
}

TEST_P(Property, OrderOfTheAtoms) {
  std::vector<int> order(system.count());
  std::iota(order.begin(), order.end(), 0);
  for (int last = system.count() - 1; last > 0; --last) {
    std::swap(order[last], order[random.below(last + 1)]);
  }
  const Result plain = solve(system, fixed_order(5));
  const Result shuffled = solve(selected(system, order), fixed_order(5));
  const System forces{system.cell, plain.forces, system.charges, {}};
  EXPECT_LT(largest_difference(shuffled.forces, selected(forces, order).positions), 1e-12);
  EXPECT_NEAR(shuffled.energy, plain.energy, 1e-11);
}

TEST_P(Property, Supercell) {
  std::array<int, 3> copies{};
  for (int axis = 0; axis < 3; ++axis) {
    copies[axis] = system.cell.periodic[axis] ? 2 + random.below(2) : 1;
  }
  const System large = replicated(system, copies);
  EXPECT_TRUE(meets(accuracy, large, solved(large), ewald_of_copies(system, copies)));
}

// Elastic constants are differences between separate runs, whose errors must cancel.
TEST_P(Property, ATinyStrainLeavesTheErrorAlone) {
  const auto error = [](const System& strained) {
    Options options = accurate_to(1e-4, Near::fmm);
    options.precision = Precision::full;
    return solve(strained, options).energy - ewald(strained).energy;
  };
  System salt = rattled(replicated(rock_salt(2.8), {3, 3, 3}), 0.1, GetParam());
  salt.cell.periodic[2] = GetParam() < 6 || GetParam() == 8;
  const Matrix map = strain(GetParam() % 6, 1e-7);
  EXPECT_NEAR(error(transformed(salt, map)), error(salt), 1e-8);
  system.cell.periodic = {true, true, true};
  EXPECT_NEAR(error(transformed(system, map)), error(system), 1e-8);
}

// SI units put r^-3 and q^2 beyond the range of single precision.
TEST_P(Property, Units) {
  const auto [metre, coulomb] =
      GetParam() % 2 == 0 ? std::pair{1e-10, 1.602176634e-19} : std::pair{1e15, 1e22};
  System converted = transformed(system, diagonal(metre, metre, metre));
  converted.charges = scaled(system.charges, coulomb);
  const double force_unit = std::pow(coulomb / metre, 2);
  Solver solver(converted.cell, accurate_to(1e-4 * force_unit, Near::fmm));
  Result result = evaluate(solver, converted);
  result.forces = scaled(result.forces, 1 / force_unit);
  result.potentials = scaled(result.potentials, metre / coulomb);
  result.energy /= force_unit * metre;
  EXPECT_TRUE(meets(1e-4, system, result, exact));
  EXPECT_TRUE(solver.report().mixed_precision);
}

INSTANTIATE_TEST_SUITE_P(Seed, Property, ::testing::Range(0, 9));

}  // namespace
}  // namespace periodize::testing
