#ifndef LMP_PERIODIZE_MASKS_H
#define LMP_PERIODIZE_MASKS_H

// LAMMPS does not install this header. Only its KOKKOS package reads the masks.
#if __has_include("atom_masks.h")
#include "atom_masks.h"
#define PERIODIZE_MASK(real, stand_in) real
#else
#define PERIODIZE_MASK(real, stand_in) stand_in
#endif

namespace LAMMPS_NS::Periodize_NS::Mask {
inline constexpr unsigned positions = PERIODIZE_MASK(X_MASK, 0x1);
inline constexpr unsigned forces = PERIODIZE_MASK(F_MASK, 0x4);
inline constexpr unsigned tags = PERIODIZE_MASK(TAG_MASK, 0x8);
inline constexpr unsigned types = PERIODIZE_MASK(TYPE_MASK, 0x10);
inline constexpr unsigned groups = PERIODIZE_MASK(MASK_MASK, 0x20);
inline constexpr unsigned charges = PERIODIZE_MASK(Q_MASK, 0x80);
inline constexpr unsigned molecules = PERIODIZE_MASK(MOLECULE_MASK, 0x100);
inline constexpr unsigned special = PERIODIZE_MASK(SPECIAL_MASK, 0x4000);
}  // namespace LAMMPS_NS::Periodize_NS::Mask

#endif
