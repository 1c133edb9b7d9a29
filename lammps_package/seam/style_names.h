#ifndef LMP_PERIODIZE_STYLE_NAMES_H
#define LMP_PERIODIZE_STYLE_NAMES_H

#include <string>
#include <vector>

#include "lammps.h"

namespace LAMMPS_NS::Periodize_NS {

/// Whether a command is a style, as run and minimize are, and not built into the class Input.
bool is_command_style(LAMMPS* lmp, const std::string& name);

/// The bond style, and the sub-styles of a hybrid.
std::vector<std::string> bond_styles_in_use(LAMMPS* lmp);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
