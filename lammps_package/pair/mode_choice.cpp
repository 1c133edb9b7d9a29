#include "pair/mode_choice.h"

#include <algorithm>

#include "atom.h"
#include "common/text.h"
#include "common/warnings.h"
#include "error.h"
#include "force.h"
#include "group.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "pair/coulomb_parts.h"
#include "script/script_needs.h"
#include "seam/respa.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// LAMMPS's tables of erfc are good to about 2e-6, so a split meets no tighter request than this.
constexpr double tightest_for_tables = 1e-5;
constexpr int default_table_bits = 12;

/// Each reason is a clause for the log or for an error, and is empty if there is none.
class Chooser : protected Pointers {
 public:
  Chooser(LAMMPS* lammps, const ModeSettings& settings, const CoulombParts& parts,
          const ScriptNeeds& needs)
      : Pointers(lammps),
        settings_(settings),
        parts_(parts),
        needs_(needs),
        kept_because_(reason_to_keep_cutoff()) {}

  [[nodiscard]] ModeChoice choose(Warnings& warnings) const;

 private:
  [[nodiscard]] std::string reason_to_keep_cutoff() const;
  [[nodiscard]] std::string reason_only_split_is_right() const;
  [[nodiscard]] std::string reason_to_prefer_split() const;
  [[nodiscard]] bool split_is_as_good_as_kept() const;
  [[nodiscard]] bool can_restore_excluded() const;
  [[nodiscard]] std::string warning_of_compute_no() const;
  [[nodiscard]] std::string obstacle_to_special_lists() const;
  [[nodiscard]] bool has_neighbor_exclusions() const;
  [[nodiscard]] bool runs_respa() const { return starts_with(update->integrate_style, "respa"); }
  [[nodiscard]] bool is_molecular_hybrid() const {
    return plain_name(force->pair_style) == "hybrid/molecular";
  }

  const ModeSettings& settings_;
  const CoulombParts& parts_;
  const ScriptNeeds& needs_;
  std::string kept_because_;
};

ModeChoice Chooser::choose(Warnings& warnings) const {
  if (settings_.split == Split::ewald) {
    if (parts_.can_split()) return {Mode::split, "the script asks for it"};
    error->all(FLERR, text("Kspace style periodize cannot use split ewald without a pair style ",
                           "that has the real-space term. Use a coul/long style, or split auto"));
  }
  const bool may_split = settings_.split == Split::automatic && parts_.can_split();
  if (const std::string reason = reason_only_split_is_right(); !reason.empty()) {
    if (may_split) return {Mode::split, reason};
    error->all(FLERR,
               text("Kspace style periodize cannot sum all of Coulomb, because ", reason, ". Use ",
                    parts_.can_split() ? "" : "a coul/long pair style and ", "split auto"));
  }

  const std::string preferred = parts_.can_split() ? reason_to_prefer_split() : "";
  const std::string switched_off = warning_of_compute_no();
  if (!switched_off.empty()) warnings.once(FLERR, switched_off);
  const bool excludes = has_neighbor_exclusions();
  if (excludes) {
    warnings.once(FLERR,
                  text("Pairs named in neigh_modify exclude keep their full Coulomb interaction ",
                       "with kspace style periodize",
                       parts_.can_split() ? ", unless it has split ewald" : ""));
  }
  if (may_split && switched_off.empty()) {
    if (!preferred.empty() && (!excludes || can_restore_excluded())) {
      return {Mode::split, preferred,
              needs_.has(Need::scale) && kept_because_.empty() && !runs_respa(), excludes};
    }
    if (!excludes && split_is_as_good_as_kept()) return {Mode::split, kept_because_};
  }

  if (!preferred.empty()) {
    warnings.once(FLERR, text("Kspace style periodize takes all of Coulomb from the pair style, ",
                              "although ", preferred, ". With split ewald it is as with PPPM"));
  }
  if (kept_because_.empty()) return {Mode::solver, ""};
  return {parts_.are_softened() ? Mode::kept_softened : Mode::kept, kept_because_};
}

std::string Chooser::reason_to_keep_cutoff() const {
  if (parts_.all().empty()) return "";
  for (const CoulombPart& part : parts_.all()) {
    if (part.rule.role != PairRole::plain) {
      return text("pair style ", part.style, " needs its Coulomb cutoff");
    }
    if (part.own_coulomb_weights) return "a sub-style has special weights of its own";
  }
  if (const auto levels = respa_levels(lmp, -1); levels && levels->divides_pair) {
    return "rRESPA's inner level needs the Coulomb cutoff";
  }
  if (!settings_.may_shorten_cutoff) return "kspace_modify cutoff/adjust is no";
  return obstacle_to_special_lists();
}

