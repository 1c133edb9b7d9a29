// The energy is a smooth function of the positions, and the forces are its gradient.
#include <algorithm>

#include "tests/solver/harness.hpp"

namespace periodize::testing {
namespace {

/// Moves one extra charge about among fixed ones. A faint counterweight moves the other way, so
/// that the grid, which follows the mean displacement, stays where it is.
class Drag {
 public:
  Drag(System host, const Vector& start, const Options& options, bool full_precision = false)
      : system_(std::move(host)),
        atom_(system_.add(start, 1.0)),
        counterweight_(system_.add(system_.cell.edges * Vector{0.63, 0.71, 0.59}, 1e-12)),
        solver_(system_.cell, options) {
    request_.full_precision = full_precision;
    rms_force_ = rms(evaluate(solver_, system_, request_).forces);
  }

  /// The fractions of `path` at which the energy changes by more than the force accounts for.
  std::vector<double> jumps(const Vector& start, const Vector& path, double smallest_jump = 1e-7) {
    const auto sample = [&](double t) { return sample_at(start + t * path, path, t); };
    const int segments = static_cast<int>(length(path) / 0.7) + 1;
    std::vector<std::array<Sample, 3>> pending;
    std::vector<double> found;
    Sample last = sample(0);
    for (int segment = 0; segment < segments; ++segment) {
      pending.push_back(
          {last, sample((segment + 0.5) / segments), sample((segment + 1.0) / segments)});
      last = pending.back()[2];
      while (!pending.empty()) {
        const auto [a, middle, b] = pending.back();
        pending.pop_back();
        const double work = (b.t - a.t) * (a.force + 4 * middle.force + b.force) / 6;
        if (std::abs(b.energy - a.energy + work) < smallest_jump) {
          continue;
        }
        if ((b.t - a.t) * length(path) < step / 2) {
          found.push_back(middle.t);
        } else {
          pending.push_back({middle, sample((middle.t + b.t) / 2), b});
          pending.push_back({a, sample((a.t + middle.t) / 2), middle});
        }
      }
    }
    return found;
  }

  /// The gap between the force and a difference quotient of the energy, over the RMS force.
  double mismatch(const Vector& point, const Vector& direction) {
    const System before = system_;
    make_room_at(point);
    const auto at = [&](double steps) {
      return sample_at(point + steps * step * direction, direction, 0);
    };
    const double slope =
        (8 * (at(1).energy - at(-1).energy) - (at(2).energy - at(-2).energy)) / (12 * step);
    const double gap = std::abs(slope + at(0).force);
    system_ = before;
    return gap / rms_force_;
  }

 private:
  static constexpr double step = 1e-3;

  struct Sample {
    double t;
    double energy;
    double force;
  };

  Sample sample_at(const Vector& point, const Vector& direction, double t) {
    move(atom_, point);
    const Result result = evaluate(solver_, wrapped(system_), request_);
    const Vector force = vector_at(result.forces, atom_) - vector_at(result.forces, counterweight_);
    return {t, result.energy, dot(force, direction)};
  }

  void move(int atom, const Vector& point) {
    system_.move_to(counterweight_,
                    system_.position(counterweight_) + system_.position(atom) - point);
    system_.move_to(atom, point);
  }

  // A close neighbour would bend the energy too sharply for a difference quotient.
  void make_room_at(const Vector& point) {
    for (int atom = 0; atom < atom_; ++atom) {
      const Vector offset = system_.position(atom) - point;
      if (length(offset) < 1.0) {
        move(atom, point + (1.0 / length(offset)) * offset);
      }
    }
  }

  System system_;
  int atom_, counterweight_;
  Solver solver_;
  Request request_;
  double rms_force_ = 0.0;
};

Options hard_cells() {
  Options options = fixed_order(6);
  options.smooth = 0.0;
  return options;
}

/// Ions with a free channel along each edge through the point with the fractions `crossing`.
constexpr Vector crossing{0.31, 0.27, 0.36};

System ions_with_channels(const Cell& cell, int count) {
  const System ions = random_ions(cell, count, 1, 2.0);
  std::vector<int> kept;
  for (int atom = 0; atom < count; ++atom) {
    const Vector offset = ions.position(atom) - cell.edges * crossing;
    if (std::all_of(cell.edges.begin(), cell.edges.end(), [&](const Vector& edge) {
          return length(cross(offset, edge)) > 3 * length(edge);
        })) {
      kept.push_back(atom);
    }
  }
  return selected(ions, kept);
}

class Smoothness : public ::testing::TestWithParam<Case> {
 protected:
  // Where the leaves lie is the solver's business, so the jumps of hard cells give them away.
  std::array<std::vector<double>, 3> jumps_along_the_edges(Drag& drag) const {
    std::array<std::vector<double>, 3> jumps;
    for (int axis = 0; axis < 3; ++axis) {
      Vector fractions = crossing;
      fractions[axis] = 0.0;
      jumps[axis] = drag.jumps(edges * fractions, edges[axis]);
    }
    return jumps;
  }

