#ifndef LMP_PERIODIZE_PAIR_LINK_H
#define LMP_PERIODIZE_PAIR_LINK_H

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "neighbor/neighbor_cutoffs.h"
#include "neighbor/neighbor_search.h"
#include "pair/pair_parts.h"
#include "pair/pair_rules.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// A pair style or sub-style with a Coulomb term, and the settings that the script gave it.
struct CoulombPart : PairPart {
  PairRule rule;
  double* cutoff = nullptr;
  double script_cutoff = 0.0;
  int script_table_bits = 0;

  /// Whether it acts between two atom types. Known once the neighbor lists exist.
  [[nodiscard]] bool covers(int type, int other_type) const;
};

/// Makes the pair style leave the Coulomb sum to the solver.
///
/// A huge g_ewald leaves a coul/long style only its subtraction of special pairs. Where possible
/// even that goes: the style is initialised with a Coulomb cutoff of zero. It works from the square
/// that it stores then, so the cutoff itself is put back at once, for restart files and other
/// styles.
class PairLink : protected Pointers {
 public:
  /// Who takes the excluded share of special pairs out of the sum.
  enum class Mode {
    solver,  ///< the pair style has no Coulomb term, or it has been removed
    pair,    ///< the pair style
    both,    ///< the solver; the pair style's softened term, which would not cancel, is given back
  };

  explicit PairLink(LAMMPS* lammps)
      : Pointers(lammps), lists_(lammps), search_(std::make_shared<NeighborSearch>(lammps)) {}
  ~PairLink() override;

  void before_pair_init(bool may_remove, const std::set<std::string>& vouched);
  /// Does nothing unless before_pair_init came just before.
  void after_pair_init();
  /// Needs the neighbor lists and the fixes to be initialised.
  void check_coverage(const std::function<void(const std::string&)>& warn) const;
  /// Refuses a scaling by fix adapt or compute fep that the sum cannot follow.
  void check_scale(double kspace_scale) const;

  [[nodiscard]] Mode mode() const { return mode_; }
  [[nodiscard]] const std::vector<CoulombPart>& parts() const { return parts_; }
  [[nodiscard]] bool charges_may_overlap() const;
  /// One line for the log, or none.
  [[nodiscard]] std::string description() const;

 private:
  void collect_parts(const std::set<std::string>& vouched);
  void choose_mode(bool may_remove);
  [[nodiscard]] std::string reason_to_keep(bool may_remove) const;
  [[nodiscard]] bool has_plain_list() const;
  void restore_script_settings();
  void check_smearing() const;
  [[nodiscard]] std::vector<int> charged_types() const;
  [[nodiscard]] bool has_neighbor_exclusions() const;

  std::vector<CoulombPart> parts_;
  Mode mode_ = Mode::solver;
  std::string kept_because_;
  bool cutoffs_are_zero_ = false;
  bool lists_await_fit_ = false;
  NeighborCutoffs lists_;
  /// Shared with its hook, as LAMMPS's list may point into it after the kspace style is gone.
  std::shared_ptr<NeighborSearch> search_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
