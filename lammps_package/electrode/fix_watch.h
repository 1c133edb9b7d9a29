#ifndef LMP_PERIODIZE_FIX_WATCH_H
#define LMP_PERIODIZE_FIX_WATCH_H

#include <cstddef>
#include <optional>
#include <string>

#include "pointers.h"

namespace LAMMPS_NS {
class Fix;
}

namespace LAMMPS_NS::Periodize_NS {

/// Learns the parameter eta of the Gaussian charges, which fix electrode/* tells nobody, by reading
/// the arguments of each such fix on their way to its constructor.
class FixWatch : protected Pointers {
 public:
  explicit FixWatch(LAMMPS* lammps);
  ~FixWatch() override;

  /// None if the fix is older than this object, or if its atoms have values of their own.
  [[nodiscard]] std::optional<double> eta(const Fix& fix) const;

 private:
  template <std::size_t style>
  static Fix* create(LAMMPS* lammps, int count, char** words);

  const Fix* fix_ = nullptr;
  std::string style_;
  std::optional<double> eta_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
