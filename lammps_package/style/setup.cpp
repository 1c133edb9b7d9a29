// What Periodize does between the script's commands and the first force evaluation of a run.
#include <algorithm>
#include <cmath>

#include "atom.h"
#include "comm.h"
#include "common/hooks.h"
#include "common/text.h"
#include "compute.h"
#include "domain.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "modify.h"
#include "pair.h"
#include "style/log.h"
#include "style/state.h"
#include "update.h"

namespace LAMMPS_NS {

using namespace Periodize_NS;

namespace {

// In units of 1/Angstrom. Pair styles get a g_ewald at which erfc vanishes even at their softening
// length. Compute group/group adds and subtracts a term proportional to g_ewald and one to its
// inverse square, so it gets a value at which neither costs digits.
constexpr double g_ewald_for_pairs = 1e8;
constexpr double g_ewald_for_groups = 1e4;

bool has_fix(Modify* modify, const char* styles) {
  const auto& fixes = modify->get_fix_list();
  return std::any_of(fixes.begin(), fixes.end(),
                     [&](const Fix* fix) { return listed(plain_name(fix->style), styles); });
}

}  // namespace

void Periodize::settings(int count, char** words) {
  state_->arguments = parse_arguments(lmp, count, words);
  accuracy_relative = state_->arguments.relative_accuracy;
}

int Periodize::modify_param(int count, char** words) {
  const std::string keyword = words[0];
  if (!listed(keyword, " timing nocoul ")) return 0;
  if (count < 2) {
    error->all(FLERR, text("Illegal kspace_modify command: ", keyword, " needs a value"));
  }
  if (keyword == "timing") {
    state_->timing = utils::logical(FLERR, words[1], false, lmp) != 0;
  } else {
    state_->vouched_pair_styles.insert(plain_name(words[1]));
  }
  return 2;
}

void Periodize::init() {
  State& state = *state_;
  state.run.reset();
  if (comm->me == 0) utils::logmesg(lmp, text("Periodize initialization ...\n"));
  check_system();
  check_slab_keywords();
  note_ignored_keywords();
  choose_accuracy();
  scalar_pressure_flag = 0;

  state.pair.before_pair_init(adjust_cutoff_flag != 0, state.vouched_pair_styles);
  g_ewald = g_ewald_for_pairs / force->angstrom;
  tip4pflag = state.tip4p.configure(state.pair.parts()) ? 1 : 0;
  if (starts_with(update->integrate_style, "verlet/split") &&
      (tip4pflag != 0 || domain->triclinic != 0)) {
    error->all(FLERR, text("Kspace style periodize cannot use run_style verlet/split with TIP4P ",
                           "or a triclinic box. Use run_style verlet"));
  }
  if (comm->me == 0) utils::logmesg(lmp, state.pair.description());
  install_hooks();
  state.run.emplace();
}

void Periodize::check_system() {
  if (atom->q_flag == 0) {
    error->all(FLERR, text("Kspace style periodize needs per-atom charges. Use an atom style such ",
                           "as charge or full"));
  }
  if (domain->dimension == 2) {
    error->all(FLERR, text("Kspace style periodize cannot be used with dimension 2. For charges ",
                           "in a plane use dimension 3 and boundary p p f"));
  }
  if (compute_flag == 0) {
    warn_once("With kspace style periodize, kspace_modify compute no turns off all of Coulomb");
  }
  if (has_fix(modify, " tune/kspace ")) {
    error->all(FLERR, text("Kspace style periodize chooses its own parameters. Remove fix ",
                           "tune/kspace"));
  }
}

void Periodize::check_slab_keywords() {
  constexpr int no_z_force = 2;
  if (slabflag == no_z_force) {
    error->all(FLERR, text("Kspace style periodize cannot use kspace_modify slab nozforce, which ",
                           "would drop all Coulomb forces along z. Remove it: boundary p p f ",
                           "gives the exact slab sum"));
  }
  if (slabflag != 0 && domain->zperiodic != 0) {
    error->all(FLERR,
               text("Kspace style periodize follows the boundary command, but kspace_modify ",
                    "slab contradicts a periodic z. Use boundary p p f, or remove slab"));
  }
  if (wireflag != 0 && (domain->xperiodic != 0 || domain->yperiodic != 0)) {
    error->all(FLERR,
               text("Kspace style periodize follows the boundary command, but kspace_modify ",
                    "wire contradicts a periodic x or y. Use boundary f f p, or remove wire"));
  }
}

void Periodize::note_ignored_keywords() {
  constexpr int default_order = 5;
  std::string ignored;
  if (gridflag != 0) ignored += " mesh";
  if (order != default_order) ignored += " order";
  if (gewaldflag != 0) ignored += " gewald";
  if (differentiation_flag != 0) ignored += " diff";
  if (kewaldflag != 0) ignored += " kmax/ewald";
  if (slabflag != 0) ignored += " slab";
  if (wireflag != 0) ignored += " wire";
  if (ignored.empty() || state_->noted_ignored_keywords) return;
  state_->noted_ignored_keywords = true;
  if (comm->me == 0) {
    utils::logmesg(lmp,
                   text("  needless with periodize, and ignored: kspace_modify", ignored, "\n"));
  }
}

void Periodize::choose_accuracy() {
  two_charge();
  qqrd2e = force->qqrd2e;
  accuracy = accuracy_absolute >= 0.0 ? accuracy_absolute : accuracy_relative * two_charge_force;
  constexpr double rounding = 1.0 - 1e-9;
  if (accuracy < rounding * tightest_accuracy * two_charge_force) {
    error->all(FLERR, text("Kspace style periodize needs a kspace_modify force of at least ",
                           tightest_accuracy * two_charge_force, " in these units"));
  }
  // A scale below 1 only makes the error smaller, and fix adapt may raise it again within the run.
  const double gaussian = accuracy / (std::abs(qqrd2e) * std::max(1.0, std::abs(scale)));
  periodize::Options& options = state_->arguments.options;
  if (gaussian != options.accuracy || comm->nthreads != options.threads) state_->solver.reset();
  options.accuracy = gaussian;
  options.threads = comm->nthreads;
}

void Periodize::install_hooks() {
  call_after_pair_init(lmp, [this] {
    after_pair_init();
    record_group_charges();
  });
  if (!state_->timing && !starts_with(update->integrate_style, "respa")) return;
  RunActions actions;
  actions.before_respa_level = [this](int level) {
    if (!state_->run) return;
    const auto& parts = state_->pair.parts();
    state_->run->respa.begin_level(level, parts.empty() ? force->pair : parts.front().pair);
  };
  actions.after_forces = [this](int eflag, int vflag) {
    if (!state_->run || !state_->run->respa.end_level() || compute_flag == 0) return;
    if (update->setupflag != 0) {
      warn_once(text("Kspace style periodize computes the short-ranged Coulomb forces too, so it ",
                     "has moved to the rRESPA level of the pair style"));
    }
    compute(eflag, vflag);
  };
  actions.after_run = [this] {
    if (!state_->timing || !state_->solver) return;
    const periodize::Report report = state_->solver->report();
    log_timing(lmp, state_->report_before_run, report);
    state_->report_before_run = report;
  };
  call_during_runs(lmp, std::move(actions));
}

void Periodize::after_pair_init() {
  state_->pair.after_pair_init();
  g_ewald = g_ewald_for_groups / force->angstrom;
}

// A barostat calls this at every step, but a box may also change without it, so compute() follows
// the cell.
void Periodize::setup() {}

void Periodize::warn_once(const std::string& message) {
  if (state_->warnings.insert(message).second && comm->me == 0) error->warning(FLERR, message);
}

void Periodize::warn_of_pair_only_analysis() {
  if (state_->pair.parts().empty()) return;
  for (const Compute* compute : modify->get_compute_list()) {
    const std::string style = compute->style;
    if (ends_with(style, "/tally") ||
        listed(style,
               " born/matrix pair pair/local stress/cartesian stress/cylinder stress/mop"
               " stress/mop/profile stress/spherical ")) {
      warn_once(text("Compute ", style, " sees only the pair style, which has no part in the ",
                     "Coulomb sum with kspace style periodize"));
    }
    if (style == "group/group") {
      warn_once(text("With kspace style periodize, compute group/group includes Coulomb only if ",
                     "it has the option kspace yes"));
    }
  }
  if (has_fix(modify, " bond/swap ") || force->bond_match("quartic") != nullptr) {
    warn_once(text("Fix bond/swap and bond style quartic see only the pair style, which has no ",
                   "part in the Coulomb sum with kspace style periodize"));
  }
}

void Periodize::begin_run() {
  State& state = *state_;
  State::Run& run = *state.run;
  // Commands such as fix ipi initialise the force field without the computes.
  after_pair_init();
  sync_to_host(Mask::charges | Mask::types);
  qsum_qsq();
  state.pair.check_coverage([this](const std::string& message) { warn_once(message); });
  warn_of_pair_only_analysis();

  state.special.forget_deleted();
  run.excludes = state.pair.mode() != PairLink::Mode::pair && SpecialPairs::present(lmp);
  // Outside dynamics the caller compares nearby energies or forces, as a line search does.
  run.full_precision =
      state.arguments.options.precision == periodize::Precision::automatic &&
      (update->whichflag != 1 || has_fix(modify, " numdiff ") || state.pair.charges_may_overlap());
  run.compares_across_steps = has_fix(modify, " hmc ");
  state.report_before_run = state.solver ? state.solver->report() : periodize::Report{};
  state.parameters_unlogged = true;
  run.begun = true;
}

}  // namespace LAMMPS_NS
