#ifndef LMP_PERIODIZE_WARNINGS_H
#define LMP_PERIODIZE_WARNINGS_H

#include <set>
#include <string>

#include "comm.h"
#include "error.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// A warning about the script is given once, not in each of its runs.
class Warnings : protected Pointers {
 public:
  explicit Warnings(LAMMPS* lammps) : Pointers(lammps) {}

  /// Call it as error->warning, with FLERR first.
  void once(const char* file, int line, const std::string& message) {
    if (given_.insert(message).second && comm->me == 0) error->warning(file, line, message);
  }

 private:
  std::set<std::string> given_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
