#ifndef LMP_PERIODIZE_CITATION_H
#define LMP_PERIODIZE_CITATION_H

#include "seam/lammps_classes.h"

namespace LAMMPS_NS::Periodize_NS {

/// Adds a reference to those that LAMMPS asks its user to cite.
inline void cite(LAMMPS* lmp, const std::string& reference) {
  if (lmp->citeme != nullptr) lmp->citeme->add(reference);
}

}  // namespace LAMMPS_NS::Periodize_NS

#endif
