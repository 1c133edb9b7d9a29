#ifndef LMP_PERIODIZE_MASKS_H
#define LMP_PERIODIZE_MASKS_H

/// The values of atom_masks.h, which LAMMPS does not install.
namespace LAMMPS_NS::Periodize_NS::Mask {
inline constexpr unsigned positions = 0x1;
inline constexpr unsigned forces = 0x4;
inline constexpr unsigned tags = 0x8;
inline constexpr unsigned types = 0x10;
inline constexpr unsigned groups = 0x20;
inline constexpr unsigned charges = 0x80;
inline constexpr unsigned molecules = 0x100;
inline constexpr unsigned special = 0x4000;
}  // namespace LAMMPS_NS::Periodize_NS::Mask

#endif
