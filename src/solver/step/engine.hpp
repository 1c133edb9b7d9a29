// Evaluates the Coulomb sum as one plan prescribes. All calls that are not const are collective.
#pragma once

#include <memory>

#include "kokkos_kernels/atoms/sites.hpp"
#include "periodize/solver.hpp"
#include "src/solver/common/context.hpp"
#include "src/solver/common/faults.hpp"
#include "src/solver/common/plan.hpp"

namespace periodize {

/// This rank's atoms on the device, and the faults that the host found in them.
struct Input {
  kernels::AtomArrays atoms;
  Faults faults;
  /// A rank with no atoms may have no array for them, so the ranks pool this wish.
  bool wants_atom_virials = false;
};

/// What placing the atoms in the grid has found, over all ranks and in the caller's units.
struct Placement {
  double atoms = 0;  ///< with and without a charge
  double charged = 0;
  double squared_charge = 0;
  /// The eighth root of the sum of the charges' sixteenth powers: about the largest square.
  double peak_square = 0;
  /// Whether an atom is beyond the range of the grid. If so, `sum` must not be called.
  bool out_of_range = false;
  bool wants_atom_virials = false;
};

/// Where the results go, on the device. Empty arrays are skipped.
struct Output {
  double scale = 1.0;
  bool add_forces = false;
  kernels::Span<double> forces, potentials, fields;
};

struct SumRequest {
  bool virial = false;
  /// Finishes only the results of the probes.
  bool only_probes = false;
  /// A plan with wide leaves gives up a sum that has more pairs of copies than this.
  double most_pairs = HUGE_VAL;
};

/// What a sum shows of its own error and cost, over all ranks: see kernels::SurveySums.
struct Survey {
  /// The RMS of charge times kernels::SiteField::mismatch. A sum for probes alone has none.
  std::optional<double> mismatch;
  /// The powers of the multipoles, in squares of the plan's unit of charge.
  double low_power = 0;
  double high_power = 0;
  double cells = 0;
  double copies = 0;
  double squared_copies = 0;
};

/// The result of a sum, for a scale of 1.
struct Sum {
  Totals totals;
  Survey survey;
  /// The pairs of copies that P2P has to sum. They are counted only if the plan has wide leaves.
  double pairs = 0;
  /// Whether the pairs are over SumRequest::most_pairs, so that the results are unusable.
  bool given_up = false;
};

/// The two ways in which an engine's results depend on its earlier calls.
struct EngineMemory {
  /// The leaves that the root was made to hold. They fix the number of levels.
  std::optional<kernels::Box> root_range;
  /// See FarOperator::fitted_lattice.
  std::optional<Eigen::Matrix3d> fitted_lattice;
};

class Engine {
 public:
  /// With the memory of another engine of the same plan, the new one continues where that was.
  static std::unique_ptr<Engine> make(Context& context, const Plan& plan,
                                      const EngineMemory& memory = {});
  virtual ~Engine() = default;

  virtual const Plan& plan() const = 0;
  virtual EngineMemory memory() const = 0;
  /// The levels of the tree. They grow in number when atoms leave the root along an open axis.
  virtual int levels() const = 0;

  /// Finds the atoms' places in the grid.
  virtual Placement place(const Lattice& lattice, const Input& input) = 0;

  /// Sums for the atoms of the last call of `place`.
  virtual Sum sum(const SumRequest& request) = 0;
  /// Writes the results of the last sum.
  virtual void deliver(const Output& output) = 0;
  /// If the placement wanted them, writes six entries for each atom: minus the strain derivative of
  /// half its charge times its potential, which is how Ewald sums share out the virial.
  virtual void deliver_atom_virials(double scale, kernels::Span<double> virials) = 0;
};

}  // namespace periodize
