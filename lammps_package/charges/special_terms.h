#ifndef LMP_PERIODIZE_SPECIAL_TERMS_H
#define LMP_PERIODIZE_SPECIAL_TERMS_H

#include "charges/half_pair_sum.h"
#include "charges/special_pairs.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

class CoulombParts;
struct CoulombPart;

/// The Coulomb terms of special pairs that neither the solver nor the pair style gets right.
class SpecialTerms : protected Pointers {
 public:
  SpecialTerms(LAMMPS* lammps, const CoulombParts& parts, const SpecialPairs& pairs)
      : Pointers(lammps), parts_(parts), pairs_(pairs) {}

  /// Applies special_bonds to the long pairs, which the solver has summed in full.
  void scale_long_pairs(double scale, HalfPairSum& sum) const;
  /// Takes out what a muted pair style, with its huge `g`, still subtracts from special pairs.
  void cancel_pair_style(double g, HalfPairSum& sum) const;
  /// Under a split, puts the exact real-space term in the place of a core/shell or Thole style's,
  /// whose erfc is poor for the closest pairs.
  void mend_pair_style(double g, HalfPairSum& sum) const;

  /// Calls `visit(i, j, weight, part)` for the special pairs that a part of the pair style sees.
  template <class Visit>
  void for_each_seen(Visit visit) const {
    const periodize::Exclusions all = pairs_.all();
    for (int i = 0; i < count(); ++i) {
      for (int k = all.first[i]; k < all.first[i + 1]; ++k) {
        const CoulombPart* const part = all.weight[k] != 1.0 ? seen_by(i, all.partner[k]) : nullptr;
        if (part != nullptr) visit(i, all.partner[k], all.weight[k], *part);
      }
    }
  }

 private:
  [[nodiscard]] int count() const;
  [[nodiscard]] const CoulombPart* seen_by(int i, int j) const;

  const CoulombParts& parts_;
  const SpecialPairs& pairs_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