std::string Chooser::reason_only_split_is_right() const {
  for (const CoulombPart& part : parts_.all()) {
    if (part.rule.role == PairRole::needs_split) {
      return text("pair style ", part.style, " needs a true Ewald sum");
    }
    if (part.scaled) return text("hybrid/scaled scales pair style ", part.style);
  }
  if (const CoulombPart* part = parts_.scaled_part(1.0); part && !needs_.has(Need::scale)) {
    return text("pair style ", part->style, " has been scaled");
  }
  if (std::string gap = parts_.uneven_coverage(false); !gap.empty()) return gap;
  if (!has_special_pairs(lmp)) return "";

  const bool kept = !kept_because_.empty();
  const bool softened = kept && parts_.are_softened();
  if (std::string obstacle = obstacle_to_special_lists();
      !obstacle.empty() && (!kept || softened)) {
    return obstacle;
  }
  if (softened && parts_.find([](auto& part) { return part.own_coulomb_weights; }) != nullptr) {
    return "core/shell or Thole sub-styles are mixed with pair_modify special";
  }
  if (kept && is_molecular_hybrid()) return "hybrid/molecular must apply special_bonds";
  // A bonded pair that is not in the list would keep a bare 1/r. rRESPA counts as keeping the
  // cutoff even without an inner level, so that its levels do not change what an exclusion means.
  const bool respa =
      runs_respa() && settings_.split == Split::automatic &&
      parts_.find([](auto& part) { return part.pair->respa_enable != 0; }) != nullptr;
  if ((kept || respa) && has_neighbor_exclusions()) {
    return text("neigh_modify exclude may hide special pairs from the pair style, and ",
                kept ? kept_because_ : "the run style is respa");
  }
  return "";
}

std::string Chooser::reason_to_prefer_split() const {
  if (needs_.has(Need::share)) return needs_.reason_for_share();
  if (needs_.has(Need::scale) && (parts_.have_scale() || !kept_because_.empty())) {
    return text(needs_.scaler(), " may scale a part of Coulomb");
  }
  if (is_molecular_hybrid()) return "hybrid/molecular divides the pairs by molecule";
  if (neighbor->includegroup != 0) return "neigh_modify include takes pairs from the pair style";
  if (!parts_.stranger().empty()) {
    return text("pair style ", parts_.stranger(), " is unknown to periodize");
  }
  for (const CoulombPart& part : parts_.all()) {
    if (plain_name(part.style) == "dpd/coul/slater/long") {
      return text("pair style ", part.style, " may leave types without a real-space term");
    }
  }
  const std::string gap = needs_.has(Need::charges) ? parts_.uneven_coverage(true) : "";
  return gap.empty() ? "" : gap + ", which may become charged";
}

// The pair style is much faster with its tables, which a kept cutoff cannot use. But coarse tables,
// or a g that was chosen for a mesh, would cost the accuracy that the script asks for.
bool Chooser::split_is_as_good_as_kept() const {
  const auto is_coarse = [](const CoulombPart& part) {
    return part.script_table_bits > 0 && part.script_table_bits < default_table_bits;
  };
  return !kept_because_.empty() && !parts_.are_softened() && !settings_.has_g_ewald &&
         settings_.relative_accuracy >= tightest_for_tables && parts_.find(is_coarse) == nullptr;
}

// The kspace partition of verlet/split has no ghosts, and electrodes have real-space terms of their
// own.
bool Chooser::can_restore_excluded() const {
  return !starts_with(update->integrate_style, "verlet/split") &&
         modify->get_fix_by_style("^electrode/").empty();
}

// These have one meaning without a split and another with it, so they keep the sum whole.
std::string Chooser::warning_of_compute_no() const {
  if (!settings_.computes) {
    return "With kspace style periodize, kspace_modify compute no turns off all of Coulomb";
  }
  if (parts_.find([&](auto& part) {
        return part.pair->compute_flag == 0 || force->pair->compute_flag == 0;
      }) != nullptr) {
    return "With kspace style periodize, pair_modify compute no turns off none of Coulomb";
  }
  return "";
}

std::string Chooser::obstacle_to_special_lists() const {
  if (!has_special_pairs(lmp)) return "";
  if (atom->molecular == Atom::TEMPLATE) return "atom style template hides the bonds";
  if (starts_with(update->integrate_style, "verlet/split")) {
    return "verlet/split keeps the bonds from the kspace partition";
  }
  return "";
}

bool Chooser::has_neighbor_exclusions() const {
  // Monte Carlo fixes hide an atom in a group of their own, and take its charge away as well.
  const auto is_the_scripts = [&](int index) {
    const char* name = group->names[index];
    return name != nullptr && std::string(name).find("exclusion_group:") == std::string::npos;
  };
  return neighbor->nex_type > 0 || neighbor->nex_mol > 0 ||
         std::any_of(neighbor->ex1_group, neighbor->ex1_group + neighbor->nex_group,
                     is_the_scripts);
}

}  // namespace

ModeChoice choose_mode(LAMMPS* lmp, const ModeSettings& settings, const CoulombParts& parts,
                       const ScriptNeeds& needs, Warnings& warnings) {
  return Chooser(lmp, settings, parts, needs).choose(warnings);
}

bool has_special_pairs(LAMMPS* lmp) {
  const double* weights = lmp->force->special_coul;
  return lmp->atom->molecular != Atom::ATOMIC &&
         std::any_of(weights + 1, weights + 4, [](double weight) { return weight != 1.0; });
}

}  // namespace LAMMPS_NS::Periodize_NS
