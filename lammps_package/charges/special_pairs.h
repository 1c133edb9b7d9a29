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

  /// Which image of a special neighbor is listed.
  enum class Images : std::uint8_t {
    any,        ///< the solver then scales the nearest; this reads no positions
    closest,    ///< as `give_back` and TIP4P need
    as_lammps,  ///< any, but a pair whose special image may not be the nearest is a long pair
  };

  /// Whether the cell is so small and tilted that long pairs are to be expected.
  static bool may_be_long(LAMMPS* lmp, double coulomb_cutoff);

  /// Collective.
  void rebuild(Images images);
  /// Between runs, the IDs of deleted atoms may go to others.
  void forget_deleted() { deleted_.clear(); }
  [[nodiscard]] periodize::Exclusions exclusions() const;
  [[nodiscard]] const std::vector<int>& partners() const { return partner_; }

  /// The long pairs are not among the exclusions. Collective if `sum_totals`.
  void scale_long_pairs(const periodize::Atoms& atoms, const periodize::Request& request,
                        bool sum_totals, periodize::Totals& totals) const;
  /// Adds, to the last bit that matters, what the pair styles subtract from special pairs.
  /// Collective if `sum_totals`.
  void give_back(const std::vector<CoulombPart>& parts, const periodize::Atoms& atoms,
                 const periodize::Request& request, bool sum_totals,
                 periodize::Totals& totals) const;

 private:
  struct LongPair {
    int atom, image;
    double weight;
  };

  bool add_if_long(int i, int first_image, double weight);
  void check_missing(std::vector<tagint> missing);

  double short_square_ = 0.0;
  std::vector<LongPair> long_pairs_;
  bool any_long_pairs_ = false;  ///< on any rank
  std::set<tagint> deleted_;
  std::vector<int> first_;
  std::vector<int> partner_;
  std::vector<double> weight_;
  std::vector<std::int64_t> ids_;
  std::uint64_t revision_ = 0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
