#include "pair/pair_link.h"

#include <algorithm>

#include "atom.h"
#include "charges/special_pairs.h"
#include "common/hooks.h"
#include "common/text.h"
#include "error.h"
#include "force.h"
#include "group.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

template <class Test>
bool any_part(const std::vector<CoulombPart>& parts, Test test) {
  return std::any_of(parts.begin(), parts.end(), test);
}

}  // namespace

bool CoulombPart::covers(int type, int other_type) const {
  const NeighList* list = pair->list;
  return list == nullptr || list->ijskip == nullptr || list->ijskip[type][other_type] == 0;
}

PairLink::~PairLink() {
  // When LAMMPS shuts down it deletes the neighbor lists and then the pair style, before us.
  if (neighbor != nullptr) restore_script_settings();
}

void PairLink::before_pair_init(bool may_remove, const std::set<std::string>& vouched) {
  restore_script_settings();
  collect_parts(vouched);
  choose_mode(may_remove);
  cutoffs_are_zero_ = mode_ == Mode::solver && !parts_.empty();
  for (const CoulombPart& part : parts_) {
    // Tables would interpolate the large subtracted term, which has to cancel exactly.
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
  return mode_ == Mode::solver && force->pair != nullptr && is_pairwise(force->pair_style) &&
         lmp->kokkos == nullptr && std::string(update->integrate_style) == "verlet";
}

void PairLink::after_pair_init() {
  if (!lists_await_fit_) return;
  lists_await_fit_ = cutoffs_are_zero_ = false;
  for (const CoulombPart& part : parts_) {
    *part.cutoff = part.script_cutoff;
    part.pair->ncoultablebits = part.script_table_bits;
  }
  double reach = 0.0;
  for (const CoulombPart& part : parts_) reach = std::max(reach, part.script_cutoff);
  if (lists_.fit(reach) && has_plain_list()) search_->enable();
}

void PairLink::collect_parts(const std::set<std::string>& vouched) {
  for (const PairPart& found : pair_parts(lmp)) {
    CoulombPart part{found, rule_for(found.style, *found.pair, vouched)};
    if (part.rule.coulomb && part.scaled) {
      part.rule.refusal = "hybrid/scaled cannot scale the 1/r sum. Scale the charges instead";
    }
    if (!part.rule.refusal.empty()) {
      error->all(FLERR, text("Kspace style periodize cannot be used with pair style ", part.style,
                             ": ", part.rule.refusal));
    }
    if (!part.rule.coulomb) continue;
    int dimensions = 0;
    part.cutoff = static_cast<double*>(part.pair->extract("cut_coul", dimensions));
    if (part.cutoff == nullptr) {
      error->all(FLERR, text("Kspace style periodize cannot find the Coulomb cutoff of pair style ",
                             part.style));
    }
    part.script_cutoff = *part.cutoff;
    part.script_table_bits = part.pair->ncoultablebits;
    parts_.push_back(part);
  }
}

std::string PairLink::reason_to_keep(bool may_remove) const {
  const std::string integrator = update->integrate_style;
  for (const CoulombPart& part : parts_) {
    if (!part.rule.removable) return text("pair style ", part.style, " needs it");
    if (part.own_special_weights) return "a sub-style has special weights of its own";
    if (starts_with(integrator, "respa") && part.pair->respa_enable != 0) {
      return "rRESPA's inner levels may need it";
    }
  }
  if (!SpecialPairs::obstacle(lmp).empty()) return SpecialPairs::obstacle(lmp);
  return may_remove ? "" : "kspace_modify cutoff/adjust is no";
}

void PairLink::choose_mode(bool may_remove) {
  kept_because_ = parts_.empty() ? "" : reason_to_keep(may_remove);
  if (kept_because_.empty()) {
    mode_ = Mode::solver;
  } else {
    const bool softened = any_part(parts_, [](auto& part) { return part.rule.softening > 0.0; });
    mode_ = softened ? Mode::both : Mode::pair;
  }
  if (!SpecialPairs::present(lmp)) return;

  const std::string start = "Kspace style periodize cannot apply special_bonds, because ";
  if (mode_ != Mode::pair && !SpecialPairs::obstacle(lmp).empty()) {
    error->all(FLERR, text(start, SpecialPairs::obstacle(lmp),
                           ". Use a plain coul/long pair style, which then applies them"));
  }
  if (mode_ == Mode::both &&
      any_part(parts_, [](auto& part) { return part.own_special_weights; })) {
    error->all(FLERR, text(start, "core/shell or Thole sub-styles are mixed with pair_modify ",
                           "special coul. Use the same weights for all sub-styles"));
  }
  if (mode_ != Mode::solver && plain_name(force->pair_style) == "hybrid/molecular") {
    error->all(FLERR, text(start, "the Coulomb cutoff must stay (", kept_because_,
                           ") under hybrid/molecular. Use hybrid or hybrid/overlay"));
  }
}

void PairLink::restore_script_settings() {
  lists_.restore_ghost_cutoff();
  search_->disable();
  // The script may have replaced the pair style, or changed these settings, since.
  for (const CoulombPart& part : parts_) {
    const char* style = force->pair == nullptr ? nullptr : force->pair_match_ptr(part.pair);
    if (style == nullptr || part.style != style) continue;
    if (cutoffs_are_zero_ && *part.cutoff == 0.0) *part.cutoff = part.script_cutoff;
    const bool tables_are_off = cutoffs_are_zero_ || mode_ != Mode::solver;
    if (tables_are_off && part.pair->ncoultablebits == 0) {
      part.pair->ncoultablebits = part.script_table_bits;
    }
  }
  parts_.clear();
  lists_await_fit_ = cutoffs_are_zero_ = false;
}

std::vector<int> PairLink::charged_types() const {
  std::vector<int> here(atom->ntypes + 1, 0);
  for (int i = 0; i < atom->nlocal; ++i) {
    if (atom->q[i] != 0.0) here[atom->type[i]] = 1;
  }
  std::vector<int> anywhere(here.size());
  MPI_Allreduce(here.data(), anywhere.data(), atom->ntypes + 1, MPI_INT, MPI_MAX, world);
  std::vector<int> types;
  for (int type = 1; type <= atom->ntypes; ++type) {
    if (anywhere[type] != 0) types.push_back(type);
  }
  return types;
}

bool PairLink::has_neighbor_exclusions() const {
  // Monte Carlo fixes hide atoms in groups of their own, and take their charge away as well.
  for (int i = 0; i < neighbor->nex_group; ++i) {
    const char* name = group->names[neighbor->ex1_group[i]];
    if (name != nullptr && !starts_with(name, "Fix")) return true;
  }
  return neighbor->nex_type > 0 || neighbor->nex_mol > 0;
}

void PairLink::check_coverage(const std::function<void(const std::string&)>& warn) const {
  if (has_neighbor_exclusions()) {
    if (mode_ != Mode::solver && SpecialPairs::present(lmp)) {
      error->all(FLERR, text("Kspace style periodize cannot be used with neigh_modify exclude ",
                             "while the pair style applies special_bonds (", kept_because_,
                             "). Remove the exclusion"));
    }
    warn(text("Pairs named in neigh_modify exclude keep their full Coulomb ",
              "interaction with kspace style periodize"));
  }
  if (charges_may_overlap()) check_smearing();
  if (parts_.empty() || !starts_with(force->pair_style, "hybrid")) return;
  if (plain_name(force->pair_style) == "hybrid/molecular") return;

  const std::vector<int> types = charged_types();
  for (const int i : types) {
    for (const int j : types) {
      const auto count = std::count_if(parts_.begin(), parts_.end(),
                                       [&](const CoulombPart& part) { return part.covers(i, j); });
      if (count == 1) continue;
      error->all(FLERR, text("Kspace style periodize cannot be used with ", count, " Coulomb ",
                             "sub-styles between the charged atom types ", i, " and ", j,
                             ". Give them exactly one, or take Coulomb out of the pair style"));
    }
  }
}

// dpd/coul/slater/long can switch its Coulomb term off for a pair of types, whose soft particles
// would then meet with a bare 1/r. Only the energy of a pair shows whether it has.
void PairLink::check_smearing() const {
  const std::vector<int> types = charged_types();
  const int charge = static_cast<int>(
      std::find_if(atom->q, atom->q + atom->nlocal, [](double q) { return q != 0.0; }) - atom->q);
  const auto is_bare = [&](const CoulombPart& part, int i, int j) {
    const double distance = 1e-3 * part.script_cutoff;
    double unused = 0.0;
    return part.rule.smeared && part.covers(i, j) &&
           part.pair->single(charge, charge, i, j, distance * distance, 1.0, 0.0, unused) == 0.0;
  };
  int bare = 0;
  for (const int i : types) {
    for (const int j : types) {
      if (charge == atom->nlocal) continue;
      if (any_part(parts_, [&](auto& part) { return is_bare(part, i, j); })) bare = 1;
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &bare, 1, MPI_INT, MPI_MAX, world);
  if (bare != 0) {
    error->all(FLERR, text("Kspace style periodize cannot be used with Slater smearing switched ",
                           "off between charged atom types. Say yes in their pair_coeff"));
  }
}

void PairLink::check_scale(double kspace_scale) const {
  if (mode_ != Mode::solver && kspace_scale != 1.0) {
    error->all(FLERR,
               text("Kspace style periodize cannot be scaled while the Coulomb cutoff stays (",
                    kept_because_, "). Scale the charges instead"));
  }
  for (const CoulombPart& part : parts_) {
    int dimensions = 0;
    auto* const* scales = static_cast<double**>(part.pair->extract("scale", dimensions));
    if (scales == nullptr || dimensions != 2) continue;
    for (int i = 1; i <= atom->ntypes; ++i) {
      for (int j = i; j <= atom->ntypes; ++j) {
        if (part.pair->setflag[i][j] == 0 || scales[i][j] == 1.0) continue;
        if (mode_ == Mode::solver && scales[i][j] == kspace_scale) continue;
        error->all(FLERR, text("Kspace style periodize cannot follow the scale parameter of pair ",
                               "style ", part.style, ". Scale the charges instead"));
      }
    }
  }
}

bool PairLink::charges_may_overlap() const {
  return any_part(parts_, [](auto& part) { return part.rule.smeared; });
}

std::string PairLink::description() const {
  if (parts_.empty()) return "";
  if (mode_ == Mode::solver) {
    return text("  Coulomb cutoff of the pair style shortened from ", parts_.front().script_cutoff,
                " to 0: all of Coulomb is in elong\n");
  }
  return text("  Coulomb cutoff of the pair style kept (", kept_because_, "), its tables off\n");
}

}  // namespace LAMMPS_NS::Periodize_NS