  System host = GetParam().build();
  Matrix edges = host.cell.edges;
  Drag smooth{host, edges* crossing, fixed_order(6)};
  Drag hard{host, edges* crossing, hard_cells()};
};

TEST_P(Smoothness, TheEnergyHasNoJumpAcrossTheCell) {
  for (const std::vector<double>& jumps : jumps_along_the_edges(smooth)) {
    EXPECT_EQ(jumps, std::vector<double>{});
  }
}

TEST_P(Smoothness, ForcesMatchDifferencesOnFacesEdgesAndCornersUnlessCellsAreHard) {
  const auto faces = jumps_along_the_edges(hard);
  std::size_t most = 0;
  for (const std::vector<double>& along_axis : faces) {
    ASSERT_FALSE(along_axis.empty()) << "hard cells must make the energy jump";
    most = std::max(most, along_axis.size());
  }
  const Vector direction{0.6, 0.64, 0.48};
  for (std::size_t face = 0; face < most; ++face) {
    // One, two and three bits put the atom on a face, an edge and a corner.
    for (unsigned axes = 1; axes < 8; ++axes) {
      Vector fractions = crossing;
      for (unsigned axis = 0; axis < 3; ++axis) {
        if ((axes >> axis & 1U) != 0) {
          fractions[axis] = faces[axis][face % faces[axis].size()];
        }
      }
      SCOPED_TRACE(::testing::PrintToString(fractions));
      EXPECT_LT(smooth.mismatch(edges * fractions, direction), 1e-7);
      EXPECT_GT(hard.mismatch(edges * fractions, direction), 1e-5);
    }
  }
}

TEST_P(Smoothness, ForcesMatchDifferencesOnTheCellsBoundary) {
  for (const Vector& fractions :
       {Vector{0, crossing[1], crossing[2]}, Vector{crossing[0], crossing[1], 1}, Vector{1, 0, 0.5},
        Vector{}}) {
    EXPECT_LT(smooth.mismatch(edges * fractions, {0.48, 0.6, 0.64}), 1e-7);
  }
}

INSTANTIATE_TEST_SUITE_P(
    , Smoothness,
    ::testing::Values(
        Case{"bulk", [] { return ions_with_channels(cube(30), 900); }},
        Case{"tilted", [] { return ions_with_channels(tilted(box(28, 30, 32), 6, -5, 7), 900); }},
        Case{"slab", [] { return ions_with_channels(box(24, 24, 40, "ppf"), 900); }},
        Case{"wire", [] { return ions_with_channels(box(36, 36, 20, "ffp"), 900); }},
        Case{"cluster", [] { return ions_with_channels(cube(40, "fff"), 2000); }}),
    case_name);

// Along open axes the tree grows with the atoms. A slab or wire then sums some images differently,
// which must change the energy by less than a hundredth of the accuracy times 1 Angstrom.
TEST(SmoothEnergy, AnEvaporatingAtomMeetsNoJump) {
  const Vector start{13, 13, 13};
  const Vector path{20, 9, 35};
  for (const auto& [boundary, smallest_jump] :
       {std::pair{"ppf", 1e-6}, {"ffp", 1e-6}, {"fff", 1e-7}}) {
    Log log;
    Drag drag(random_ions(cube(10, boundary), 61, 2), start,
              log.attached_to(accurate_to(1e-4, Near::fmm)), true);
    EXPECT_EQ(drag.jumps(start, path, smallest_jump), std::vector<double>{}) << boundary;
    EXPECT_EQ(log.notes.size() > 1, smallest_jump > 1e-7) << "the log tells of the growth";
  }
}

TEST(SmoothEnergy, AnAtomThatCondensesMeetsNoJumpBetweenLeavesOfDifferentLevels) {
  const Vector start{200, 207, 140};
  Log log;
  Drag drag(drop_in_vapour(cube(400), 11, 60, 1), start, log.attached_to(fixed_order(4)));
  EXPECT_EQ(drag.jumps(start, {3, -4, 46}), std::vector<double>{});
  ASSERT_EQ(log.notes.size(), 1U);
  EXPECT_NE(log.notes[0].find("wider leaves"), std::string::npos) << log.notes[0];
}

TEST(SmoothEnergy, NearDirectHasNoJumpEither) {
  const System host = ions_with_channels(cube(16), 100);
  const Vector start = host.cell.edges * crossing;
  Drag drag(host, start, fixed_order(6, Near::direct));
  for (const Vector& edge : host.cell.edges) {
    EXPECT_EQ(drag.jumps(start, edge), std::vector<double>{});
  }
}

TEST(SmoothEnergy, ALineSearchCanAskForFullPrecision) {
  const System host = ions_with_channels(cube(24), 500);
  const Vector start = host.cell.edges * crossing;
  EXPECT_GT(Drag(host, start, accurate_to(1e-4)).mismatch(start, {1, 0, 0}), 1e-7);
  EXPECT_LT(Drag(host, start, accurate_to(1e-4), true).mismatch(start, {1, 0, 0}), 1e-7);
}

// Moving all atoms at once tests the force on each, those shared between leaves included.
TEST(SmoothEnergy, AllForcesAreTheGradientWithExclusionsAndAnyWidth) {
  for (const char* boundary : distinct_boundaries) {
    const System system = water(tilted(cube(25, boundary), 3, 4, -5), 3);
    for (const double width : {0.1, 1.0}) {
      Options options = fixed_order(4);
      options.smooth = width;
      Solver solver(system.cell, options);
      EXPECT_TRUE(forces_are_the_gradient(solver, system)) << boundary << ", width " << width;
      EXPECT_EQ(solver.report().smooth, width);
    }
  }
}

}  // namespace
}  // namespace periodize::testing
