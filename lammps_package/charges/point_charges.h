#ifndef LMP_PERIODIZE_POINT_CHARGES_H
#define LMP_PERIODIZE_POINT_CHARGES_H

#include <array>
#include <optional>

#include "charges/special_pairs.h"
#include "charges/special_terms.h"
#include "charges/tip4p_sites.h"
#include "common/atom_arrays.h"
#include "pair/way.h"
#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// LAMMPS's atoms as the solver's charges, and the solver's results as values of those atoms.
class PointCharges : protected Pointers {
 public:
  PointCharges(LAMMPS* lammps, const CoulombParts& parts, AtomArrays& arrays)
      : Pointers(lammps),
        parts_(parts),
        arrays_(arrays),
        special_(lammps),
        terms_(lammps, parts, special_),
        tip4p_(lammps) {}

  /// Once the way and the pair style's g are chosen. Returns whether there are TIP4P sites.
  bool configure(const WayChoice& choice, double g_ewald);
  /// Whether part of the work is done on the host whatever the solver runs on.
  [[nodiscard]] bool need_host() const { return has_sites_ || corrects_pair_style_; }

  /// Renews the special pairs and sites if LAMMPS has rebuilt its lists, and says whether it has.
  /// With `may_use_device` the special pairs may be listed there. Collective.
  bool follow_topology(bool may_use_device);
  /// Whether the host has to see the positions and forces for this sum.
  [[nodiscard]] bool has_long_pairs() const {
    return lists_are_on_host() && !special_.long_pairs().empty();
  }

  /// From the host's arrays. A sum of the bare 1/r is `whole`.
  periodize::Atoms atoms(bool whole);
  /// The special pairs with their weights for the terms beside Coulomb. Null if there are none.
  [[nodiscard]] periodize::Exclusions other_special_pairs() const;
  /// Where the solver is to add its forces.
  double* begin_forces();
  /// Adds the terms of special pairs that a sum of the solver's lacks. The totals get them only
  /// with `sum_totals`, which makes the call collective.
  void correct(const periodize::Atoms& atoms, const periodize::Request& request, bool whole,
               bool sum_totals, periodize::Totals& totals) const;
  [[nodiscard]] bool corrects_pair_style() const { return corrects_pair_style_; }
  /// Adds what cancels or mends the pair style's own term for special pairs. Returns this rank's
  /// share of it.
  periodize::Totals correct_pair_style(const periodize::Atoms& atoms,
                                       const periodize::Request& request) const;
  void finish_forces() const;
  /// Turns `width` values for each charge into values for each atom and ghost.
  void finish_values(double* values, int width) const;

  /// The places of all charges, ghosts included, that the pair style can see. On the host.
  std::vector<double> all_positions() const;
  /// Null if there are no special pairs.
  [[nodiscard]] const SpecialTerms* special_terms() const {
    return lists_special_ ? &terms_ : nullptr;
  }
  [[nodiscard]] const SpecialPairs& special_pairs() const { return special_; }

 private:
  [[nodiscard]] std::array<double, 6> special_weights() const;
  void take_special_weights();
  [[nodiscard]] bool lists_are_on_host() const {
    return lists_special_ && !device_coulomb_.on_device;
  }

  const CoulombParts& parts_;
  AtomArrays& arrays_;
  SpecialPairs special_;
  SpecialTerms terms_;
  /// These take the place of `special_` if they are on a device.
  periodize::Exclusions device_coulomb_, device_other_;
  Tip4pSites tip4p_;
  double g_ewald_ = 0.0;
  WayChoice choice_;
  std::array<double, 6> weights_{};
  bool has_sites_ = false;
  bool lists_special_ = false;
  bool excludes_ = false;
  bool corrects_pair_style_ = false;
  std::optional<bigint> neighbor_builds_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
