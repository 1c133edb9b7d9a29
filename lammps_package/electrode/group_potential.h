#ifndef LMP_PERIODIZE_GROUP_POTENTIAL_H
#define LMP_PERIODIZE_GROUP_POTENTIAL_H

#include <vector>

#include "common/restartable_solver.h"
#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// The potential that one set of atoms makes at another.
///
/// It has a solver of its own: that of the forces would take these charges, between its own, for a
/// system that keeps changing.
class GroupPotential : protected Pointers {
 public:
  GroupPotential(LAMMPS* lammps, SolverRole role) : Pointers(lammps), solver_(role) {}

  struct Task {
    int sensors;      ///< the bit of a group
    int sources;      ///< the same
    bool complement;  ///< whether the sources are the atoms outside their group
    const double* positions;
    bool full_precision;
    bool review;  ///< whether the parameters may change now
  };

  /// Before each run.
  void configure(const periodize::Options& options, RestartState& states) {
    solver_.configure(options, states);
  }
  /// Adds to the entries of the sensors, in Gaussian units. Collective.
  void add(const Task& task, double* potentials);

  [[nodiscard]] double bytes_in_use() const;

 private:
  void collect(const Task& task);
  /// Collective. Whether no sensor is a source too.
  bool sensors_are_probes(const Task& task) const;
  /// Returns the factor that it has taken out.
  double normalise_charges(bool electrolyte);

  RestartableSolver solver_;

  /// The sensors and the charged sources.
  std::vector<int> atoms_;
  std::vector<double> positions_;
  std::vector<double> charges_;
  std::vector<double> potentials_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
