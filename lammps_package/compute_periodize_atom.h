#ifdef COMPUTE_CLASS
// clang-format off
ComputeStyle(periodize/atom,ComputePeriodizeAtom);
// clang-format on
#else

#ifndef LMP_COMPUTE_PERIODIZE_ATOM_H
#define LMP_COMPUTE_PERIODIZE_ATOM_H

#include <vector>

#include "compute.h"

namespace LAMMPS_NS {

class Periodize;

/// compute periodize/atom: the electrostatic potential and the field at each atom of a group.
class ComputePeriodizeAtom : public Compute {
 public:
  ComputePeriodizeAtom(class LAMMPS* lammps, int count, char** words);

  void init() override;
  void compute_peratom() override;
  double memory_usage() override;

 private:
  /// The kspace style, which a script may replace at any time.
  [[nodiscard]] Periodize& style() const;

  std::vector<double> potentials_, fields_;
  /// The values of array_atom, and its rows.
  std::vector<double> values_;
  std::vector<double*> rows_;
};

}  // namespace LAMMPS_NS

#endif
#endif
