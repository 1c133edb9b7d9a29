#ifndef LMP_PERIODIZE_COULOMB_PARTS_H
#define LMP_PERIODIZE_COULOMB_PARTS_H

#include <set>
#include <string>
#include <vector>

#include "pair/pair_rules.h"
#include "pointers.h"
#include "seam/pair_parts.h"

namespace LAMMPS_NS::Periodize_NS {

/// A pair style or sub-style, its rule, and the settings that the script gave it.
struct CoulombPart : PairPart {
  PairRule rule;
  /// Null if it does not tell its Coulomb cutoff.
  double* cutoff = nullptr;
  double script_cutoff = 0.0;
  int script_table_bits = 0;
};

/// The parts of the pair style that share in the long-range Coulomb sum, and questions about them.
/// Those that look at the charges are collective.
class CoulombParts : protected Pointers {
 public:
  explicit CoulombParts(LAMMPS* lammps) : Pointers(lammps) {}

  /// Refuses a pair style that is no sum of point charges or would count them twice. With
  /// `like_ewald`, a second Coulomb term beside a real-space one is taken to be meant.
  void collect(const std::set<std::string>& vouched, bool like_ewald);
  void clear() { parts_.clear(); }

  [[nodiscard]] const std::vector<CoulombPart>& all() const { return parts_; }
  /// The first part that passes a test, or null.
  template <class Test>
  [[nodiscard]] const CoulombPart* find(Test test) const {
    for (const CoulombPart& part : parts_) {
      if (test(part)) return &part;
    }
    return nullptr;
  }
  /// A sub-style beside them that periodize does not know, or "".
  [[nodiscard]] const std::string& stranger() const { return stranger_; }
  [[nodiscard]] double longest_cutoff() const;
  [[nodiscard]] bool can_split() const;
  [[nodiscard]] bool are_softened() const;
  [[nodiscard]] bool charges_may_overlap() const;

  /// A clause on the first pair of charged atom types that has not exactly one part, or "".
  [[nodiscard]] std::string uneven_coverage(bool uncharged_types_too) const;
  /// Whether dpd/coul/slater/long leaves charged types with a bare 1/r. Needs Pair::init.
  [[nodiscard]] bool smearing_is_off() const;

  /// Whether fix adapt and compute fep can scale a part.
  [[nodiscard]] bool have_scale() const;
  /// The first part with a scale that is neither 1 nor `allowed`, or null.
  [[nodiscard]] const CoulombPart* scaled_part(double allowed) const;

 private:
  void check_beside_ewald(const CoulombPart& part, bool like_ewald);
  [[nodiscard]] std::vector<int> charged_types() const;

  std::vector<CoulombPart> parts_;
  std::string stranger_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
