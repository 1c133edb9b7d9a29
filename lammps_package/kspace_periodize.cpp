#include "kspace_periodize.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "atom.h"
#include "charges/point_charges.h"
#include "comm.h"
#include "common/text.h"
#include "common/warnings.h"
#include "domain.h"
#include "electrode/electrodes.h"
#include "error.h"
#include "fast/fast_way.h"
#include "fix_periodize.h"
#include "force.h"
#include "modify.h"
#include "pair.h"
#include "pair/coulomb_parts.h"
#include "pair/ewald_parameter.h"
#include "script/script_needs.h"
#include "seam/masks.h"
#include "seam/respa.h"
#include "style/arguments.h"
#include "style/coulomb_sum.h"
#include "style/group_sums.h"
#include "style/log.h"
#include "style/system_checks.h"
#include "update.h"

namespace LAMMPS_NS {

using namespace Periodize_NS;

namespace {

// In units of 1/Angstrom. A muted pair style gets a g_ewald at which erfc vanishes even at its
// softening length. Compute group/group and fix electrode add and subtract terms proportional to
// g_ewald, so they get a value at which that costs no digits.
constexpr double muting_g_ewald = 1e8;
constexpr double large_g_ewald = 1e4;

// PPPM raises g until both of its parts err alike, which can leave a fifth of the accuracy.
constexpr double share_of_real_space = 0.2;

// The error of a force varies over the smoothing width, which is a small part of a bond's length.
constexpr double accuracy_for_curvature = 1e-7;

// Tables interpolate what a muted style subtracts from special pairs. They stay in use if their
// error is this many times below the accuracy, which the default ones are down to 1e-5.
constexpr double margin_for_tables = 10.0;

}  // namespace

struct Periodize::Parts {
  Parts(LAMMPS* lammps, AtomArrays& arrays)
      : warnings(lammps),
        coulomb(lammps),
        charges(lammps, coulomb, arrays),
        fast(lammps, coulomb, charges, arrays),
        whole_sum(lammps, charges, SolverRole::whole),
        split_sum(lammps, charges, SolverRole::split),
        field_sum(lammps, charges, std::nullopt),
        groups(lammps),
        electrodes(lammps) {}

