#ifndef LMP_PERIODIZE_SOLVER_CALLS_H
#define LMP_PERIODIZE_SOLVER_CALLS_H

#include <exception>
#include <new>

#include "common/text.h"
#include "domain.h"
#include "error.h"
#include "periodize/solver.hpp"

namespace LAMMPS_NS::Periodize_NS {

inline periodize::Cell cell_of(const Domain& domain) {
  periodize::Cell cell;
  cell.edges[0] = {domain.xprd, 0.0, 0.0};
  cell.edges[1] = {0.0, domain.yprd, 0.0};
  cell.edges[2] = {0.0, 0.0, domain.zprd};
  if (domain.triclinic != 0) {
    cell.edges[1][0] = domain.xy;
    cell.edges[2][0] = domain.xz;
    cell.edges[2][1] = domain.yz;
  }
  for (int axis = 0; axis < 3; ++axis) {
    cell.periodic[axis] = domain.periodicity[axis] != 0;
    // A shrink-wrapped face jumps about, and must not drag the solver's grid along.
    cell.origin[axis] = cell.periodic[axis] ? domain.boxlo[axis] : 0.0;
  }
  return cell;
}

/// Turns the solver's exceptions into LAMMPS errors.
template <class Call>
void guarded(Error* error, Call call) {
  try {
    call();
  } catch (const periodize::Error& fault) {
    error->all(FLERR, text("Kspace style periodize: ", fault.what()));
  } catch (const std::bad_alloc&) {
    error->one(FLERR, text("Kspace style periodize ran out of memory. Use more ranks or a looser ",
                           "accuracy"));
  } catch (const std::exception& fault) {
    error->one(FLERR, text("Kspace style periodize: ", fault.what()));
  }
}

}  // namespace LAMMPS_NS::Periodize_NS

#endif
