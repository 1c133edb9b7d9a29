#include "seam/list_requests.h"

#include "seam/lammps_classes.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

// A release has one of these two calls.
template <class Request>
auto set_for_all_types(Request& request, double cutoff) -> decltype(request.set_cutoff_fixed(0.0)) {
  request.set_cutoff_fixed(cutoff);
}
template <class Request, class... LastChoice>
void set_for_all_types(Request& request, double cutoff, LastChoice... /*none*/) {
  request.set_cutoff(cutoff);
}

}  // namespace

void make_occasional(NeighRequest& request) {
  request.apply_flags(NeighConst::REQ_OCCASIONAL);
}

void set_cutoff(NeighRequest& request, double cutoff) {
  set_for_all_types(request, cutoff);
}

}  // namespace LAMMPS_NS::Periodize_NS
