#ifndef LMP_PERIODIZE_PAIR_PARTS_H
#define LMP_PERIODIZE_PAIR_PARTS_H

#include <cstdio>
#include <string>
#include <vector>

#include "pair.h"

namespace LAMMPS_NS::Periodize_NS {

/// A pair style, or one sub-style of a hybrid.
struct PairPart {
  Pair* pair = nullptr;
  std::string style;
  /// Whether `pair_modify pair ... special` gave it LJ or Coulomb weights of its own.
  bool own_special_weights = false;
  /// Whether that gave it Coulomb weights of its own.
  bool own_coulomb_weights = false;
  /// Whether hybrid/scaled multiplies it by anything but a constant 1.
  bool scaled = false;
  /// The hybrid style that it is a part of, or null.
  Pair* hybrid = nullptr;

  /// Whether it keeps its lists and forces in the buffers of the GPU or the INTEL package.
  [[nodiscard]] bool is_offloaded() const;
  /// Whether it acts between two atom types. Sub-styles of one name cannot be told apart.
  [[nodiscard]] bool covers(int type, int other_type) const;
};

/// Empty if there is no pair style.
std::vector<PairPart> pair_parts(LAMMPS* lmp);

/// The bytes that `write`, such as Pair::write_restart_settings, sends to a file.
std::string written_by(LAMMPS* lmp, Pair* pair, void (Pair::*write)(FILE*));

}  // namespace LAMMPS_NS::Periodize_NS

#endif
