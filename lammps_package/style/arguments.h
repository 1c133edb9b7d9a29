#ifndef LMP_PERIODIZE_ARGUMENTS_H
#define LMP_PERIODIZE_ARGUMENTS_H

#include "pair/way.h"
#include "periodize/solver.hpp"

namespace LAMMPS_NS {
class LAMMPS;
}

namespace LAMMPS_NS::Periodize_NS {

/// Relative accuracies beyond this one drown in the rounding of double precision.
inline constexpr double tightest_accuracy = 1e-12;

/// The words of the kspace_style command.
struct Arguments {
  double relative_accuracy = 0.0;
  Split split = Split::automatic;
  periodize::Options options;
};

Arguments parse_arguments(LAMMPS* lmp, int count, char** words);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
