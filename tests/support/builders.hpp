// Seeded test systems. Lengths are in Angstrom and charges in elementary charges, so that an
// accuracy means what it means in LAMMPS. Each fills the cell's edges, periodic or not.
#pragma once

#include <cstdint>

#include "tests/support/system.hpp"

namespace periodize::testing {

inline constexpr double rock_salt_madelung = 1.747564594633182;
inline constexpr double caesium_chloride_madelung = 1.762674773070988;
inline constexpr double zincblende_madelung = 1.63805505338879;
inline constexpr double square_layer_madelung = 1.615542626712825;
inline constexpr double chain_madelung = 1.3862943611198906;  // 2 ln 2
/// The potential on a unit charge in a unit cube with its neutralising background.
inline constexpr double wigner_potential = -2.837297479480619;

/// Charges of +1 and -1 by turns, placed at random but no closer than `closest`.
System random_ions(const Cell& cell, int count, std::uint64_t seed, double closest = 1.0);

/// SPC/E molecules (O, H, H) at about the liquid's density, whole, with their three pairs
/// excluded. In a cell with an open edge this is a film.
System water(const Cell& cell, std::uint64_t seed);

/// A ball of water in open space.
System droplet(const Vector& centre, double radius, std::uint64_t seed);

/// Four balls of water, spread over the cell; one lies across its corner.
System droplets(const Cell& cell, double radius, std::uint64_t seed);

/// A ball of water in the middle of the cell, and about this many molecules all around it.
System drop_in_vapour(const Cell& cell, double radius, int molecules, std::uint64_t seed);

/// Unit cells whose nearest neighbours are `distance` apart.
System rock_salt(double distance);
System caesium_chloride(double distance);
System zincblende(double distance);
System square_layer(double distance);
System alternating_chain(double distance);

}  // namespace periodize::testing
