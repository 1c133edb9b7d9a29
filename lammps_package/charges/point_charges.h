#ifndef LMP_PERIODIZE_POINT_CHARGES_H
#define LMP_PERIODIZE_POINT_CHARGES_H

#include <functional>
#include <optional>

#include "charges/restored_pairs.h"
#include "charges/special_pairs.h"
#include "charges/tip4p_sites.h"
#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

class PairLink;

/// LAMMPS's atoms as the solver's charges, and the solver's results as values of those atoms.
class PointCharges : protected Pointers {
 public:
  using ListOnDevice = std::function<bool(periodize::Exclusions&)>;

  PointCharges(LAMMPS* lammps, const PairLink& pair)
      : Pointers(lammps), pair_(pair), special_(lammps), restored_(lammps), tip4p_(lammps) {}

  /// Once the pair style's mode and Ewald's g are chosen. Returns whether there are TIP4P sites.
  bool configure(double g_ewald);
  /// Whether part of the work is done on the host whatever the solver runs on.
  [[nodiscard]] bool need_host() const { return need_host_; }

  /// Renews the special pairs and sites if LAMMPS has rebuilt its lists. `sync` is called with the
  /// mask of the arrays that are about to be read. If the positions are on a device,
  /// `list_on_device` may make the special pairs there. Collective.
  void follow_topology(bool positions_on_host, const std::function<void(unsigned)>& sync,
                       const ListOnDevice& list_on_device);
  /// From the host's arrays. The exclusions are for a sum of the bare 1/r.
  periodize::Atoms atoms(bool with_exclusions);
  /// Where the solver is to add its forces.
  double* begin_forces();
  /// The terms of special and excluded pairs that a sum of the solver's, `split` or not, lacks.
  /// Collective if `sum_totals`.
  void correct(const periodize::Atoms& atoms, const periodize::Request& request, bool split,
               bool sum_totals, periodize::Totals& totals) const;
  void finish_forces() const;
  /// Turns `width` values for each charge into values for each atom.
  void finish_values(double* values, int width) const;

 private:
  const PairLink& pair_;
  SpecialPairs special_;
  /// Takes the place of `special_` if it is on a device.
  periodize::Exclusions device_pairs_;
  RestoredPairs restored_;
  Tip4pSites tip4p_;
  bool has_sites_ = false;
  bool excludes_ = false;
  bool restores_ = false;
  bool need_host_ = false;
  std::optional<bigint> neighbor_builds_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
