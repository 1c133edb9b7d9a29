// Measures the constants of the planner's models on water, and prints them beside those in use.
#include <Eigen/QR>
#include <algorithm>
#include <cstdio>
#include <map>
#include <string>

#include "src/solver/planning/planner.hpp"
#include "src/solver/settings.hpp"
#include "src/solver/step/staging.hpp"
#include "tests/support/builders.hpp"

namespace periodize {
namespace {

/// The least-squares solution of equations that are given one at a time.
class Regression {
 public:
  void add(const std::vector<double>& factors, double value) {
    factors_.insert(factors_.end(), factors.begin(), factors.end());
    values_.push_back(value);
  }

  Eigen::VectorXd solve() const {
    const auto rows = static_cast<Eigen::Index>(values_.size());
    const auto columns = static_cast<Eigen::Index>(factors_.size()) / rows;
    const Eigen::MatrixXd matrix = Eigen::MatrixXd::Map(factors_.data(), columns, rows).transpose();
    return matrix.householderQr().solve(Eigen::VectorXd::Map(values_.data(), rows));
  }

 private:
  std::vector<double> factors_, values_;
};

/// A cube of water on grids of the caller's choice.
class Water {
 public:
  explicit Water(double edge)
      : system_(testing::water(testing::cube(edge), 1)),
        lattice_(reduced_lattice(system_.cell)),
        input_(staging_.input(atoms(), false)),
        census_(lattice_, staging_.on_host(input_, storage_), context_.ranks) {}

  const Census& census() const { return census_; }

  Plan plan(int leaves, double order, bool mixed, bool mirrors) const {
    const Options options;
    Plan plan = Planner(census_, lattice_, options).with_side(system_.cell.edges[0][0] / leaves, 0);
    plan.opening = 0.68;
    plan.order = order;
    plan.mixed = mixed;
    plan.mirrors = mirrors ? Mirrors::where_faster : Mirrors::never;
    return plan;
  }

  std::vector<double> forces(const Plan& plan) {
    std::vector<double> forces(system_.positions.size());
    Request request;
    request.forces = forces.data();
    const std::unique_ptr<Engine> engine = Engine::make(context_, plan);
    engine->place(lattice_, input_);
    engine->sum({});
    const Output output = staging_.output(atoms(), request);
    engine->deliver(output);
    staging_.finish(output, request);
    return forces;
  }

  /// For each site, in the fastest of some evaluations.
  std::map<Phase, double> nanoseconds(const Plan& plan) {
    const std::unique_ptr<Engine> engine = Engine::make(context_, plan);
    engine->place(lattice_, input_);
    std::map<Phase, double> least;
    for (int round = 0; round < 12; ++round) {
      const Stopwatch before = context_.stopwatch;
      engine->sum({});
      for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
        const double taken = 1e9 * (context_.stopwatch.seconds(phase) - before.seconds(phase));
        double& entry = least.try_emplace(static_cast<Phase>(phase), HUGE_VAL).first->second;
        entry = std::min(entry, taken / census_.sites);
      }
    }
    return least;
  }

 private:
  Atoms atoms() const {
    Atoms atoms;
    atoms.count = system_.count();
    atoms.positions = system_.positions.data();
    atoms.charges = system_.charges.data();
    return atoms;
  }

