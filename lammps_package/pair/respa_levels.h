#ifndef LMP_PERIODIZE_RESPA_LEVELS_H
#define LMP_PERIODIZE_RESPA_LEVELS_H

#include <optional>

#include "pair.h"

namespace LAMMPS_NS::Periodize_NS {

/// Keeps the Coulomb sum on the rRESPA level of the pair style. Scripts put kspace on a slower one,
/// which suits a mesh part but not the short-ranged forces that are in this sum too.
///
/// LAMMPS does not install respa.h, so the level is found by watching when the pair style runs.
class RespaLevels {
 public:
  void begin_level(int level, Pair* pair) {
    current_ = level;
    summed_ = false;
    watched_ = coulomb_level_ ? nullptr : pair;
    if (watched_ != nullptr) watched_->evflag = has_not_run;
  }

  /// Whether a call of compute() is to do the sum. Outside the levels it always is.
  bool sums_now() {
    if (!current_) return true;
    if (!coulomb_level_) coulomb_level_ = current_;
    summed_ = coulomb_level_ == current_;
    return summed_;
  }

  /// Returns whether this level still lacks the sum.
  bool end_level() {
    if (!current_) return false;
    if (watched_ != nullptr && watched_->evflag != has_not_run) coulomb_level_ = current_;
    const bool lacking = coulomb_level_ == current_ && !summed_;
    current_.reset();
    return lacking;
  }

 private:
  /// Any force evaluation sets Pair::evflag to 0 or 1.
  static constexpr int has_not_run = -1;

  std::optional<int> current_;
  std::optional<int> coulomb_level_;
  Pair* watched_ = nullptr;
  bool summed_ = false;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
