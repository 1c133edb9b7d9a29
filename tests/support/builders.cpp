#include "tests/support/builders.hpp"

#include <algorithm>
#include <stdexcept>

#include "tests/support/lattice.hpp"

namespace periodize::testing {
namespace {

constexpr double water_spacing = 3.1;

void add_water_molecule(System& system, const Vector& oxygen, Random& random) {
  constexpr double hydrogen_charge = 0.4238;
  const Matrix turn = random_rotation(random);
  const int first = system.add(oxygen, -2 * hydrogen_charge);
  system.add(oxygen + turn * Vector{0.8165, 0.5774, 0}, hydrogen_charge);
  system.add(oxygen + turn * Vector{-0.8165, 0.5774, 0}, hydrogen_charge);
  system.pairs.insert(
      system.pairs.end(),
      {{first, first + 1, 0.0}, {first, first + 2, 0.0}, {first + 1, first + 2, 0.0}});
}

// Cations on a face-centred cubic lattice, each with an anion at `offset` cube edges from it.
System face_centred(const Vector& offset, double distance) {
  const double width = distance / length(offset);
  System system;
  system.cell = cube(width);
  for (const Vector& site : {Vector{0, 0, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}) {
    system.add(width * site, 1.0);
    system.add(width * (site + offset), -1.0);
  }
  return wrapped(system);
}

}  // namespace

System random_ions(const Cell& cell, int count, std::uint64_t seed, double closest) {
  const Lattice lattice(cell);
  Random random(seed);
  System system;
  system.cell = cell;
  std::vector<Point> placed;
  for (int attempt = 0; system.count() < count; ++attempt) {
    if (attempt > 1000 * count) {
      throw std::invalid_argument("random_ions: the cell is too small for so many ions");
    }
    const Vector position =
        cell.origin + cell.edges * Vector{random.uniform(), random.uniform(), random.uniform()};
    const Point point(position.data());
    if (std::all_of(placed.begin(), placed.end(), [&](const Point& other) {
          return lattice.wrapped(point - other).squaredNorm() >= closest * closest;
        })) {
      placed.push_back(point);
      system.add(position, system.count() % 2 == 0 ? 1.0 : -1.0);
    }
  }
  return system;
}

System water(const Cell& cell, std::uint64_t seed) {
  std::array<int, 3> sites{};
  for (int axis = 0; axis < 3; ++axis) {
    const Vector normal = cross(cell.edges[(axis + 1) % 3], cell.edges[(axis + 2) % 3]);
    const double depth = std::abs(dot(cell.edges[axis], normal)) / length(normal);
    sites[axis] = std::max(1, static_cast<int>((depth / water_spacing) + 0.1));
  }
  Random random(seed);
  System system;
  system.cell = cell;
  for (int a = 0; a < sites[0]; ++a) {
    for (int b = 0; b < sites[1]; ++b) {
      for (int c = 0; c < sites[2]; ++c) {
        const Vector fractions{(a + 0.2) / sites[0], (b + 0.2) / sites[1], (c + 0.2) / sites[2]};
        add_water_molecule(system, cell.origin + cell.edges * fractions + random.in_cube(0.2),
                           random);
      }
    }
  }
  return system;
}

System droplet(const Vector& centre, double radius, std::uint64_t seed) {
  Cell cell = cube((2 * radius) + water_spacing, "fff");
  cell.origin = centre - cell.edges * Vector{0.5, 0.5, 0.5};
  const System block = water(cell, seed);
  std::vector<int> inside;
  for (int oxygen = 0; oxygen < block.count(); oxygen += 3) {
    if (length(block.position(oxygen) - centre) < radius) {
      inside.insert(inside.end(), {oxygen, oxygen + 1, oxygen + 2});
    }
  }
  return selected(block, inside);
}

System droplets(const Cell& cell, double radius, std::uint64_t seed) {
  System system;
  system.cell = cell;
  for (const Vector& site : {Vector{0, 0, 0}, {0.1, 0.5, 0.55}, {0.5, 0.05, 0.45}, {0.6, 0.5, 0}}) {
    system.add(droplet(cell.origin + cell.edges * site, radius, seed++));
  }
  return system;
}

System drop_in_vapour(const Cell& cell, double radius, int molecules, std::uint64_t seed) {
  const Vector centre = cell.origin + cell.edges * Vector{0.5, 0.5, 0.5};
  System system = droplet(centre, radius, seed);
  system.cell = cell;
  const System molecule = selected(system, {0, 1, 2});
  const System places = random_ions(cell, molecules, seed, 5.0);
  for (int k = 0; k < places.count(); ++k) {
    if (length(places.position(k) - centre) < radius + 5) continue;
    system.add(translated(molecule, places.position(k) - molecule.position(0)));
  }
  return system;
}

System rock_salt(double distance) {
  return face_centred({0.5, 0, 0}, distance);
}

System zincblende(double distance) {
  return face_centred({0.25, 0.25, 0.25}, distance);
}

System caesium_chloride(double distance) {
  const double half = distance / std::sqrt(3.0);
  return {cube(2 * half), {0, 0, 0, half, half, half}, {1, -1}, {}};
}

System square_layer(double distance) {
  const double d = distance;
  return {cube(2 * d, "ppf"), {0, 0, 0, d, 0, 0, d, d, 0, 0, d, 0}, {1, -1, 1, -1}, {}};
}

System alternating_chain(double distance) {
  return {cube(2 * distance, "ffp"), {0, 0, 0, 0, 0, distance}, {1, -1}, {}};
}

}  // namespace periodize::testing