  testing::System system_;
  Lattice lattice_;
  Context context_{Communicator(std::nullopt), kernels::Device(chosen_variant(), 1), {}};
  Staging staging_{context_};
  Input input_;
  std::vector<double> storage_;
  Census census_;
};

void print(const std::string& name, double in_use, double fitted) {
  std::printf("| %s | %.3g | %.3g |\n", name.c_str(), in_use, fitted);
}

// The cost is linear in its constants, and each phase of a step has some of them to itself.
void refit_costs(Water& water) {
  using Constant = double CpuCosts::*;
  const std::vector<std::pair<const char*, Constant>> constants{
      {"pair", &CpuCosts::pair},
      {"near_leaf", &CpuCosts::near_leaf},
      {"leaf_term", &CpuCosts::leaf_term},
      {"link", &CpuCosts::link},
      {"link_cubed", &CpuCosts::link_cubed},
      {"mirrored_squared", &CpuCosts::mirrored_squared},
      {"mirrored_fourth", &CpuCosts::mirrored_fourth}};
  constexpr CpuCosts free{0, 0, 0, 0, 0, 0, 0};
  Regression regression;
  const auto add = [&](const Work& work, std::size_t first, std::size_t end, double nanoseconds) {
    std::vector<double> factors(constants.size());
    for (std::size_t k = first; k < end; ++k) {
      CpuCosts unit = free;
      unit.*constants[k].second = 1;
      factors[k] = (work.on_cpu(unit).total() - work.on_cpu(free).total()) / nanoseconds;
    }
    regression.add(factors, 1);
  };
  for (const int leaves : {6, 8, 12}) {
    for (const double order : {6, 9, 12, 15}) {
      for (const bool mirrors : {false, true}) {
        const Plan plan = water.plan(leaves, order, true, mirrors);
        const Work work(water.census(), plan, leaf_stencil(plan), false);
        std::map<Phase, double> taken = water.nanoseconds(plan);
        add(work, 0, 2, taken[Phase::p2p]);
        add(work, 2, 3, taken[Phase::p2m] + taken[Phase::l2p]);
        add(work, 3, 7, taken[Phase::m2m] + taken[Phase::m2l] + taken[Phase::l2l]);
      }
    }
  }
  const Eigen::VectorXd fitted = regression.solve();
  Eigen::Index k = 0;
  for (const auto& [name, constant] : constants) {
    print(std::string("CpuCosts::") + name, CpuCosts{}.*constant, fitted[k++]);
  }
}

double rms_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(3 * sum / static_cast<double>(a.size()));
}

// The logarithm of the error is linear in the constants of each of its three regimes.
void refit_errors(Water& water) {
  using kernels::Separation;
  Plan finest = water.plan(6, 30, false, false);
  finest.opening = 0.45;
  const std::vector<double> exact = water.forces(finest);
  Regression low;
  Regression bulk;
  Regression corners;
  for (const int leaves : {4, 6, 8}) {
    for (const double order : {3, 5, 7, 9, 11, 13, 19, 22, 25}) {
      const Plan plan = water.plan(leaves, order, false, false);
      const Stencil stencil = leaf_stencil(plan);
      const double error = rms_difference(water.forces(plan), exact);
      const double estimate = ErrorModel(water.census(), plan, stencil).error(order);
      if (const double below = ErrorModel::low_order - order; below > 0) {
        low.add({below}, std::log(error / estimate) + ErrorModel::low_order_growth * below);
        continue;
      }
      // What the model has besides the scale and the decay with the order.
      const double rest = std::log(estimate / ErrorModel::scale) - stencil.worst.log_error(order);
      const double measured = std::log(error) - rest;
      if (order <= 13) {
        bulk.add({1, order - 1}, measured - (order - 1) * std::log(stencil.worst.ratio));
      } else {
        corners.add({1, -std::log(order)}, measured - order * std::log(stencil.worst.crowding));
      }
    }
  }
  const Eigen::VectorXd of_bulk = bulk.solve();
  const Eigen::VectorXd of_corners = corners.solve();
  print("ErrorModel::scale", ErrorModel::scale, std::exp(of_bulk[0]));
  print("ErrorModel::low_order_growth", ErrorModel::low_order_growth, low.solve()[0]);
  print("Separation::typical_share", Separation::typical_share, std::exp(of_bulk[1]));
  print("Separation::corner_offset", Separation::corner_offset, of_corners[0] - of_bulk[0]);
  print("Separation::corner_power", Separation::corner_power, of_corners[1]);

  const double noise = rms_difference(water.forces(water.plan(8, 11, true, true)),
                                      water.forces(water.plan(8, 11, false, true)));
  print("mixed_rounding", mixed_rounding, mixed_rounding * noise / mixed_noise(water.census()));
}

}  // namespace
}  // namespace periodize

int main() {
  periodize::Water water(62);
  std::puts("| constant | in use | fitted |\n|---|---|---|");
  periodize::refit_costs(water);
  periodize::refit_errors(water);
}
