#ifdef FIX_CLASS
// clang-format off
FixStyle(PERIODIZE/STEP,FixPeriodize);
// clang-format on
#else

#ifndef LMP_FIX_PERIODIZE_H
#define LMP_FIX_PERIODIZE_H

#include "fix.h"

namespace LAMMPS_NS {

/// An internal fix, which tells the kspace style of the moments at which LAMMPS calls only fixes.
/// It stays when the kspace style goes, because a `run pre no` would still call it.
class FixPeriodize : public Fix {
 public:
  FixPeriodize(class LAMMPS* lammps, int count, char** words) : Fix(lammps, count, words) {}

  int setmask() override { return 0; }
};

}  // namespace LAMMPS_NS

#endif
#endif
