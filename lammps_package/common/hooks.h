#ifndef LMP_PERIODIZE_HOOKS_H
#define LMP_PERIODIZE_HOOKS_H

#include <functional>

namespace LAMMPS_NS {
class LAMMPS;
}

/// LAMMPS never calls a kspace style at these moments, so internal computes and fixes do.
namespace LAMMPS_NS::Periodize_NS {

/// Calls `action` after each Pair::init, before any other compute or fix sees the pair style.
void call_after_pair_init(LAMMPS* lmp, std::function<void()> action);

struct RunActions {
  std::function<void(int level)> before_respa_level;
  /// Before the forces on ghosts go to their owners; with rRESPA, on each level.
  std::function<void(int eflag, int vflag)> after_forces;
  std::function<void()> after_run;
};

void call_during_runs(LAMMPS* lmp, RunActions actions);

/// In dynamics. This hook stays until it is replaced: `run pre no` would still call it.
void call_around_neighbor_builds(LAMMPS* lmp, std::function<void()> before,
                                 std::function<void()> after);

void remove_hooks(LAMMPS* lmp);

/// The style of all of them.
inline constexpr const char* hook_style = "PERIODIZE";

}  // namespace LAMMPS_NS::Periodize_NS

#endif
