// The Ewald split: the solver's sum and a real-space sum add up to the whole.
#include "tests/solver/harness.hpp"
#include "tests/support/pi.hpp"

namespace periodize::testing {
namespace {

Options split_at(double g, double accuracy) {
  Options options = accurate_to(accuracy);
  options.splitting = g;
  return options;
}

/// The whole sum less erfc(g r) / r of all pairs and images. Pairs in one place get the limit.
Field long_range_part(const System& system, double g) {
  Field field = ewald(system);
  const double range = 6 / g;
  std::array<int, 3> reach{};
  for (int a = 0; a < 3; ++a) {
    const Matrix& edges = system.cell.edges;
    const Vector normal = cross(edges[(a + 1) % 3], edges[(a + 2) % 3]);
    const double height = std::abs(dot(edges[a], normal)) / length(normal);
    reach[a] = system.cell.periodic[a] ? 1 + static_cast<int>(range / height) : 0;
  }
  std::vector<Vector> images;
  for (int x = -reach[0]; x <= reach[0]; ++x) {
    for (int y = -reach[1]; y <= reach[1]; ++y) {
      for (int z = -reach[2]; z <= reach[2]; ++z) {
        images.push_back(system.cell.edges * Vector{1.0 * x, 1.0 * y, 1.0 * z});
      }
    }
  }
  field.energy = 0;
  for (int i = 0; i < system.count(); ++i) {
    for (int j = 0; j < system.count(); ++j) {
      const Vector apart = system.position(i) - system.position(j);
      for (const Vector& image : images) {
        const Vector d = apart + image;
        const double r = length(d);
        if (r == 0 && i != j) field.potentials[i] += system.charges[j] * 2 * g / std::sqrt(pi);
        if (r == 0 || r > range) continue;
        const double energy = std::erfc(g * r) / r;
        const double push = (energy + 2 * g / std::sqrt(pi) * std::exp(-g * g * r * r)) / (r * r);
        field.potentials[i] -= system.charges[j] * energy;
        for (int a = 0; a < 3; ++a) {
          field.forces[3 * i + a] -= system.charges[i] * system.charges[j] * push * d[a];
        }
      }
    }
    field.energy += 0.5 * system.charges[i] * field.potentials[i];
  }
  return field;
}

class Splitting : public ::testing::TestWithParam<const char*> {};

TEST_P(Splitting, MeetsTheAccuracyWithOverlapAndNetCharge) {
  System system = random_ions(tilted(box(24, 19, 22, GetParam()), 4, -3, 2), 200, 1);
  system.add(system.position(3), 1.0);
  system.add(system.position(4) + Vector{0.05, 0.1, 0}, -0.5);
  system = wrapped(system);
  for (const double g : {0.3, 0.9}) {
    const Field exact = long_range_part(system, g);
    for (const double accuracy : {1e-4, 1e-6, 1e-10}) {
      EXPECT_TRUE(meets(accuracy, system, solve(system, split_at(g, accuracy)), exact)) << g;
    }
  }
}

TEST(SplittingWithWideLeaves, MeetsTheAccuracy) {
  System system = wrapped(drop_in_vapour(cube(400, "fff"), 21, 150, 1));
  system.pairs.clear();
  Log log;
  Options options = log.attached_to(split_at(0.5, 1e-4));
  options.near = Near::fmm;
  EXPECT_TRUE(meets(1e-4, system, solve(system, options), long_range_part(system, 0.5)));
  EXPECT_NE(log.notes.at(0).find("wider leaves"), std::string::npos) << log.notes[0];
}

TEST_P(Splitting, MayReachOverSeveralCells) {
  const System system = wrapped(random_ions(box(6, 5, 9, GetParam()), 8, 2));
  EXPECT_TRUE(
      meets(1e-7, system, solve(system, split_at(0.2, 1e-7)), long_range_part(system, 0.2)));
}

TEST_P(Splitting, ForcesAndVirialAreDerivativesOfTheEnergy) {
  const System system = random_ions(cube(26, GetParam()), 400, 3, 0.3);
  Options options = fixed_order(4);
  options.splitting = 0.35;
  Solver solver(system.cell, options);
  const Result result = evaluate(solver, system);
  EXPECT_TRUE(forces_are_the_gradient(solver, system));
  if (!system.cell.periodic[0]) return;
  EXPECT_NEAR(result.virial[0], virial_xx_by_differences(solver, system), 1e-5);
}

INSTANTIATE_TEST_SUITE_P(, Splitting, ::testing::ValuesIn(distinct_boundaries), text_name);

TEST(SplitSum, StaysAccurateInAShrinkingCell) {
  System start = water(cube(21), 5);
  start.pairs.clear();
  Solver solver(start.cell, split_at(0.42, 1e-5));
  for (const double scale : {1.0, 0.97, 0.92, 0.85}) {
    const System system = wrapped(transformed(start, diagonal(scale, scale, scale)));
    EXPECT_TRUE(meets(1e-5, system, evaluate(solver, system), long_range_part(system, 0.42)));
  }
}

TEST(SplitSum, RefusesWhatItCannotSum) {
  const System system = water(cube(9), 6);
  EXPECT_TRUE(refuses([&] { solve(system, split_at(0.3, 1e-5)); }, "real-space part"));
  EXPECT_TRUE(refuses([&] { solve(system, split_at(-1, 1e-5)); }, "splitting parameter"));
  const System ions = random_ions(cube(9), 10, 7);
  EXPECT_TRUE(refuses([&] { solve(ions, split_at(1e-4, 1e-12)); }, "raise the splitting"));
}

}  // namespace
}  // namespace periodize::testing
