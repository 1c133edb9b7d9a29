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

/// Sums over all ranks, in the caller's units.
struct Placement {
  double charged = 0;
  double squared_charge = 0;
  /// Whether an atom is beyond the range of the grid. If so, `sum` must not be called.
  bool out_of_range = false;
  bool wants_atom_virials = false;
  /// The mean square of the charges' distance from the centres of their leaves along each axis, in
  /// leaves. It is 1/12 in a liquid, and 1/4 if all lie on faces, where the error is largest.
  Eigen::Array3d off_centre = Eigen::Array3d::Zero();
};

/// Where the results go, on the device. Empty arrays are skipped.
struct Output {
  double scale = 1.0;
  bool add_forces = false;
  kernels::Span<double> forces, potentials, fields;
};

/// The result of a sum, for a scale of 1.
struct Sum {
  Totals totals;
  /// An RMS force that rises and falls with the force error: see kernels::SiteField::mismatch.
  double mismatch = 0;
  /// Whether so many atoms have entered wide leaves that their pairs might take very long. Then the
  /// sum is unfinished, and a new plan must be made. It is never so in a plan's first sum.
  bool crowded = false;
};

class Engine {
 public:
  static std::unique_ptr<Engine> make(Context& context, const Plan& plan);
  virtual ~Engine() = default;

  virtual const Plan& plan() const = 0;
  /// The levels of the tree. They grow in number when atoms leave the root along an open axis.
  virtual int levels() const = 0;

  /// Finds the atoms' places in the grid.
  virtual Placement place(const Lattice& lattice, const Input& input) = 0;

  /// Sums for the atoms of the last call of `place`.
  virtual Sum sum(bool virial) = 0;
  /// The same, but only the results of the probes are finished.
  virtual Sum sum_for_probes() = 0;
  /// Writes the results of the last sum.
  virtual void deliver(const Output& output) = 0;
  /// If the placement wanted them, writes six entries for each atom: minus the strain derivative of
  /// half its charge times its potential, which is how Ewald sums share out the virial.
  virtual void deliver_atom_virials(double scale, kernels::Span<double> virials) = 0;
};

}  // namespace periodize
