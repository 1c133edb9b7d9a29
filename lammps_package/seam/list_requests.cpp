#include "seam/list_requests.h"

#include "seam/lammps_classes.h"

namespace LAMMPS_NS::Periodize_NS {

void make_occasional(NeighRequest& request) {
  request.apply_flags(NeighConst::REQ_OCCASIONAL);
}

void set_cutoff(NeighRequest& request, double cutoff) {
  request.set_cutoff(cutoff);
}

}  // namespace LAMMPS_NS::Periodize_NS
