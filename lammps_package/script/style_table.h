#ifndef LMP_PERIODIZE_STYLE_TABLE_H
#define LMP_PERIODIZE_STYLE_TABLE_H

#include <cstdint>
#include <optional>
#include <string>

/// What each of LAMMPS's styles needs from the Coulomb sum and from the pair style.
namespace LAMMPS_NS::Periodize_NS {

enum class Kind : std::uint8_t { compute, fix, bond, dump, command };

namespace Need {
inline constexpr unsigned nothing = 0;
/// The pair style's share of Coulomb, as it is with an Ewald sum.
inline constexpr unsigned share = 1;
/// That share, if its keywords name only one of the terms pair and kspace.
inline constexpr unsigned terms = 2;
/// That share, if the pair style has a scale for its Coulomb term.
inline constexpr unsigned scale = 4;
/// The script's cutoffs for all atom types: in the pair style, for ghosts, and in lists of its own.
inline constexpr unsigned cutoffs = 8;
/// Those, and the pair style's neighbor list as LAMMPS builds it.
inline constexpr unsigned lists = 16;
/// A Coulomb sum that stays right when atom types become charged during a run.
inline constexpr unsigned charges = 32;
/// Double precision, as it takes differences of nearby forces or stresses.
inline constexpr unsigned digits = 64;
/// Double precision whenever the energy is asked for, as it takes differences of nearby energies.
inline constexpr unsigned energy_digits = 128;
/// A tight accuracy, as it takes derivatives of the forces, which magnify their error.
inline constexpr unsigned curvature = 256;
/// The same solver parameters throughout a run, as it compares energies of different steps.
inline constexpr unsigned fixed_plan = 512;
/// For scripts/check-style-table alone: its source looks as if it needed more than it does.
inline constexpr unsigned checked = 1024;
}  // namespace Need

/// Empty for a style that the table does not know.
std::optional<unsigned> listed_needs(Kind kind, const std::string& style);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
