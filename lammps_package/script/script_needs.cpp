#include "script/script_needs.h"

#include <array>

#include "common/hooks.h"
#include "common/text.h"
#include "compute.h"
#include "fix.h"
#include "input.h"
#include "lammps.h"
#include "modify.h"
#include "neighbor.h"
#include "output.h"
#include "seam/hidden_settings.h"
#include "seam/style_names.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

std::string title(Kind kind, const std::string& style) {
  constexpr std::array kinds{"compute", "fix", "bond style", "dump", "command"};
  return text(kinds[static_cast<int>(kind)], " ", style);
}

}  // namespace

ScriptNeeds::ScriptNeeds(LAMMPS* lmp) {
  add_command(lmp);
  add_fixes_and_computes(lmp);
  for (Dump* dump : lmp->output->get_dump_list()) add(Kind::dump, style_of(lmp, dump));
  for (const std::string& style : bond_styles_in_use(lmp)) add(Kind::bond, style);
}

void ScriptNeeds::add_fixes_and_computes(LAMMPS* lmp) {
  for (const Fix* fix : lmp->modify->get_fix_list()) add(Kind::fix, fix->style);
  const std::vector<Compute*> computes = lmp->modify->get_compute_list();
  for (const Compute* compute : computes) {
    const bool has_terms = (add(Kind::compute, compute->style) & Need::terms) != 0;
    if (has_terms && !keeps_pair_with_kspace(lmp, *compute)) {
      add_share(text("compute ", compute->style, " takes the pair and kspace terms apart"));
    }
  }
}

// Within `run every`, a run may find the name of the last command between its pieces here. That
// can only add needs.
void ScriptNeeds::add_command(LAMMPS* lmp) {
  const std::string name = lmp->input->command != nullptr ? lmp->input->command : "";
  // The commands that are built into Input cannot grow in number from outside.
  if (is_command_style(lmp, name) || listed_needs(Kind::command, name)) {
    add(Kind::command, name);
  }
  // A command or a caller of the library asks for its list before it initializes LAMMPS.
  if (lmp->update->whichflag == 0 || lmp->neighbor->nrequest > 0) needs_ |= Need::lists;
}

unsigned ScriptNeeds::add(Kind kind, const std::string& style) {
  if (style == hook_style) return Need::nothing;
  const std::optional<unsigned> known = listed_needs(kind, style);
  const unsigned needs = known.value_or(Need::share | Need::charges | Need::digits);
  needs_ |= needs;
  if ((needs & Need::share) != 0) {
    add_share(text(title(kind, style), known ? " needs" : " is unknown to periodize and may need",
                   " the pair style's share of Coulomb"));
  }
  if ((needs & Need::scale) != 0 && scaler_.empty()) scaler_ = title(kind, style);
  return needs;
}

// Whoever asks the pair style about pairs finds them in a neighbor list.
void ScriptNeeds::add_share(const std::string& reason) {
  needs_ |= Need::share | Need::lists;
  if (reason_for_share_.empty()) reason_for_share_ = reason;
}

}  // namespace LAMMPS_NS::Periodize_NS
