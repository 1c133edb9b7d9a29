// The styles of periodize_style.so. plugin.cpp calls its one exported function.

#include "compute_periodize_atom.h"
#include "fix_periodize.h"
#include "kspace_periodize.h"
#include "seam/lammps_classes.h"

namespace LAMMPS_NS {
namespace {

/// LAMMPS takes the result for a pointer to `Base`.
template <class Base, class Style, class... Arguments>
void* create(void* lammps, Arguments... arguments) {
  return static_cast<Base*>(new Style(static_cast<LAMMPS*>(lammps), arguments...));
}

}  // namespace

extern "C" void periodize_register_styles(void* lammps, void* module, void* register_function) {
  const auto add = [&](const char* kind, const char* name, const char* description, auto* factory) {
    lammpsplugin_t style{PERIODIZE_LAMMPS_RELEASE, kind, name,  description,
                         "the periodize project",  {},   module};
    // LAMMPS knows from the kind which member of this union of pointers to call.
    style.creator.v1 = reinterpret_cast<void* (*)(void*)>(reinterpret_cast<void (*)()>(factory));
    reinterpret_cast<lammpsplugin_regfunc>(register_function)(&style, lammps);
  };
  add("kspace", "periodize", "kspace_style periodize " PERIODIZE_VERSION,
      &create<KSpace, Periodize>);
  add("compute", "periodize/atom", "the potential and the field at each atom",
      &create<Compute, ComputePeriodizeAtom, int, char**>);
  add("fix", "PERIODIZE/STEP", "the internal fix of periodize",
      &create<Fix, FixPeriodize, int, char**>);
}

}  // namespace LAMMPS_NS
