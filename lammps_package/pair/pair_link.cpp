#include "pair/pair_link.h"

#include <utility>

#include "common/hooks.h"
#include "common/text.h"
#include "error.h"
#include "force.h"
#include "pair.h"
#include "script/script_needs.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {

PairLink::PairLink(LAMMPS* lammps)
    : Pointers(lammps),
      parts_(lammps),
      lists_(lammps),
      search_(std::make_shared<NeighborSearch>(lammps)) {}

PairLink::~PairLink() {
  // When LAMMPS shuts down it deletes the neighbor lists and then the pair style, before us.
  if (neighbor != nullptr) restore_script_settings();
}

void PairLink::before_pair_init(const ModeSettings& settings, const ScriptNeeds& needs,
                                Warnings& warnings) {
  restore_script_settings();
  parts_.collect(vouched, settings.split == Split::ewald);
  choice_ = choose_mode(lmp, settings, parts_, needs, warnings);
  if (mode() == Mode::split) return;

  cutoffs_are_zero_ = mode() == Mode::solver && !parts_.all().empty();
  // Tables would interpolate the large subtracted term, which has to cancel exactly.
  tables_are_off_ = true;
  for (const CoulombPart& part : parts_.all()) {
    part.pair->ncoultablebits = 0;
    if (cutoffs_are_zero_) *part.cutoff = 0.0;
  }
  lists_await_fit_ = cutoffs_are_zero_ || has_plain_list();
  if (has_plain_list()) {
    call_around_neighbor_builds(
        lmp, [search = search_] { search->before_build(); },
        [search = search_] { search->after_build(); });
  }
}

// One half list on the host, for a pair style that has no part in the Coulomb sum.
bool PairLink::has_plain_list() const {
  return may_adjust_lists && mode() == Mode::solver && force->pair != nullptr &&
         is_pairwise(force->pair_style) && lmp->kokkos == nullptr &&
         listed(update->integrate_style, " verlet respa ");
}

void PairLink::after_pair_init(const ScriptNeeds& needs) {
  if (!lists_await_fit_) return;
  lists_await_fit_ = cutoffs_are_zero_ = tables_are_off_ = false;
  CutoffSquares in_use = lists_.squares_in_use(is_pairwise(force->pair_style));
  for (const CoulombPart& part : parts_.all()) {
    *part.cutoff = part.script_cutoff;
    part.pair->ncoultablebits = part.script_table_bits;
  }
  // A style with nothing but a Coulomb term has no cutoff left to shorten its list to.
  const bool whole_list =
      needs.has(Need::lists) || !may_adjust_lists || force->pair->cutforce <= 0.0;
  const bool shortened =
      lists_.fit(in_use, parts_.longest_cutoff(), whole_list || needs.has(Need::cutoffs));
  if (whole_list || !has_plain_list()) return;
  search_->enable(switching_distance(lmp), shortened ? CutoffSquares{} : std::move(in_use));
}

void PairLink::restore_script_settings() {
  lists_.restore_ghost_cutoff();
  search_->disable();
  // The script may have replaced the pair style, or changed these settings, since.
  for (const CoulombPart& part : parts_.all()) {
    const char* style = force->pair == nullptr ? nullptr : force->pair_match_ptr(part.pair);
    if (style == nullptr || part.style != style) continue;
    if (cutoffs_are_zero_ && *part.cutoff == 0.0) *part.cutoff = part.script_cutoff;
    if (tables_are_off_ && part.pair->ncoultablebits == 0) {
      part.pair->ncoultablebits = part.script_table_bits;
    }
  }
  parts_.clear();
  lists_await_fit_ = cutoffs_are_zero_ = tables_are_off_ = false;
}

void PairLink::check_initialised() const {
  if (mode() != Mode::split && parts_.smearing_is_off()) {
    error->all(FLERR, text("Kspace style periodize cannot sum all of Coulomb with Slater smearing ",
                           "switched off between charged atom types. Use split ewald"));
  }
}

void PairLink::check_scale(double kspace_scale) const {
  if (mode() == Mode::split) return;
  if (mode() != Mode::solver && kspace_scale != 1.0) {
    error->all(FLERR, text("Kspace style periodize cannot be scaled while the Coulomb cutoff ",
                           "stays (", choice_.reason, "). Use split ewald"));
  }
  if (const CoulombPart* part = parts_.scaled_part(kspace_scale)) {
    error->all(FLERR, text("Kspace style periodize cannot follow the scale parameter of pair ",
                           "style ", part->style, " without a split. Use split ewald"));
  }
}

std::string PairLink::description() const {
  if (parts_.all().empty()) return "";
  if (mode() == Mode::split) return text("  split ewald, because ", choice_.reason, "\n");
  if (mode() == Mode::solver) {
    return text("  Coulomb cutoff of the pair style shortened from ", parts_.longest_cutoff(),
                " to 0: all of Coulomb is in elong\n");
  }
  return text("  Coulomb cutoff of the pair style kept (", choice_.reason, "), its tables off\n");
}

}  // namespace LAMMPS_NS::Periodize_NS
