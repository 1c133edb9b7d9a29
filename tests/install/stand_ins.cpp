// Prints all that the seam assumes of the classes whose headers LAMMPS does not install.
// newest-source compiles it with LAMMPS's headers and with the stand-ins, and compares the two.
#include <cstddef>
#include <cstring>
#include <iostream>
#include <typeinfo>

#include "seam/electrode_interface.h"
#include "seam/lammps_classes.h"
#include "seam/masks.h"

#if defined(EXPECT_STAND_INS) == defined(PERIODIZE_REAL_CLASSES) || \
    defined(EXPECT_STAND_INS) != defined(PERIODIZE_ELECTRODE_STAND_IN)
#error "The include path does not give the headers that this half of the comparison needs"
#endif

namespace {

/// Its name holds that of the type, whose own typeid only LAMMPS's library could give.
template <class Type>
struct Named {};

/// In the Itanium ABI, a pointer to a virtual function starts with its place in the virtual table.
template <class Function>
std::ptrdiff_t place_of(Function function) {
  std::ptrdiff_t place = 0;
  std::memcpy(&place, &function, sizeof place);
  return place;
}

}  // namespace

#define SHOW(name, value) std::cout << (name) << ' ' << (value) << '\n'
#define TYPE(Class, member) \
  SHOW(#Class "::" #member, typeid(Named<decltype(&Class::member)>).name())
#define MEMBER(Class, member) TYPE(Class, member) << offsetof(Class, member) << '\n'
#define TERMS(Class) MEMBER(Class, pairflag), MEMBER(Class, kspaceflag)
#define LEVEL(member) TYPE(Respa, member) << offsetof(Respa, member) - offsetof(Respa, step) << '\n'
#define VIRTUAL(member) TYPE(ElectrodeKSpace, member) << place_of(&ElectrodeKSpace::member) << '\n'

int main() {
  using namespace LAMMPS_NS;
  TYPE(CiteMe, add), TYPE(NeighRequest, apply_flags), TYPE(PairHybrid, check_ijtype);
#ifdef PERIODIZE_FIXED_CUTOFFS
  TYPE(NeighRequest, set_cutoff_fixed);
#else
  TYPE(NeighRequest, set_cutoff);
#endif

  TERMS(ComputePE), TERMS(ComputePEAtom), TERMS(ComputeStressAtom);
  TERMS(ComputeCentroidStressAtom), TERMS(ComputePressure), MEMBER(ComputePressure, pairhybridflag);
  MEMBER(Dump, id), MEMBER(Dump, style), MEMBER(Dump, igroup), MEMBER(Dump, groupbit);

  LEVEL(level_bond), LEVEL(level_angle), LEVEL(level_dihedral), LEVEL(level_improper);
  LEVEL(level_pair), LEVEL(level_kspace), LEVEL(level_inner), LEVEL(level_outer);
  LEVEL(nhybrid_styles), LEVEL(hybrid_level);
#ifdef PERIODIZE_REAL_CLASSES
  static_assert(offsetof(Respa, step) - offsetof(Respa, nlevels) <= alignof(Respa));
#endif

  VIRTUAL(compute_vector), VIRTUAL(compute_vector_corr);
  VIRTUAL(compute_matrix), VIRTUAL(compute_matrix_corr);
  SHOW("size of ElectrodeKSpace", sizeof(ElectrodeKSpace));

  MEMBER(lammpsplugin_t, version), MEMBER(lammpsplugin_t, style), MEMBER(lammpsplugin_t, name);
  MEMBER(lammpsplugin_t, info), MEMBER(lammpsplugin_t, author), MEMBER(lammpsplugin_t, handle);
  SHOW("lammpsplugin_t::creator", offsetof(lammpsplugin_t, creator));
  SHOW("size of lammpsplugin_t", sizeof(lammpsplugin_t));

  using namespace Periodize_NS::Mask;
  for (const unsigned mask :
       {positions, forces, tags, types, groups, charges, molecules, special}) {
    SHOW("mask", mask);
  }
}
