#include "common/hooks.h"

#include <algorithm>
#include <utility>

#include "common/text.h"
#include "compute.h"
#include "fix.h"
#include "lammps.h"
#include "modify.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

constexpr const char* hook_id = "PERIODIZE_INTERNAL";
constexpr const char* build_hook_id = "PERIODIZE_NEIGHBORS";

class InitHook : public Compute {
 public:
  InitHook(LAMMPS* lammps, int count, char** words) : Compute(lammps, count, words) {
    datamask_read = datamask_modify = 0;
  }
  void init() override { action(); }

  std::function<void()> action;
};

class RunHook : public Fix {
 public:
  using Fix::Fix;
  int setmask() override {
    return static_cast<int>(unsigned{FixConst::PRE_FORCE_RESPA} | unsigned{FixConst::PRE_REVERSE} |
                            unsigned{FixConst::POST_RUN});
  }
  void setup_pre_force_respa(int /*vflag*/, int level) override {
    actions.before_respa_level(level);
  }
  void pre_force_respa(int /*vflag*/, int level, int /*loop*/) override {
    actions.before_respa_level(level);
  }
  void setup_pre_reverse(int eflag, int vflag) override { actions.after_forces(eflag, vflag); }
  void pre_reverse(int eflag, int vflag) override { actions.after_forces(eflag, vflag); }
  void post_run() override { actions.after_run(); }

  RunActions actions;
};

class BuildHook : public Fix {
 public:
  BuildHook(LAMMPS* lammps, int count, char** words) : Fix(lammps, count, words) {
    force_reneighbor = 1;
  }
  int setmask() override {
    return static_cast<int>(unsigned{FixConst::PRE_NEIGHBOR} | unsigned{FixConst::POST_NEIGHBOR} |
                            unsigned{FixConst::PRE_FORCE});
  }
  // A command such as write_data initialises LAMMPS, which may get other lists, but builds none.
  // A `run pre no` after it must do that in its first step.
  void init() override { next_reneighbor = update->ntimestep + 1; }
  void setup_pre_neighbor() override {
    next_reneighbor = -1;
    before();
  }
  void pre_neighbor() override { before(); }
  // Monte Carlo fixes do not call post_neighbor.
  void pre_force(int /*vflag*/) override { after(); }
  void setup_post_neighbor() override { after(); }
  void post_neighbor() override { after(); }

  std::function<void()> before, after;
};

std::string hook_command(const char* id) {
  return text(id, " all ", hook_style);
}

template <class Hook>
Hook& fix_named(const char* id, Modify& modify) {
  if (auto* hook = dynamic_cast<Hook*>(modify.get_fix_by_id(id))) return *hook;
  (*modify.fix_map)[hook_style] = [](LAMMPS* lammps, int count, char** words) -> Fix* {
    return new Hook(lammps, count, words);
  };
  auto& hook = dynamic_cast<Hook&>(*modify.add_fix(hook_command(id), 0));
  modify.fix_map->erase(hook_style);
  hook.datamask_read = hook.datamask_modify = 0;
  return hook;
}

}  // namespace

void call_after_pair_init(LAMMPS* lmp, std::function<void()> action) {
  Modify& modify = *lmp->modify;
  auto* hook = dynamic_cast<InitHook*>(modify.get_compute_by_id(hook_id));
  if (hook == nullptr) {
    // The style is known only for this moment, so that no script can name it.
    (*modify.compute_map)[hook_style] = [](LAMMPS* lammps, int count, char** words) -> Compute* {
      return new InitHook(lammps, count, words);
    };
    hook = dynamic_cast<InitHook*>(modify.add_compute(hook_command(hook_id), 0));
    modify.compute_map->erase(hook_style);
    // Modify::init takes the computes in order, and then the fixes.
    Compute** end = modify.compute + modify.ncompute;
    std::rotate(modify.compute, end - 1, end);
  }
  hook->action = std::move(action);
}

void call_during_runs(LAMMPS* lmp, RunActions actions) {
  fix_named<RunHook>(hook_id, *lmp->modify).actions = std::move(actions);
}

void call_around_neighbor_builds(LAMMPS* lmp, std::function<void()> before,
                                 std::function<void()> after) {
  auto& hook = fix_named<BuildHook>(build_hook_id, *lmp->modify);
  hook.before = std::move(before);
  hook.after = std::move(after);
}

void remove_hooks(LAMMPS* lmp) {
  Modify* modify = lmp->modify;
  if (modify == nullptr) return;
  if (modify->get_compute_by_id(hook_id) != nullptr) modify->delete_compute(hook_id);
  if (modify->get_fix_by_id(hook_id) != nullptr) modify->delete_fix(hook_id);
}

}  // namespace LAMMPS_NS::Periodize_NS
