#include "seam/style_names.h"

#include "force.h"
#include "info.h"

namespace LAMMPS_NS::Periodize_NS {

bool is_command_style(LAMMPS* lmp, const std::string& name) {
  return Info(lmp).has_style("command", name);
}

std::vector<std::string> bond_styles_in_use(LAMMPS* lmp) {
  if (lmp->force->bond == nullptr) return {};
  std::vector<std::string> styles{lmp->force->bond_style};
  for (const std::string& style : Info(lmp).get_available_styles("bond")) {
    if (style != styles[0] && lmp->force->bond_match(style) != nullptr) styles.push_back(style);
  }
  return styles;
}

}  // namespace LAMMPS_NS::Periodize_NS
