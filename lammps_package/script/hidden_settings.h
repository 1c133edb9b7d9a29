#ifndef LMP_PERIODIZE_HIDDEN_SETTINGS_H
#define LMP_PERIODIZE_HIDDEN_SETTINGS_H

#include <string>

namespace LAMMPS_NS {
class Compute;
class Dump;
class LAMMPS;
}  // namespace LAMMPS_NS

/// Settings of the script that LAMMPS keeps in classes whose headers it does not install. They are
/// read at their places in the object. Where a release has moved them, the answer is the safe one.
namespace LAMMPS_NS::Periodize_NS {

/// Whether a compute of energy or stress has both of the terms pair and kspace, or neither.
bool keeps_pair_with_kspace(LAMMPS* lmp, const Compute& compute);

/// Whether run_style respa divides the pair style between an inner and an outer level.
bool respa_has_inner_level(LAMMPS* lmp);

std::string style_of(Dump* dump);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
