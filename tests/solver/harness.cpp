#include "tests/solver/harness.hpp"

#include <algorithm>
#include <limits>

namespace periodize::testing {

using ::testing::AssertionFailure;
using ::testing::AssertionResult;
using ::testing::AssertionSuccess;

Input::Input(const System& system, int owned, std::vector<std::int64_t> ids)
    : owned_(owned), positions_(system.positions), charges_(system.charges), ids_(std::move(ids)) {
  std::vector<std::vector<std::pair<int, double>>> entries(system.count());
  for (const ScaledPair& pair : system.pairs) {
    entries[pair.first].emplace_back(pair.second, pair.weight);
    entries[pair.second].emplace_back(pair.first, pair.weight);
  }
  first_.push_back(0);
  for (int atom = 0; atom < owned; ++atom) {
    for (const auto& [partner, weight] : entries[atom]) {
      partner_.push_back(partner);
      weight_.push_back(weight);
    }
    first_.push_back(static_cast<int>(partner_.size()));
  }
}

Atoms Input::atoms() const {
  Atoms atoms;
  atoms.count = owned_;
  atoms.ghosts = static_cast<int>(charges_.size()) - owned_;
  atoms.positions = positions_.data();
  atoms.charges = charges_.data();
  if (!partner_.empty()) {
    atoms.exclusions.first = first_.data();
    atoms.exclusions.partner = partner_.data();
    atoms.exclusions.weight = weight_.data();
  }
  atoms.exclusions.ids = ids_.empty() ? nullptr : ids_.data();
  return atoms;
}

Result evaluate(Solver& solver, const Atoms& atoms, Request request) {
  // An entry that the solver fails to overwrite spoils every comparison.
  const double unset = std::numeric_limits<double>::quiet_NaN();
  const auto count = static_cast<std::size_t>(std::max(atoms.count, 0));
  Result result;
  result.forces.assign(3 * count, 0.0);
  result.potentials.assign(count, unset);
  result.fields.assign(3 * count, unset);
  request.forces = result.forces.data();
  request.potentials = result.potentials.data();
  request.fields = result.fields.data();
  request.virial = true;
  const Totals totals = solver.evaluate(atoms, request);
  result.energy = totals.energy;
  result.virial = totals.virial;
  result.net_charge = totals.net_charge;
  return result;
}

Result evaluate(Solver& solver, const System& system, const Request& request) {
  solver.set_cell(system.cell);
  return evaluate(solver, Input(system).atoms(), request);
}

Result solve(const System& system, const Options& options, const Request& request) {
  Solver solver(system.cell, options);
  return evaluate(solver, Input(system).atoms(), request);
}

Options accurate_to(double accuracy, Near near) {
  Options options;
  options.accuracy = accuracy;
  options.near = near;
  return options;
}

Options fixed_order(int order, Near near) {
  Options options = accurate_to(1e-2, near);
  options.order = order;
  options.precision = Precision::full;
  options.check = false;
  return options;
}

Request with_probes() {
  Request request;
  request.probe_uncharged = true;
  return request;
}

Options Log::attached_to(Options options) {
  options.log = [this](Severity severity, const std::string& message) {
    (severity == Severity::note ? notes : warnings).push_back(message);
  };
  return options;
}

AssertionResult meets(double accuracy, const System& system, const Field& result,
                      const Field& exact) {
  const double force_error = rms_difference(result.forces, exact.forces);
  const double mean_error = std::abs(result.energy - exact.energy) / system.count();
  double squares = 0.0;
  for (int atom = 0; atom < system.count(); ++atom) {
    const double error = result.potentials[atom] - exact.potentials[atom];
    squares += std::pow(0.5 * system.charges[atom] * error, 2);
  }
  const double atom_error = std::sqrt(squares / system.count());
  if (force_error <= accuracy && atom_error <= 100 * accuracy && mean_error <= 10 * accuracy) {
    return AssertionSuccess();
  }
  return AssertionFailure() << "at accuracy " << accuracy << " the errors of " << system.count()
                            << " atoms are: force " << force_error << ", atom energy " << atom_error
                            << ", mean energy " << mean_error;
}

AssertionResult meets(double accuracy, const System& system, Solver& solver) {
  AssertionResult verdict = meets(accuracy, system, evaluate(solver, system), ewald(system));
  const Report report = solver.report();
  return verdict << " (order " << report.order << ", measured "
                 << report.measured_error.value_or(-1) << ")";
}

AssertionResult meets(const Options& options, const System& system) {
  Solver solver(system.cell, options);
  return meets(options.accuracy, system, solver);
}

AssertionResult forces_are_the_gradient(Solver& solver, const System& system) {
  const std::vector<double> forces = evaluate(solver, system).forces;
  const System ahead = rattled(system, 1e-5, 4);
  const System behind = rattled(system, -1e-5, 4);
  double work = 0.0;
  for (std::size_t i = 0; i < forces.size(); ++i) {
    work += forces[i] * (ahead.positions[i] - behind.positions[i]);
  }
  const double fall = evaluate(solver, behind).energy - evaluate(solver, ahead).energy;
  if (std::abs(fall - work) <= 2e-11) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure()
         << "the energy falls by " << fall - work << " more than the work";
}

double virial_xx_by_differences(Solver& solver, const System& system) {
  const auto energy = [&](double amount) {
    return evaluate(solver, transformed(system, strain(0, amount))).energy;
  };
  return (energy(-1e-6) - energy(1e-6)) / 2e-6;
}

AssertionResult identical(const Result& a, const Result& b) {
  if (a.energy == b.energy && a.virial == b.virial && a.forces == b.forces &&
      a.potentials == b.potentials && a.fields == b.fields) {
    return AssertionSuccess();
  }
  return AssertionFailure() << "differences: energy " << a.energy - b.energy << ", virial "
                            << largest_difference(a.virial, b.virial) << ", force "
                            << largest_difference(a.forces, b.forces) << ", potential "
                            << largest_difference(a.potentials, b.potentials);
}

AssertionResult refuses(const std::function<void()>& action, const std::string& cause) {
  try {
    action();
  } catch (const Error& error) {
    if (std::string(error.what()).find(cause) != std::string::npos) {
      return AssertionSuccess();
    }
    return AssertionFailure() << '"' << error.what() << "\" does not mention " << cause;
  }
  return AssertionFailure() << "no error was thrown";
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = a.size() == b.size() ? 0.0 : std::numeric_limits<double>::quiet_NaN();
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i) {
    largest = std::max(std::abs(a[i] - b[i]), largest);  // a NaN in front is kept
  }
  return largest;
}

double largest_difference(const std::array<double, 6>& a, const std::array<double, 6>& b) {
  return largest_difference(std::vector<double>(a.begin(), a.end()),
                            std::vector<double>(b.begin(), b.end()));
}

double rms(const std::vector<double>& vectors) {
  return rms_difference(vectors, std::vector<double>(vectors.size()));
}

Vector net_force(const std::vector<double>& forces) {
  Vector sum{};
  for (std::size_t i = 0; i < forces.size(); ++i) sum[i % 3] += forces[i];
  return sum;
}

std::vector<double> scaled(std::vector<double> values, double factor) {
  for (double& value : values) {
    value *= factor;
  }
  return values;
}

Field ewald_of_copies(const System& system, const std::array<int, 3>& copies) {
  const Field one = ewald(system);
  Field all;
  for (int copy = 0; copy < copies[0] * copies[1] * copies[2]; ++copy) {
    all.potentials.insert(all.potentials.end(), one.potentials.begin(), one.potentials.end());
    all.fields.insert(all.fields.end(), one.fields.begin(), one.fields.end());
    all.forces.insert(all.forces.end(), one.forces.begin(), one.forces.end());
    all.energy += one.energy;
  }
  return all;
}

}  // namespace periodize::testing
