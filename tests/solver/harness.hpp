// Runs the solver on a test system and judges the result.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "periodize/solver.hpp"
#include "tests/support/builders.hpp"

namespace periodize::testing {

inline constexpr std::array<const char*, 8> all_boundaries{"ppp", "ppf", "pfp", "fpp",
                                                           "pff", "fpf", "ffp", "fff"};
/// One for each number of periodic directions.
inline constexpr std::array<const char*, 4> distinct_boundaries{"ppp", "ppf", "ffp", "fff"};

/// A system's atoms as the solver takes them. Atoms from `owned` on are ghosts.
class Input {
 public:
  explicit Input(const System& system) : Input(system, system.count(), {}) {}
  Input(const System& system, int owned, std::vector<std::int64_t> ids);

  Atoms atoms() const;

 private:
  int owned_;
  std::vector<double> positions_;
  std::vector<double> charges_;
  std::vector<std::int64_t> ids_;
  std::vector<int> first_;
  std::vector<int> partner_;
  std::vector<double> weight_;
};

struct Result : Field {
  std::array<double, 6> virial{};
  double net_charge = 0.0;
};

/// Asks for forces, potentials, fields and the virial, and for whatever else `request` names.
Result evaluate(Solver& solver, const Atoms& atoms, Request request = {});
/// Sets the cell first.
Result evaluate(Solver& solver, const System& system, const Request& request = {});
/// Uses a new solver.
Result solve(const System& system, const Options& options, const Request& request = {});

Options accurate_to(double accuracy, Near near = Near::automatic);
/// Double precision at a given order, unchecked: an energy surface with large, fixed errors.
Options fixed_order(int order, Near near = Near::fmm);
Request with_probes();

/// Keeps the messages of a solver.
struct Log {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// The log must outlive the solver.
  Options attached_to(Options options);
};

/// The RMS force error is at most `accuracy`. The RMS error of the atoms' energies is at most
/// that times 100 Angstrom, and the error of their mean at most that times 10 Angstrom.
::testing::AssertionResult meets(double accuracy, const System& system, const Field& result,
                                 const Field& exact);
/// Evaluates the system and compares it with the reference sum.
::testing::AssertionResult meets(double accuracy, const System& system, Solver& solver);
::testing::AssertionResult meets(const Options& options, const System& system);

/// A small move of all atoms changes the solver's energy by the work of its forces.
::testing::AssertionResult forces_are_the_gradient(Solver& solver, const System& system);

/// Minus the slope of the energy under a small strain along x.
double virial_xx_by_differences(Solver& solver, const System& system);

::testing::AssertionResult identical(const Result& a, const Result& b);

/// `action` throws an Error whose message contains `cause`.
::testing::AssertionResult refuses(const std::function<void()>& action, const std::string& cause);

/// NaN if any difference is NaN, so that no bound holds.
double largest_difference(const std::vector<double>& a, const std::vector<double>& b);
double largest_difference(const std::array<double, 6>& a, const std::array<double, 6>& b);
double rms(const std::vector<double>& vectors);
Vector net_force(const std::vector<double>& forces);
std::vector<double> scaled(std::vector<double> values, double factor);
/// The reference sum of `replicated(system, copies)`, at the cost of one copy.
Field ewald_of_copies(const System& system, const std::array<int, 3>& copies);

/// A parameter of a test. The system is built only when the test runs.
struct Case {
  std::string name;
  std::function<System()> build;
};

inline std::ostream& operator<<(std::ostream& stream, const Case& named) {
  return stream << named.name;
}

inline std::string case_name(const ::testing::TestParamInfo<Case>& test) {
  return test.param.name;
}

inline std::string text_name(const ::testing::TestParamInfo<const char*>& test) {
  return test.param;
}

}  // namespace periodize::testing
