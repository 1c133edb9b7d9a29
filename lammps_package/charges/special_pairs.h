#ifndef LMP_PERIODIZE_SPECIAL_PAIRS_H
#define LMP_PERIODIZE_SPECIAL_PAIRS_H

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

struct CoulombPart;

/// LAMMPS's special bonds as the solver's exclusions.
class SpecialPairs : protected Pointers {
 public:
  explicit SpecialPairs(LAMMPS* lammps) : Pointers(lammps) {}

  /// Whether special_bonds scales the Coulomb term of any pair.
  static bool present(LAMMPS* lmp);
  /// Why the lists of special neighbors cannot be read, if they are needed; else empty.
  static std::string obstacle(LAMMPS* lmp);

  /// Collective. The solver accepts any image of a partner; `give_back` needs the closest.
  void rebuild(bool closest_images);
  /// Between runs, the IDs of deleted atoms may go to others.
  void forget_deleted() { deleted_.clear(); }
  [[nodiscard]] periodize::Exclusions exclusions() const;

  /// Adds, to the last bit that matters, what the pair styles subtract from special pairs.
  /// Collective if `sum_totals`.
  void give_back(const std::vector<CoulombPart>& parts, const periodize::Atoms& atoms,
                 const periodize::Request& request, bool sum_totals,
                 periodize::Totals& totals) const;

 private:
  void check_deleted(std::vector<tagint> missing);

  std::set<tagint> deleted_;
  std::vector<int> first_;
  std::vector<int> partner_;
  std::vector<double> weight_;
  std::vector<std::int64_t> ids_;
  std::uint64_t revision_ = 0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