  Arguments arguments;
  Warnings warnings;
  CoulombParts coulomb;
  PointCharges charges;
  FastWay fast;
  /// Of 1/r, and of erf(g r) / r. Each starts its solver when it is first used.
  CoulombSum whole_sum, split_sum;
  /// Compute periodize/atom has a sum of its own, so that its probes never change the run's plan.
  CoulombSum field_sum;
  GroupSums groups;
  Electrodes electrodes;
};

struct Periodize::Run {
  ScriptNeeds needs;
  WayChoice choice;
  /// That of the pair style and of the computes.
  double g_ewald = 0.0;
  double error_of_pairs = 0.0;
  /// The rRESPA level on which the sum belongs, or -1 if it stays where the script put it.
  int own_level = -1;
  /// Whether LAMMPS is computing the forces of another level.
  bool on_other_level = false;
  /// Whether LAMMPS is computing forces that still lack the sum.
  bool owes_sum = false;
  bool leaves_out_coulomb = false;
  bool after_pair_init = false;
  bool begun = false;
  std::optional<bigint> reviewed_step;
};

Periodize::Periodize(LAMMPS* lammps)
    : KSpace(lammps), parts_(std::make_unique<Parts>(lammps, static_cast<AtomArrays&>(*this))) {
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
  FixPeriodize* const fix = FixPeriodize::find(lmp);
  if (fix != nullptr && fix->listener == this) fix->listener = nullptr;
}

void Periodize::settings(int count, char** words) {
  parts_->arguments = parse_arguments(lmp, count, words);
  accuracy_relative = parts_->arguments.relative_accuracy;
}

int Periodize::modify_param(int count, char** words) {
  const std::string keyword = words[0];
  if (!listed(keyword, " timing neighbor/adjust nocoul ")) return 0;
  if (count < 2) {
    error->all(FLERR, text("Illegal kspace_modify command: ", keyword, " needs a value"));
  }
  if (keyword == "nocoul") {
    vouched_.insert(plain_name(words[1]));
  } else {
    (keyword == "timing" ? timing_ : adjusts_lists_) =
        utils::logical(FLERR, words[1], false, lmp) != 0;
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
  sync_to_host(Mask::positions | Mask::charges | Mask::types | Mask::groups);
  parts_->coulomb.collect(vouched_);
  const WaySettings settings{
      parts_->arguments.split, accuracy / two_charge_force, adjust_cutoff_flag != 0, adjusts_lists_,
      compute_flag != 0,       scripts_g_ewald_ != 0.0,     knows_kokkos()};
  run->choice = choose_way(lmp, settings, parts_->coulomb, run->needs, parts_->warnings);
  if (comm->me == 0) utils::logmesg(lmp, run->choice.description());
  choose_g_ewald(*run);
  if (run->choice.way == Way::split) log_error_of_split(*run);
  note_ignored_keywords(run->choice.way == Way::split || gives_shares(*run));
  tip4pflag = parts_->charges.configure(run->choice, g_ewald) ? 1 : 0;
  configure_sums(*run);
  if (!modify->get_compute_by_style("^group/group").empty()) parts_->groups.record_charges();

  // A split sum is as smooth as PPPM's, and stays where the script put it. But on a level of its
  // own, LAMMPS would lose the forces on those hydrogens of TIP4P that are ghosts.
  if (run->choice.way != Way::split || tip4pflag != 0) {
    const auto levels = respa_levels(lmp, parts_->coulomb.first_place());
    run->own_level = levels ? levels->coulomb : -1;
  }
  FixPeriodize& fix = FixPeriodize::find_or_add(lmp);
  fix.listener = this;
  // A command such as write_data or pair_write initializes LAMMPS, which may get other lists, but
  // builds none. A `run pre no` after it must do that in its first step.
  fix.next_reneighbor = update->ntimestep + 1;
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

void Periodize::choose_g_ewald(Run& run) {
  const Way way = run.choice.way;
  if (way == Way::muted || (way == Way::fast && parts_->coulomb.all().empty())) {
    const bool has_groups = !modify->get_compute_by_style("^group/group").empty();
    run.g_ewald = g_ewald = (has_groups ? large_g_ewald : muting_g_ewald) / force->angstrom;
    return;
  }
  const double cutoff = parts_->coulomb.longest_cutoff();
  if (scripts_g_ewald_ < 0.0 || (scripts_g_ewald_ == 0.0 && cutoff <= 0.0)) {
    error->all(FLERR, text("Kspace style periodize needs a Coulomb cutoff of the pair style or a ",
                           "positive kspace_modify gewald to split the sum"));
  }
  qsum_qsq(0);
  const EwaldParameter estimate(lmp, cutoff, q2, slabflag != 0 || wireflag != 0);
  g_ewald = scripts_g_ewald_;
  if (g_ewald == 0.0) {
    const bool unasked = way == Way::split && parts_->arguments.split == Split::automatic;
    g_ewald =
        estimate.for_accuracy((unasked ? share_of_real_space : 1.0) * accuracy, two_charge_force);
    // A new g means a new plan, which must not come between the runs of a finite difference, and
    // would slow a series of short runs under a barostat. The larger leeway is 5% of the error.
    const bool dynamics = update->whichflag == 1 && update->nsteps > 0;
    const RestartState& states = *FixPeriodize::find_or_add(lmp).states;
    const double last =
        states.splitting() != 0.0 ? states.splitting() : parts_->split_sum.options().splitting;
    // An unbroken run would keep its g. So a restart does too, for up to twice the density.
    const double leeway = states.awaits(SolverRole::split) ? 2e-2 : (dynamics ? 3e-3 : 1e-6);
    if (std::abs(g_ewald - last) < leeway * last) g_ewald = last;
  }
  run.g_ewald = g_ewald;
  run.error_of_pairs = estimate.force_error(g_ewald, parts_->coulomb.table_error());
  if (gives_shares(run)) log_split(lmp, g_ewald, {});
}

bool Periodize::gives_shares(const Run& run) const {
  return run.choice.way == Way::fast && parts_->arguments.split != Split::no &&
         parts_->coulomb.can_split() && run.needs.has(Need::single | Need::tallies | Need::awake);
}

void Periodize::log_error_of_split(const Run& run) {
  log_split(lmp, run.g_ewald, run.error_of_pairs / two_charge_force);
  if (run.error_of_pairs <= 2.0 * accuracy || parts_->arguments.split != Split::automatic) return;
  parts_->warnings.once(
      FLERR,
      text("Kspace style periodize splits the sum, and the pair style's part is less accurate ",
           "than asked, as it is with PPPM. See pair_modify table and kspace_modify gewald"));
}

void Periodize::configure_sums(const Run& run) {
  periodize::Options options = parts_->arguments.options;
  double allowed = accuracy;
  if (run.needs.has(Need::curvature) && !options.order &&
      options.precision != periodize::Precision::mixed) {
    allowed = std::min(accuracy, accuracy_for_curvature * two_charge_force);
  }
  options.accuracy = allowed / std::abs(qqrd2e);
  options.threads = comm->nthreads;
  options.gpu_aware_mpi = has_gpu_aware_mpi();
  RestartState& states = *FixPeriodize::find_or_add(lmp).states;
  parts_->whole_sum.configure(options, two_charge_force, states);
  parts_->field_sum.configure(options, two_charge_force, states);
  options.splitting = run.g_ewald;
  parts_->split_sum.configure(options, two_charge_force, states);
  const periodize::Options& whole = parts_->whole_sum.options();
  parts_->electrodes.configure(run.choice.way == Way::split ? parts_->split_sum.options() : whole,
                               states);

  parts_->fast.configure(run.choice.resting,
                         {whole, allowed, run.g_ewald, run.needs.has(Need::awake),
                          run.needs.has(Need::scale | Need::awake),
                          gives_shares(run) ? run.needs.shares() : Tallied{}},
                         [this](double* values, int width) {
                           FixPeriodize::find_or_add(lmp).add_ghosts_to_owners(values, width);
                         });
}

void Periodize::note_ignored_keywords(bool uses_g_ewald) {
  constexpr int default_order = 5;
  std::string ignored;
  if (gridflag != 0) ignored += " mesh";
  if (order != default_order) ignored += " order";
  if (scripts_g_ewald_ != 0.0 && !uses_g_ewald) ignored += " gewald";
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

void Periodize::after_pair_init() {
  if (!run_ || run_->after_pair_init) return;
  run_->after_pair_init = true;
  parts_->fast.after_pair_init();
  if (run_->choice.way != Way::split && parts_->electrodes.are_defined() && gewaldflag == 0) {
    g_ewald = large_g_ewald / force->angstrom;
  }
  parts_->electrodes.after_pair_init();

  if (run_->choice.way != Way::muted) return;
  const auto levels = respa_levels(lmp, -1);
  const bool too_coarse =
      has_special_pairs(lmp, force->special_coul) &&
      margin_for_tables * parts_->coulomb.table_error() > accuracy / two_charge_force;
  // The KOKKOS package has its own copies of the tables.
  if (run_->choice.is_plain && lmp->kokkos == nullptr) {
    parts_->coulomb.blank_tables();
  } else if (too_coarse || (levels && levels->divides_pair)) {
    parts_->coulomb.bypass_tables();
  }
}

// In a run -------------------------------------------------------------------------------------

void Periodize::before_forces(int level) {
  if (!run_) return;
  // Commands such as fix ipi initialize the force field without the fixes.
  after_pair_init();
  const bool has_own_level = level >= 0 && run_->own_level >= 0;
  run_->on_other_level = has_own_level && level != run_->own_level;
  run_->owes_sum = has_own_level ? !run_->on_other_level : level < 0 && compute_flag == 0;
  if (!run_->on_other_level) parts_->fast.before_forces();
}

void Periodize::after_forces(int eflag, int vflag) {
  if (!run_) return;
  run_->on_other_level = false;
  if (!run_->owes_sum) return;
  if (compute_flag != 0 && update->setupflag != 0) {
    parts_->warnings.once(FLERR,
                          text("Kspace style periodize has moved to the rRESPA level of the ",
                               "pair style, as it computes ",
                               is_split() ? "forces on the ghosts of TIP4P water"
                                          : "the short-ranged Coulomb forces too"));
  }
  // After `kspace_modify compute no`, what a muted pair style leaves of special pairs must still
  // go.
  run_->leaves_out_coulomb = compute_flag == 0;
  compute(eflag, vflag);
  run_->leaves_out_coulomb = false;
}

void Periodize::after_run() {
  if (!run_) return;
  parts_->fast.after_run();
  if (!timing_) return;
  (run_->choice.way == Way::split || parts_->fast.has_given_up() ? parts_->split_sum
                                                                 : parts_->whole_sum)
      .log_timing();
  if (!run_->choice.resting.empty()) log_timing(lmp, parts_->fast.take_report());
}

void Periodize::prepare() {
  if (!run_) {
    error->all(FLERR, text("Kspace style periodize has not been initialized. The first run after ",
                           "kspace_style must have pre yes"));
  }
  if (!run_->begun) {
    sync_to_host(Mask::charges | Mask::types);
    qsum_qsq();
    if (run_->choice.way == Way::muted && parts_->coulomb.smearing_is_off()) {
      error->all(FLERR,
                 text("Kspace style periodize cannot sum all of Coulomb with Slater smearing ",
                      "switched off between charged atom types. Use split ewald"));
    }
    run_->begun = true;
  }
  const bool may_use_device = execution_space != Host && !parts_->fast.check_is_due();
  if (parts_->charges.follow_topology(may_use_device)) parts_->fast.follow_topology();
}

bool Periodize::needs_host() const {
  return parts_->charges.need_host();
}

// The charges and the scales may change during a run, and the first forces are yet to be checked.
void Periodize::reconsider_way(const Tallied& kinds) {
  const CoulombParts& coulomb = parts_->coulomb;
  FastWay& fast = parts_->fast;
  const bool is_muted = run_->choice.way == Way::muted;
  const bool may_split = !is_muted && parts_->arguments.split == Split::automatic;
  std::string reason = fast.begin(kinds);
  if (is_split() || fast.has_given_up()) return;

  if (is_muted && !run_->choice.is_plain && scale != 1.0) {
    error->all(FLERR, text("Kspace style periodize cannot be scaled while the pair style runs ",
                           "itself (", run_->choice.reason, "). Use split ewald"));
  }
  if (const CoulombPart* part = coulomb.scaled_part(may_split ? 1.0 : scale)) {
    reason = text("pair style ", part->style, " has been scaled");
  }
  if (reason.empty() && coulomb.has_flaws()) {
    sync_to_host(Mask::charges | Mask::types);
    reason = coulomb.uneven_coverage(false);
  }
  if (reason.empty()) return;
  if (!may_split && coulomb.can_split()) refuse_whole_sum(lmp, reason, true);
  fast.give_up(kinds);
  if (comm->me == 0) {
    utils::logmesg(lmp, text("  periodize, step ", update->ntimestep, ": ",
                             coulomb.can_split() ? "split ewald" : "the pair style runs itself",
                             ", because ", reason, "\n"));
  }
  if (coulomb.can_split()) log_error_of_split(*run_);
}

bool Periodize::is_split() const {
  const bool pair_has_run = parts_->fast.has_given_up() || parts_->fast.were_awake();
  return run_->choice.way == Way::split || (pair_has_run && parts_->coulomb.can_split());
}

void Periodize::compute(int eflag, int vflag) {
  if (run_ && run_->on_other_level) return;
  // A sum over pairs has the same centroid stress as plain stress.
  auto virials = static_cast<unsigned>(vflag);
  if ((virials & unsigned{VIRIAL_CENTROID}) != 0) virials |= unsigned{VIRIAL_ATOM};
  ev_init(eflag, static_cast<int>(virials));
  const Tallied kinds{eflag_global != 0, vflag_global != 0, eflag_atom != 0, vflag_atom != 0};
  prepare();
  reconsider_way(kinds);

  PointCharges& charges = parts_->charges;
  const std::optional<OnDevice> device =
      needs_host() || charges.has_long_pairs() ? std::nullopt : device_arrays();
  if (!device) {
    sync_to_host(Mask::positions | Mask::charges | Mask::types);
    fetch_forces(nullptr);
  }
  sum_coulomb(kinds, device ? &*device : nullptr);
  run_->owes_sum = false;
  const bool full_precision = needs_full_precision(Need::trials);
  if (const auto rest = parts_->fast.finish(kinds, device ? &*device : nullptr, full_precision)) {
    take_rest(*rest);
  }
  if (!device) send_forces(nullptr);
}

void Periodize::sum_coulomb(const Tallied& kinds, const OnDevice* device) {
  PointCharges& charges = parts_->charges;
  // A rank that never had atoms has no arrays, but must ask for the same results as the others.
  double unused = 0.0;
  periodize::Request request;
  request.scale = qqrd2e * scale;
  request.virial = kinds.virial;
  request.time_phases = timing_;
  request.full_precision = needs_full_precision();
  if (kinds.atom_energies) request.potentials = eatom != nullptr ? eatom : &unused;
  if (kinds.atom_virials) request.atom_virials = vatom != nullptr ? vatom[0] : &unused;
  periodize::Atoms atoms = charges.atoms(!is_split());
  if (device != nullptr) {
    atoms.positions = device->positions;
    atoms.charges = device->charges;
    atoms.on_device = true;
  }
  request.forces = device != nullptr ? device->forces : charges.begin_forces();

  periodize::Totals totals;
  if (!run_->leaves_out_coulomb) {
    CoulombSum& sum = is_split() ? parts_->split_sum : parts_->whole_sum;
    totals = sum.evaluate(atoms, request, may_review(), kinds.any());
    if (!warned_of_net_charge_) warned_of_net_charge_ = warn_of_net_charge(lmp, totals.net_charge);
  }
  if (charges.corrects_pair_style()) {
    const periodize::Totals own = charges.correct_pair_style(atoms, request);
    if (run_->choice.way == Way::muted && run_->choice.is_plain) {
      Tallies{0.0, own.energy, own.virial, {}, {}}.add_to(*force->pair, kinds);
    } else if (kinds.any()) {
      add_over_ranks(world, own, totals);
    }
  }
  charges.finish_forces();
  if (kinds.energy) energy = totals.energy;
  if (kinds.virial) std::copy(totals.virial.begin(), totals.virial.end(), virial);
  if (atom->nlocal == 0) return;
  if (kinds.atom_energies) {
    sync_to_host(Mask::charges);
    for (int i = 0; i < atom->nlocal; ++i) eatom[i] *= 0.5 * atom->q[i];
    charges.finish_values(eatom, 1);
  }
  if (kinds.atom_virials) charges.finish_values(vatom[0], 6);
}

// The pair style shows its share of Coulomb, so this style shows what is left of the fast way's
// sum.
void Periodize::take_rest(const Tallies& rest) {
  periodize::Totals totals;
  add_over_ranks(world, {rest.coulomb, rest.virial}, totals);
  if (eflag_global != 0) energy += totals.energy;
  for (int c = 0; vflag_global != 0 && c < 6; ++c) virial[c] += totals.virial[c];
  for (std::size_t i = 0; i < rest.atom_energies.size(); ++i) eatom[i] += rest.atom_energies[i];
  for (std::size_t k = 0; k < rest.atom_virials.size(); ++k) vatom[0][k] += rest.atom_virials[k];
}

// Minimizers compare nearby energies, and so do scripts with a series of `run 0`. Smeared charges
// leave the pair style a huge 1/r to cancel.
bool Periodize::needs_full_precision(unsigned further_need) const {
  return parts_->arguments.options.precision == periodize::Precision::automatic &&
         (update->whichflag != 1 || update->nsteps == 0 || run_->needs.has(Need::digits) ||
          (run_->needs.has(Need::energy_digits | further_need) && eflag_either != 0) ||
          (run_->choice.way == Way::muted && parts_->coulomb.charges_may_overlap()));
}

// New parameters shift the energy a little, so they must not come between two energies that a
// minimizer or a Monte Carlo move compares.
bool Periodize::may_review() {
  const bool first = !run_->reviewed_step;
  const bool new_step = update->whichflag == 1 && run_->reviewed_step != update->ntimestep;
  run_->reviewed_step = update->ntimestep;
  return first || (new_step && !run_->needs.has(Need::fixed_plan));
}

// The compute gets the rest from Pair::single, which has a share of Coulomb unless it is muted.
void Periodize::compute_group_group(int group_a, int group_b, int overlap_only) {
  prepare();
  sync_to_host(Mask::positions | Mask::charges | Mask::groups | Mask::types);
  GroupSums::Sets sets{static_cast<unsigned>(group_a), static_cast<unsigned>(group_b)};
  if (overlap_only != 0) sets.targets = sets.sources = sets.targets | sets.sources;
  periodize::Request request;
  request.scale = qqrd2e * scale;
  request.full_precision = parts_->arguments.options.precision == periodize::Precision::automatic;

  const bool whole = run_->choice.way == Way::muted || !parts_->coulomb.can_split();
  const std::array<double, 4> result = parts_->groups.between(
      sets, whole ? parts_->whole_sum : parts_->split_sum, parts_->charges, request);
  std::copy_n(result.begin(), 3, f2group);
  const double volume = domain->xprd * domain->yprd * domain->zprd * slab_volfactor;
  e2group = result[3] + parts_->groups.ewald_terms(sets, run_->g_ewald, volume);
}

void Periodize::compute_fields(double* potentials, double* fields) {
  prepare();
  if (has_special_pairs(lmp, force->special_coul) && !run_->choice.scales_special_pairs) {
    error->all(FLERR,
               text("Compute periodize/atom cannot apply special_bonds with atom style ",
                    "template, verlet/split or a sub-style's own weights. Do without those"));
  }
  sync_to_host(Mask::positions | Mask::charges | Mask::types);
  periodize::Request request;
  request.scale = qqrd2e / force->qe2f;
  request.potentials = potentials;
  request.fields = fields;
  request.probe_uncharged = true;
  parts_->field_sum.evaluate(parts_->charges.atoms(true), request, true, false);
}

void Periodize::compute_vector(double* potentials, int sensors, int sources, bool complement) {
  prepare();
  sync_to_host(Mask::positions | Mask::charges | Mask::groups | Mask::types);
  // The fix asks for the electrolyte's potential once in a step, and for its own many times.
  const bool review = complement && update->whichflag == 1 && !run_->needs.has(Need::fixed_plan);
  const double* const positions = parts_->charges.atoms(false).positions;
  parts_->electrodes.add_potentials(
      {sensors, sources, complement, positions, needs_full_precision(), review}, potentials);
}

void Periodize::compute_matrix(bigint* rows, double** matrix, bool /*timed*/) {
  sync_to_host(Mask::positions);
  parts_->electrodes.add_matrix(rows, matrix);
}

double Periodize::memory_usage() {
  return sizeof(double) * (maxeatom + 6.0 * maxvatom) + parts_->whole_sum.bytes_in_use() +
         parts_->split_sum.bytes_in_use() + parts_->field_sum.bytes_in_use() +
         parts_->electrodes.bytes_in_use() + parts_->fast.bytes_in_use();
}

}  // namespace LAMMPS_NS
