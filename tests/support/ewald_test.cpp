// The reference sums against published constants and exact identities.
#include "tests/support/ewald.hpp"

#include <gtest/gtest.h>

#include "tests/support/builders.hpp"
#include "tests/support/pi.hpp"

namespace periodize::testing {
namespace {

TEST(Ewald, GivesMadelungConstants) {
  EXPECT_NEAR(ewald(rock_salt(1)).potentials[0], -rock_salt_madelung, 1e-13);
  EXPECT_NEAR(ewald(caesium_chloride(1)).potentials[0], -caesium_chloride_madelung, 1e-13);
  EXPECT_NEAR(ewald(zincblende(1)).potentials[0], -zincblende_madelung, 1e-13);
  EXPECT_NEAR(ewald(square_layer(1)).potentials[0], -square_layer_madelung, 1e-13);
  EXPECT_NEAR(ewald(alternating_chain(1)).potentials[0], -chain_madelung, 1e-13);
}

TEST(Ewald, NeutralisesALoneChargeWithABackground) {
  EXPECT_NEAR(ewald(cube(1), {0.3, 0.1, 7.0}, {1}).potentials[0], wigner_potential, 1e-13);
}

TEST(Ewald, ASlabIsASheetFromAfar) {
  const Field field = ewald(box(2, 3, 1, "ppf"), {0, 0, 0, 0.4, 0.7, 25}, {1, 0});
  EXPECT_NEAR(field.potentials[1], -2 * pi * 25 / 6, 1e-12);
  EXPECT_NEAR(field.fields[5], 2 * pi / 6, 1e-13);
}

TEST(Ewald, AWireIsALineFromAfar) {
  for (const double radius : {11.5, 12.5}) {  // on each side of the change of method
    const Field field = ewald(cube(2, "ffp"), {0, 0, 0, radius, 0, 0.7}, {1, 0});
    EXPECT_NEAR(field.potentials[1], -std::log(radius / 2), 1e-13);
    EXPECT_NEAR(field.fields[3], 1 / radius, 1e-13);
  }
}

class EwaldInEachGeometry : public ::testing::TestWithParam<const char*> {
 protected:
  static System ions(int count) {
    return random_ions(tilted(box(5, 6, 7, GetParam()), 7, -2, 1), count, 1);
  }
};

TEST_P(EwaldInEachGeometry, ForcesAreTheGradientOfAChargedCellsEnergy) {
  System system = ions(11);
  system.pairs = {{0, 1, 0.25}};
  const Vector start = system.position(0);
  const Vector step{2e-5, -1e-5, 3e-5};
  const double work = dot(vector_at(ewald(system).forces, 0), step);
  system.move_to(0, start - step);
  const double before = ewald(system).energy;
  system.move_to(0, start + step);
  EXPECT_NEAR((before - ewald(system).energy) / 2, work, 1e-13);
}

TEST_P(EwaldInEachGeometry, ATurnedSupercellHasTheSamePotentials) {
  const System system = ions(10);
  const auto copies = [&](int axis) { return system.cell.periodic[axis] ? 2 + axis % 2 : 1; };
  Random random(2);
  const Field small = ewald(system);
  const Field large = ewald(
      transformed(replicated(system, {copies(0), copies(1), copies(2)}), random_rotation(random)));
  for (int atom = 0; atom < system.count(); ++atom) {
    EXPECT_NEAR(large.potentials[atom], small.potentials[atom], 1e-12);
  }
}

TEST_P(EwaldInEachGeometry, AScaledPairLosesItsShareOfTheNearestImage) {
  System system = ions(10);
  const int added = system.add(system.position(0) + Vector{0.3, 0.4, 0}, -2.0);
  system = wrapped(system);
  const double whole = ewald(system).energy;
  system.pairs = {{added, 0, 0.25}};
  EXPECT_NEAR(ewald(system).energy - whole, 0.75 * 2.0 / 0.5, 1e-12);
}

TEST_P(EwaldInEachGeometry, AVeryCloseExcludedPairActsAsOneCharge) {
  System system = ions(10);
  const Field merged = ewald(system);
  system.charges[0] = 3.0;
  system.pairs = {{0, system.add(system.position(0) + Vector{1e-13, 0, 0}, -2.0), 0.0}};
  const Field split = ewald(system);
  EXPECT_NEAR(split.energy, merged.energy, 1e-12);
  EXPECT_NEAR(split.fields[0], merged.fields[0], 1e-12);
}

TEST_P(EwaldInEachGeometry, TheVirialsTraceIsTheEnergy) {
  const System system = ions(7);
  const std::vector<double> virials = ewald_atom_virials(system);
  EXPECT_NEAR(virials[0] + virials[1] + virials[2], ewald(system).potentials[0] / 2, 1e-10);
}

INSTANTIATE_TEST_SUITE_P(, EwaldInEachGeometry,
                         ::testing::Values("ppp", "ppf", "pfp", "fpp", "pff", "fpf", "ffp", "fff"),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace periodize::testing
