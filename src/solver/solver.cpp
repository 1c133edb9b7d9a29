// Decides when a plan has to be made, checked again or replaced.
#include "periodize/solver.hpp"

#include <algorithm>

#include "src/solver/planning/calibration.hpp"
#include "src/solver/planning/watch.hpp"
#include "src/solver/settings.hpp"
#include "src/solver/step/drift.hpp"
#include "src/solver/step/staging.hpp"

namespace periodize {
namespace {

/// Beyond these, the leaves no longer have the size and the shape that were planned.
constexpr double largest_scaling = 1.3;
constexpr double largest_reshaping = 0.12;
constexpr double largest_growth = 2;
/// Reviews measure the error after this many, and then four times as many, up to the second.
constexpr std::int64_t first_review_interval = 250;
constexpr std::int64_t longest_review_interval = 4000;
constexpr const char* crowding = "atoms gathered where there were few";

}  // namespace

class Solver::Implementation {
 public:
  Implementation(const Cell& cell, Options options)
      : options_(checked(std::move(options))),
        cell_(cell),
        lattice_(reduced_lattice(cell)),
        context_{Communicator(options_.communicator, options_.gpu_aware_mpi),
                 kernels::Device(checked_variant(options_), options_.threads),
                 {},
                 0,
                 options_.accuracy},
        staging_(context_),
        drift_(context_),
        atom_virials_(context_.device, "periodize::atom_virials"),
        watch_(options_.accuracy) {
    if (!(options_.splitting >= 0) || !std::isfinite(options_.splitting)) {
      throw Error("The splitting parameter is negative or not finite: give Ewald's g, or 0");
    }
  }

  void set_cell(const Cell& cell) {
    std::optional<Lattice> lattice = continued_lattice(lattice_, cell);
    if (!lattice) {
      lattice = reduced_lattice(cell);
      other_lattice_ = true;
    }
    cell_ = cell;
    lattice_ = *lattice;
  }

  Totals evaluate(const Atoms& atoms, const Request& request) {
    context_.ranks.traffic = {};
    context_.stopwatch.wait_for_device(request.time_phases);
    if (!std::isfinite(request.scale)) {
      throw Error("The scale is not finite: give the Coulomb constant of your units");
    }
    Input input = staging_.input(atoms, request.probe_uncharged || request.only_probes);
    if (request.only_probes &&
        (request.forces != nullptr || request.virial || request.atom_virials != nullptr)) {
      input.faults[Fault::probes_with_forces] = 1;
    }
    input.wants_atom_virials = request.atom_virials != nullptr;
    const bool charged = prepare(input);
    ++evaluations_;
    const Output output = staging_.output(atoms, request);
    Totals totals;
    if (!charged) {
      kernels::deliver(
          input.atoms, {},
          {{}, 0, 0, {}, output.add_forces, output.forces, output.potentials, output.fields});
      if (request.atom_virials != nullptr)
        std::fill_n(request.atom_virials, 6 * std::int64_t{atoms.count}, 0.0);
    } else {
      totals = sum(input, request, output);
    }
    staging_.finish(output, request);
    traffic_ = context_.ranks.traffic;
    return totals;
  }

  void review(const Atoms& atoms) {
    if (!engine_ || !options_.check || ++reviews_ < review_interval_) return;
    const Input input = staging_.input(atoms, false);
    const std::int64_t checks = checks_;
    if (!prepare(input) || checks_ > checks) return;
    reviews_ = 0;
    review_interval_ = std::min(4 * review_interval_, longest_review_interval);
    check(input, true);
  }

  Report report() const {
    Report report;
    if (engine_) {
      report.order = static_cast<int>(std::ceil(engine_->plan().order));
      report.mixed_precision = engine_->plan().mixed;
      report.smooth = engine_->plan().smooth;
    }
    report.measured_error = measured_error_;
    report.evaluations = evaluations_;
    report.checks = checks_;
    report.fits = context_.fits;
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
      report.seconds.emplace_back(phase_names[phase], context_.stopwatch.seconds(phase));
    }
    report.bytes_in_use = context_.device.bytes_in_use();
    report.peak_bytes = context_.device.peak_bytes();
    report.messages_sent = traffic_.messages;
    report.bytes_sent = traffic_.bytes;
    return report;
  }

 private:
  /// Leaves the atoms placed in an engine that meets the accuracy. False if none has a charge.
  bool prepare(const Input& input) {
    if (!engine_) return replan(input, "");
    if (other_lattice_) return replan(input, "the boundaries changed");
    const Deformation since_plan = deformation(engine_->plan().lattice, lattice_);
    if (since_plan.shape > largest_reshaping ||
        std::max(since_plan.scale, 1 / since_plan.scale) > largest_scaling) {
      return replan(input, "the cell changed");
    }

    lattice_.drift = drift_.follow(lattice_, input);
    const int levels = engine_->levels();
    placement_ = engine_->place(lattice_, input);
    const bool grown = engine_->levels() > levels;
    const bool one_leaf = options_.near == Near::direct && lattice_.periods == 0;
    if (placement_.out_of_range || (grown && one_leaf)) return replan(input, "the atoms spread");
    if (placement_.charged == 0) return false;
    if (placement_.charged > largest_growth * planned_charges_)
      return replan(input, "there are more charges");
    if (grown && lattice_.periods > 0)
      log(Severity::note, "The tree grew by a level, as the atoms spread");

    if (watch_.outgrows_plan(placement_, since_plan))
      return replan(input, "the charges or their density grew");
    return !options_.check || !watch_.is_due(engine_->plan(), lattice_, placement_) ||
           check(input, false);
  }

