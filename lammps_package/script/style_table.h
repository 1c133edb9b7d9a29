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
/// Neighbor lists and ghosts out to the script's cutoffs, for all atom types.
inline constexpr unsigned lists = 8;
/// A Coulomb sum that stays right when atom types become charged during a run.
inline constexpr unsigned charges = 16;
/// Double precision, as it takes differences of nearby energies, forces or stresses.
inline constexpr unsigned digits = 32;
/// The same solver parameters throughout a run, as it compares energies of different steps.
inline constexpr unsigned fixed_plan = 64;
/// For scripts/check-style-table alone: its source looks as if it needed more than it does.
inline constexpr unsigned checked = 128;
}  // namespace Need

/// Empty for a style that the table does not know.
std::optional<unsigned> listed_needs(Kind kind, const std::string& style);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
