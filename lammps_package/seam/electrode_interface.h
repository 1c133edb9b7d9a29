#ifndef LMP_PERIODIZE_ELECTRODE_INTERFACE_H
#define LMP_PERIODIZE_ELECTRODE_INTERFACE_H

// Fix electrode/* casts the kspace style to the class ElectrodeKSpace.
#if __has_include("electrode_kspace.h")
#include "electrode_kspace.h"
#else

#include "lmptype.h"

#define PERIODIZE_ELECTRODE_STAND_IN

namespace LAMMPS_NS {

/// This stands in for that class, whose header LAMMPS does not install. The cast goes by the name,
/// and the calls by the order of the functions, which the plugin checks when it loads.
class ElectrodeKSpace {
 public:
#ifdef PERIODIZE_ELECTRODE_DESTRUCTOR
  // NOLINTNEXTLINE(bugprone-unsafe-to-allow-exceptions): it must be declared as LAMMPS's is
  virtual ~ElectrodeKSpace() noexcept(false) = default;
#endif
  virtual void compute_vector(double* potentials, int sensors, int sources, bool complement) = 0;
  virtual void compute_vector_corr(double* potentials, int sensors, int sources,
                                   bool complement) = 0;
  virtual void compute_matrix(bigint* rows, double** matrix, bool timed) = 0;
  virtual void compute_matrix_corr(bigint* rows, double** matrix) = 0;
};

}  // namespace LAMMPS_NS

#endif
#endif
