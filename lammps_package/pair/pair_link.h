#ifndef LMP_PERIODIZE_PAIR_LINK_H
#define LMP_PERIODIZE_PAIR_LINK_H

#include <memory>
#include <set>
#include <string>

#include "neighbor/neighbor_cutoffs.h"
#include "neighbor/neighbor_search.h"
#include "pair/coulomb_parts.h"
#include "pair/mode_choice.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// Puts the pair style into the chosen Mode, and back as the script had it.
///
/// In Mode::solver the style is initialised with a Coulomb cutoff of zero. It works from the square
/// that it stores then, so the cutoff itself is put back at once, for restart files and other
/// styles.
class PairLink : protected Pointers {
 public:
  explicit PairLink(LAMMPS* lammps);
  ~PairLink() override;

  /// The pair styles that the user has declared free of Coulomb terms.
  std::set<std::string> vouched;
  /// If not, LAMMPS's neighbor lists are as they would be with PPPM.
  bool may_adjust_lists = true;

  void before_pair_init(const ModeSettings& settings, const ScriptNeeds& needs, Warnings& warnings);
  /// Does nothing unless before_pair_init came just before.
  void after_pair_init(const ScriptNeeds& needs);
  /// Refuses what only the initialised pair style shows to be wrong in this mode. Collective.
  void check_initialised() const;
  /// Refuses a scaling by fix adapt or compute fep that this mode cannot follow.
  void check_scale(double kspace_scale) const;

  [[nodiscard]] const ModeChoice& choice() const { return choice_; }
  [[nodiscard]] Mode mode() const { return choice_.mode; }
  [[nodiscard]] const CoulombParts& parts() const { return parts_; }
  /// One line for the log, or none.
  [[nodiscard]] std::string description() const;

 private:
  [[nodiscard]] bool has_plain_list() const;
  void restore_script_settings();

  CoulombParts parts_;
  ModeChoice choice_;
  bool cutoffs_are_zero_ = false;
  bool tables_are_off_ = false;
  bool lists_await_fit_ = false;
  NeighborCutoffs lists_;
  /// Shared with its hook, as LAMMPS's list may point into it after the kspace style is gone.
  std::shared_ptr<NeighborSearch> search_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
