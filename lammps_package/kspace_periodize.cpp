#include "kspace_periodize.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "atom.h"
#include "charges/point_charges.h"
#include "comm.h"
#include "common/hooks.h"
#include "common/text.h"
#include "common/warnings.h"
#include "domain.h"
#include "electrode/electrodes.h"
#include "error.h"
#include "force.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "pair/ewald_parameter.h"
#include "pair/pair_link.h"
#include "pair/respa_levels.h"
#include "script/script_needs.h"
#include "seam/masks.h"
#include "style/arguments.h"
#include "style/coulomb_sum.h"
#include "style/group_sums.h"
#include "style/log.h"
#include "style/system_checks.h"
#include "update.h"

namespace LAMMPS_NS {

using namespace Periodize_NS;

namespace {

// Without a split, in units of 1/Angstrom. Pair styles get a g_ewald at which erfc vanishes even at
// their softening length. Compute group/group adds and subtracts a term proportional to g_ewald and
// one to its inverse square, so it gets a value at which neither costs digits.
constexpr double g_ewald_for_pairs = 1e8;
constexpr double g_ewald_for_groups = 1e4;

// The error of a force varies over the smoothing width, which is a small part of a bond's length.
constexpr double accuracy_for_curvature = 1e-7;

}  // namespace

struct Periodize::Run {
  ScriptNeeds needs;
  RespaLevels respa;
  bool set_up = false;
  bool begun = false;
  std::optional<bigint> reviewed_step;
};

Periodize::Periodize(LAMMPS* lammps)
    : KSpace(lammps),
      arguments_(std::make_unique<Arguments>()),
      warnings_(std::make_unique<Warnings>(lammps)),
      pair_(std::make_unique<PairLink>(lammps)),
      charges_(std::make_unique<PointCharges>(lammps, *pair_)),
      sum_(std::make_unique<CoulombSum>(lammps, *charges_)),
      whole_sum_(std::make_unique<CoulombSum>(lammps, *charges_)),
      groups_(std::make_unique<GroupSums>(lammps)),
      electrodes_(std::make_unique<Electrodes>(lammps)) {
  // LAMMPS accepts "kspace_modify slab auto" and "amat" only from a style with these flags.
  ewaldflag = pppmflag = 1;
  group_group_enable = 1;
  centroidstressflag = CENTROID_SAME;
  // The warning depends on the boundary, so warn_of_net_charge gives it.
  warn_nonneutral = 2;
  scale = 1.0;
  qqrd2e = 0.0;
  g_ewald = 0.0;
  datamask_read = Mask::positions | Mask::forces | Mask::tags | Mask::types | Mask::groups |
                  Mask::charges | Mask::special;
  datamask_modify = Mask::forces;
  cite_method(lmp);
}

Periodize::~Periodize() {
  remove_hooks(lmp);
}

void Periodize::settings(int count, char** words) {
  *arguments_ = parse_arguments(lmp, count, words);
  accuracy_relative = arguments_->relative_accuracy;
}

int Periodize::modify_param(int count, char** words) {
  const std::string keyword = words[0];
  if (!listed(keyword, " timing neighbor/adjust nocoul ")) return 0;
  if (count < 2) {
    error->all(FLERR, text("Illegal kspace_modify command: ", keyword, " needs a value"));
  }
  if (keyword == "nocoul") {
    pair_->vouched.insert(plain_name(words[1]));
  } else {
    bool& setting = keyword == "timing" ? timing_ : pair_->may_adjust_lists;
    setting = utils::logical(FLERR, words[1], false, lmp) != 0;
  }
  return 2;
}

// Before a run ---------------------------------------------------------------------------------

void Periodize::init() {
  run_.reset();
  if (comm->me == 0) utils::logmesg(lmp, text("Periodize initialization ...\n"));
  check_system(lmp, *this);
  if (!knows_kokkos()) check_host_forces_are_merged(lmp);
  // A fix adapt sets the scale anew in each run.
  scale = 1.0;
  scalar_pressure_flag = 0;
  choose_accuracy();
  // kspace_modify gewald writes to g_ewald, and sets the flag unless the value is 0.
  if (gewaldflag != 0 || g_ewald == 0.0) scripts_g_ewald_ = g_ewald;
  gewaldflag = 0;

  auto run = std::make_unique<Run>();
  run->needs = ScriptNeeds(lmp);
  sync_to_host(Mask::positions | Mask::charges | Mask::types);
  pair_->before_pair_init({arguments_->split, accuracy / two_charge_force, adjust_cutoff_flag != 0,
                           compute_flag != 0, scripts_g_ewald_ != 0.0},
                          run->needs, *warnings_);
  if (comm->me == 0) utils::logmesg(lmp, pair_->description());
  choose_g_ewald();
  note_ignored_keywords();
  tip4pflag = charges_->configure(g_ewald) ? 1 : 0;
  configure_sums(run->needs);
  install_hooks();
  run_ = std::move(run);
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
}

void Periodize::choose_g_ewald() {
  g_ewald = g_ewald_for_pairs / force->angstrom;
  if (pair_->mode() != Mode::split) return;

  const double cutoff = pair_->parts().longest_cutoff();
  if (scripts_g_ewald_ < 0.0 || (scripts_g_ewald_ == 0.0 && cutoff <= 0.0)) {
    error->all(FLERR, text("Kspace style periodize needs a Coulomb cutoff of the pair style or a ",
                           "positive kspace_modify gewald to split the sum"));
  }
  qsum_qsq(0);
  const EwaldParameter estimate(lmp, cutoff, q2, slabflag != 0 || wireflag != 0);
  g_ewald = scripts_g_ewald_;
  if (g_ewald == 0.0) {
    g_ewald = estimate.for_accuracy(accuracy, two_charge_force);
    // A new g means a new plan, which must not come between the runs of a finite difference, and
    // would slow a series of short runs under a barostat. The larger leeway is 5% of the error.
    const bool dynamics = update->whichflag == 1 && update->nsteps > 0;
    const double last = sum_->options().splitting;
    if (std::abs(g_ewald - last) < (dynamics ? 3e-3 : 1e-6) * last) g_ewald = last;
  }

  const int table_bits = pair_->parts().all().front().script_table_bits;
  const double error_of_pairs = estimate.force_error(g_ewald, table_bits);
  log_split(lmp, g_ewald, error_of_pairs / two_charge_force);
  if (error_of_pairs > 2.0 * accuracy && arguments_->split == Split::automatic) {
    warnings_->once(FLERR, text("Kspace style periodize splits the sum, and the pair style's part ",
                                "is less accurate than asked, as it is with PPPM. See pair_modify ",
                                "table and kspace_modify gewald"));
  }
}

void Periodize::configure_sums(const ScriptNeeds& needs) {
  periodize::Options options = arguments_->options;
  options.accuracy = accuracy / std::abs(qqrd2e);
  if (needs.has(Need::curvature) && !options.order &&
      options.precision != periodize::Precision::mixed) {
    options.accuracy =
        std::min(accuracy, accuracy_for_curvature * two_charge_force) / std::abs(qqrd2e);
  }
  options.threads = comm->nthreads;
  whole_sum_->configure(options, two_charge_force);
  if (pair_->mode() == Mode::split) options.splitting = g_ewald;
  sum_->configure(options, two_charge_force);
  electrodes_->configure(sum_->options());
}

void Periodize::note_ignored_keywords() {
  constexpr int default_order = 5;
  std::string ignored;
  if (gridflag != 0) ignored += " mesh";
  if (order != default_order) ignored += " order";
  if (scripts_g_ewald_ != 0.0 && pair_->mode() != Mode::split) ignored += " gewald";
  if (differentiation_flag != 0) ignored += " diff";
  if (kewaldflag != 0) ignored += " kmax/ewald";
  if (slabflag != 0) ignored += " slab";
  if (wireflag != 0) ignored += " wire";
  if (ignored.empty() || noted_ignored_keywords_) return;
  noted_ignored_keywords_ = true;
  if (comm->me == 0) {
    utils::logmesg(lmp,
                   text("  needless with periodize, and ignored: kspace_modify", ignored, "\n"));
  }
}

bool Periodize::sum_is_smooth() const {
  return pair_->mode() == Mode::split && !pair_->choice().restores_excluded;
}

void Periodize::install_hooks() {
  call_after_pair_init(lmp, [this] {
    after_pair_init();
    if (modify->get_compute_by_style("^group/group").empty()) return;
    sync_to_host(Mask::charges | Mask::groups);
    groups_->record_charges();
  });
  if (!timing_ && !starts_with(update->integrate_style, "respa")) return;
  RunActions actions;
  actions.before_respa_level = [this](int level) {
    // A split sum is as smooth as PPPM's, and stays where the script put it. But on a level of its
    // own, LAMMPS would lose the forces on those hydrogens of TIP4P that are ghosts.
    if (!run_ || (sum_is_smooth() && tip4pflag == 0)) return;
    const auto& parts = pair_->parts().all();
    run_->respa.begin_level(level, parts.empty() ? force->pair : parts.front().pair);
  };
  actions.after_forces = [this](int eflag, int vflag) {
    if (!run_ || !run_->respa.end_level() || compute_flag == 0) return;
    if (update->setupflag != 0) {
      warnings_->once(FLERR, text("Kspace style periodize has moved to the rRESPA level of the ",
                                  "pair style, as it computes ",
                                  sum_is_smooth() ? "forces on the ghosts of TIP4P water"
                                                  : "the short-ranged Coulomb forces too"));
    }
    compute(eflag, vflag);
  };
  actions.after_run = [this] {
    if (timing_) sum_->log_timing();
  };
  call_during_runs(lmp, std::move(actions));
}

void Periodize::after_pair_init() {
  if (!run_) return;
  run_->needs.add_fixes_and_computes(lmp);
  pair_->after_pair_init(run_->needs);
  if (pair_->mode() != Mode::split && gewaldflag == 0) {
    g_ewald = g_ewald_for_groups / force->angstrom;
  }
  electrodes_->after_pair_init();
}

// A barostat calls this at every step, but a box may also change without it, so each sum follows
// the cell by itself.
void Periodize::setup() {
  if (run_) run_->set_up = true;
}

// In a run -------------------------------------------------------------------------------------

void Periodize::prepare() {
  const bool lists_are_stale = run_ && !run_->begun && !run_->set_up && neighbor->ago != 0 &&
                               lists_may_be_short_ && pair_->mode() == Mode::split;
  if (!run_ || lists_are_stale) {
    error->all(FLERR,
               text("Kspace style periodize has not been initialized. The first run after ",
                    run_ ? "a command that splits the sum" : "kspace_style", " must have pre yes"));
  }
  if (!run_->begun) begin_run();
  pair_->check_scale(scale);
  charges_->follow_topology(
      execution_space == Host, [this](unsigned mask) { sync_to_host(mask); },
      [this](periodize::Exclusions& lists) { return list_special_pairs_on_device(lists); });
}

void Periodize::begin_run() {
  // Commands such as fix ipi initialise the force field without the computes.
  after_pair_init();
  sync_to_host(Mask::charges | Mask::types);
  qsum_qsq();
  pair_->check_initialised();
  lists_may_be_short_ = pair_->mode() != Mode::split;
  run_->begun = true;
}

bool Periodize::needs_host() const {
  return charges_->need_host();
}

void Periodize::compute(int eflag, int vflag) {
  if (run_ && !run_->respa.sums_now()) return;
  // A sum over pairs has the same centroid stress as plain stress.
  auto virials = static_cast<unsigned>(vflag);
  if ((virials & unsigned{VIRIAL_CENTROID}) != 0) virials |= unsigned{VIRIAL_ATOM};
  ev_init(eflag, static_cast<int>(virials));
  prepare();
  const bool split = pair_->mode() == Mode::split;
  // If the pair style's part is scaled too, the script means the two parts, as with PPPM.
  const bool scales_all = scale != 1.0 && pair_->choice().scale_is_for_all &&
                          pair_->parts().scaled_part(1.0) == nullptr;

  // A rank that never had atoms has no arrays, but must ask for the same results as the others.
  double unused = 0.0;
  periodize::Request request;
  request.scale = qqrd2e * (scales_all ? 1.0 : scale);
  request.virial = vflag_global != 0;
  request.time_phases = timing_;
  request.full_precision = needs_full_precision();
  if (eflag_atom != 0) request.potentials = eatom != nullptr ? eatom : &unused;
  if (vflag_atom != 0) request.atom_virials = vatom != nullptr ? vatom[0] : &unused;

  const std::optional<DeviceArrays> device = needs_host() ? std::nullopt : device_arrays();
  if (!device) sync_to_host(Mask::positions | Mask::charges | Mask::forces | Mask::types);
  periodize::Atoms atoms = charges_->atoms(!split);
  if (device) {
    atoms.positions = device->positions;
    atoms.charges = device->charges;
    atoms.on_device = true;
  }
  request.forces = device ? device->forces : charges_->begin_forces();

  const bool review = may_review();
  periodize::Totals totals = sum_->evaluate(atoms, request, review, evflag != 0);
  if (scales_all) add_rest_of_scale(atoms, request, review, totals);

  charges_->finish_forces();
  if (eflag_global != 0) energy = totals.energy;
  if (vflag_global != 0) std::copy(totals.virial.begin(), totals.virial.end(), virial);
  finish_atom_values();
  if (!warned_of_net_charge_) warned_of_net_charge_ = warn_of_net_charge(lmp, totals.net_charge);
}

// Minimizers compare nearby energies, and so do scripts with a series of `run 0`. Smeared charges
// leave the pair style a huge 1/r to cancel.
bool Periodize::needs_full_precision() const {
  return arguments_->options.precision == periodize::Precision::automatic &&
         (update->whichflag != 1 || update->nsteps == 0 || run_->needs.has(Need::digits) ||
          (run_->needs.has(Need::energy_digits) && eflag_either != 0) ||
          (pair_->mode() != Mode::split && pair_->parts().charges_may_overlap()));
}

// New parameters shift the energy a little, so they must not come between two energies that a
// minimizer or a Monte Carlo move compares.
bool Periodize::may_review() {
  const bool first = !run_->reviewed_step;
  const bool new_step = update->whichflag == 1 && run_->reviewed_step != update->ntimestep;
  run_->reviewed_step = update->ntimestep;
  return first || (new_step && !run_->needs.has(Need::fixed_plan));
}

// The pair style's part cannot be scaled from here, so this adds (scale - 1) times all of Coulomb
// to the two unscaled parts.
void Periodize::add_rest_of_scale(periodize::Atoms atoms, periodize::Request request, bool review,
                                  periodize::Totals& totals) {
  const periodize::Atoms bare = charges_->atoms(true);
  atoms.ghosts = bare.ghosts;
  atoms.exclusions = bare.exclusions;
  const std::size_t count = atoms.count;
  std::vector<double> potentials(count + 1);
  std::vector<double> virials(6 * count + 1);
  request.scale = qqrd2e * (scale - 1.0);
  if (eflag_atom != 0) request.potentials = potentials.data();
  if (vflag_atom != 0) request.atom_virials = virials.data();

  const periodize::Totals rest = whole_sum_->evaluate(atoms, request, review, evflag != 0);
  totals.energy += rest.energy;
  for (int c = 0; c < 6; ++c) totals.virial[c] += rest.virial[c];
  for (std::size_t i = 0; eflag_atom != 0 && i < count; ++i) eatom[i] += potentials[i];
  for (std::size_t k = 0; vflag_atom != 0 && k < 6 * count; ++k) vatom[0][k] += virials[k];
}

void Periodize::finish_atom_values() {
  if (atom->nlocal == 0) return;
  if (eflag_atom != 0) {
    sync_to_host(Mask::charges);
    for (int i = 0; i < atom->nlocal; ++i) eatom[i] *= 0.5 * atom->q[i];
    charges_->finish_values(eatom, 1);
  }
  if (vflag_atom != 0) charges_->finish_values(vatom[0], 6);
}

void Periodize::compute_group_group(int group_a, int group_b, int overlap_only) {
  prepare();
  sync_to_host(Mask::positions | Mask::charges | Mask::groups | Mask::types);
  GroupSums::Sets sets{static_cast<unsigned>(group_a), static_cast<unsigned>(group_b)};
  if (overlap_only != 0) sets.targets = sets.sources = sets.targets | sets.sources;
  periodize::Request request;
  request.scale = qqrd2e * scale;
  request.full_precision = arguments_->options.precision == periodize::Precision::automatic;

  const std::array<double, 4> result =
      groups_->between(sets, *sum_, charges_->atoms(pair_->mode() != Mode::split), request);
  std::copy_n(result.begin(), 3, f2group);
  const double volume = domain->xprd * domain->yprd * domain->zprd * slab_volfactor;
  e2group = result[3] + groups_->ewald_terms(sets, g_ewald, volume);
}

void Periodize::compute_vector(double* potentials, int sensors, int sources, bool complement) {
  prepare();
  sync_to_host(Mask::positions | Mask::charges | Mask::groups | Mask::types);
  // The fix asks for the electrolyte's potential once in a step, and for its own many times.
  const bool review = complement && update->whichflag == 1 && !run_->needs.has(Need::fixed_plan);
  const double* const positions = charges_->atoms(false).positions;
  electrodes_->add_potentials(
      {sensors, sources, complement, positions, needs_full_precision(), review}, potentials);
}

void Periodize::compute_matrix(bigint* rows, double** matrix, bool /*timed*/) {
  sync_to_host(Mask::positions);
  electrodes_->add_matrix(rows, matrix);
}

double Periodize::memory_usage() {
  return sizeof(double) * (maxeatom + 6.0 * maxvatom) + sum_->bytes_in_use() +
         whole_sum_->bytes_in_use() + electrodes_->bytes_in_use();
}

}  // namespace LAMMPS_NS
