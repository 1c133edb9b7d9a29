#ifndef LMP_PERIODIZE_STATE_H
#define LMP_PERIODIZE_STATE_H

#include <map>
#include <optional>
#include <set>
#include <string>

#include "charges/special_pairs.h"
#include "charges/tip4p_sites.h"
#include "kspace_periodize.h"
#include "pair/pair_link.h"
#include "pair/respa_levels.h"
#include "periodize/solver.hpp"
#include "style/arguments.h"

namespace LAMMPS_NS {

/// The values of atom_masks.h, which LAMMPS does not install.
namespace Periodize_NS::Mask {
inline constexpr unsigned positions = 0x1;
inline constexpr unsigned forces = 0x4;
inline constexpr unsigned tags = 0x8;
inline constexpr unsigned types = 0x10;
inline constexpr unsigned groups = 0x20;
inline constexpr unsigned charges = 0x80;
inline constexpr unsigned special = 0x4000;
}  // namespace Periodize_NS::Mask

/// Kept out of the style's header, which LAMMPS includes without the solver's headers at hand.
struct Periodize::State {
  explicit State(LAMMPS* lmp) : pair(lmp), special(lmp), tip4p(lmp) {}

  Periodize_NS::Arguments arguments;
  std::set<std::string> vouched_pair_styles;
  bool timing = false;

  Periodize_NS::PairLink pair;
  Periodize_NS::SpecialPairs special;
  Periodize_NS::Tip4pSites tip4p;
  /// Outlives runs, so that a later one repeats neither the fit nor the check.
  std::optional<periodize::Solver> solver;

  /// What holds from one init() to the next.
  struct Run {
    bool begun = false;
    bool excludes = false;
    bool full_precision = false;
    bool compares_across_steps = false;
    std::optional<bigint> reviewed_step;
    std::optional<bigint> neighbor_builds;
    Periodize_NS::RespaLevels respa;
  };
  std::optional<Run> run;

  /// This rank's sum of squared charges for each value of atom->mask, as of the last init.
  std::map<unsigned, double> squared_charges_by_mask;
  periodize::Report report_before_run;
  bool parameters_unlogged = false;
  bool noted_ignored_keywords = false;
  bool warned_of_net_charge = false;
  /// A warning about the script is given once, not in each of its runs.
  std::set<std::string> warnings;
};

}  // namespace LAMMPS_NS

#endif
