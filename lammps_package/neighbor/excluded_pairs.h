#ifndef LMP_PERIODIZE_EXCLUDED_PAIRS_H
#define LMP_PERIODIZE_EXCLUDED_PAIRS_H

#include "atom.h"
#include "neighbor.h"

namespace LAMMPS_NS::Periodize_NS {

/// The atoms that `neigh_modify exclude` hides from one atom.
class ExcludedPairs {
 public:
  ExcludedPairs(const Neighbor& neighbor, const Atom& atoms, int i) : atoms_(atoms) {
    if (neighbor.exclude == 0) return;
    const auto mask = static_cast<unsigned>(atoms.mask[i]);
    if (neighbor.nex_type > 0) types_ = neighbor.ex_type[atoms.type[i]];
    for (int k = 0; k < neighbor.nex_group; ++k) {
      const auto one = static_cast<unsigned>(neighbor.ex1_bit[k]);
      const auto other = static_cast<unsigned>(neighbor.ex2_bit[k]);
      if ((mask & one) != 0) groups_ |= other;
      if ((mask & other) != 0) groups_ |= one;
    }
    for (int k = 0; k < neighbor.nex_mol; ++k) {
      (neighbor.ex_mol_intra[k] != 0 ? within_molecule_ : across_molecules_) |=
          mask & static_cast<unsigned>(neighbor.ex_mol_bit[k]);
      molecule_ = atoms.molecule[i];
    }
  }

  [[nodiscard]] bool any() const {
    return types_ != nullptr || (groups_ | within_molecule_ | across_molecules_) != 0;
  }

  [[nodiscard]] bool has(int j) const {
    unsigned hidden = groups_;
    if ((within_molecule_ | across_molecules_) != 0) {
      hidden |= atoms_.molecule[j] == molecule_ ? within_molecule_ : across_molecules_;
    }
    return (static_cast<unsigned>(atoms_.mask[j]) & hidden) != 0 ||
           (types_ != nullptr && types_[atoms_.type[j]] != 0);
  }

  /// The bit of the first group that is hidden from itself, such as a frozen solid, or 0.
  static unsigned solid_group(const Neighbor& neighbor) {
    for (int k = 0; neighbor.exclude != 0 && k < neighbor.nex_group; ++k) {
      if (neighbor.ex1_bit[k] == neighbor.ex2_bit[k]) return neighbor.ex1_bit[k];
    }
    return 0;
  }

 private:
  const Atom& atoms_;
  const int* types_ = nullptr;
  tagint molecule_ = 0;
  // Bits of the groups whose atoms are hidden: always, or by their molecule.
  unsigned groups_ = 0;
  unsigned within_molecule_ = 0;
  unsigned across_molecules_ = 0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