  /// Nothing is written before the sum has shown that its error gives no cause for a check.
  Totals sum(const Input& input, const Request& request, const Output& output) {
    Engine* engine = nullptr;
    const auto run = [&] {
      engine = request.full_precision ? &in_double(input) : engine_.get();
      return request.only_probes ? engine->sum_for_probes() : engine->sum(request.virial);
    };
    Sum result = run();
    if (result.crowded) {
      replan(input, crowding);
      result = run();
    }
    if (options_.check && watch_.is_due(result)) {
      check(input, false);
      result = run();
      watch_.note_checked(result);
    }
    engine->deliver(output);
    if (placement_.wants_atom_virials) {
      const std::int64_t size = input.wants_atom_virials ? 6 * std::int64_t{input.atoms.count} : 0;
      engine->deliver_atom_virials(request.scale, atom_virials_.resize(size));
      std::copy_n(atom_virials_.download(), size, request.atom_virials);
    }
    result.totals.energy *= request.scale;
    for (double& entry : result.totals.virial) entry *= request.scale;
    return result.totals;
  }

  Census census(const Input& input, const Lattice& lattice) {
    Faults faults = input.faults;
    context_.ranks.sum(faults.counts.data(), faults.counts.size());
    faults.throw_first();
    std::vector<double> storage;
    return {lattice, staging_.on_host(input, storage), context_.ranks};
  }

  /// Keeps the plan if it still meets the accuracy, and, if `thrifty`, is not far too slow.
  bool check(const Input& input, bool thrifty) {
    const auto timed = context_.stopwatch.time(Phase::set_up);
    const Lattice lattice = reduced_lattice(cell_);
    const Census atoms = census(input, lattice);
    if (atoms.charged == 0) return false;
    Calibration calibration(context_, options_, lattice, atoms, input);
    if (thrifty && calibration.is_wasteful(engine_->plan()))
      return replan(input, "the density changed");
    const Measurement measured = calibration.measure(*engine_, lattice_);
    if (measured.crowded) return replan(input, crowding);
    if (!options_.order && watch_.calls_for_new_plan(measured))
      return replan(input, "the force error grew");
    note_check(input, measured);
    watch_.note_check(lattice_, placement_, measured);
    return true;
  }

  bool replan(const Input& input, const std::string& reason) {
    const auto timed = context_.stopwatch.time(Phase::set_up);
    const Lattice lattice = reduced_lattice(cell_);
    const Census atoms = census(input, lattice);
    if (atoms.charged == 0) return false;
    Calibrated result = Calibration(context_, options_, lattice, atoms, input).best_engine();
    if (result.engine->place(lattice, input).out_of_range) fail(Fault::too_far);

    engine_ = std::move(result.engine);
    twin_.reset();
    lattice_ = lattice;
    other_lattice_ = false;
    planned_charges_ = atoms.charged;
    reviews_ = 0;
    review_interval_ = first_review_interval;
    measured_error_.reset();
    drift_.restart();
    drift_.follow(lattice_, input);
    log(Severity::note, (reason.empty() ? "" : "new parameters, as " + reason + ": ") +
                            description(engine_->plan(), context_.device.variant()));
    note_check(input, result.measured);
    watch_.note_plan(lattice_, placement_, result.measured);
    return true;
  }

  void note_check(const Input& input, const std::optional<Measurement>& measured) {
    const std::optional<double> error = measured ? std::optional(measured->error) : std::nullopt;
    const bool was_met = !(measured_error_ > options_.accuracy);
    if (was_met && error > options_.accuracy) {
      log(Severity::warning, shortfall(options_, engine_->plan(), *error));
    }
    measured_error_ = error;
    checks_ += error ? 1 : 0;
    placement_ = engine_->place(lattice_, input);
  }

  /// An engine in double precision for the same energy surface, with the atoms placed.
  Engine& in_double(const Input& input) {
    if (!engine_->plan().mixed) return *engine_;
    if (!twin_) {
      Plan plan = engine_->plan();
      plan.mixed = false;
      twin_ = Engine::make(context_, plan);
    }
    twin_->place(lattice_, input);
    return *twin_;
  }

  void log(Severity severity, const std::string& message) const {
    if (options_.log) options_.log(severity, message);
  }

  const Options options_;
  Cell cell_;
  Lattice lattice_;
  bool other_lattice_ = false;  ///< than the one that the engine's plan can follow
  Context context_;
  Staging staging_;
  Drift drift_;
  kernels::Mirrored<double> atom_virials_;
  std::unique_ptr<Engine> engine_, twin_;

  Placement placement_;  ///< the last in `engine_`
  double planned_charges_ = 0;
  Watch watch_;
  std::optional<double> measured_error_;
  std::int64_t reviews_ = 0;
  std::int64_t review_interval_ = first_review_interval;
  std::int64_t evaluations_ = 0;
  std::int64_t checks_ = 0;
  Communicator::Traffic traffic_;
};

Solver::Solver(const Cell& cell, Options options)
    : implementation_(std::make_unique<Implementation>(cell, std::move(options))) {}

Solver::~Solver() = default;
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;

void Solver::set_cell(const Cell& cell) {
  implementation_->set_cell(cell);
}

Totals Solver::evaluate(const Atoms& atoms, const Request& request) {
  return implementation_->evaluate(atoms, request);
}

void Solver::review(const Atoms& atoms) {
  implementation_->review(atoms);
}

Report Solver::report() const {
  return implementation_->report();
}

}  // namespace periodize
