#ifndef LMP_PERIODIZE_LIST_REQUESTS_H
#define LMP_PERIODIZE_LIST_REQUESTS_H

#include "neighbor.h"

namespace LAMMPS_NS::Periodize_NS {

/// LAMMPS then builds the list only for Neighbor::build_one.
void make_occasional(NeighRequest& request);

/// Gives the list a cutoff of its own, which is the same for all pairs of types.
void set_cutoff(NeighRequest& request, double cutoff);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
