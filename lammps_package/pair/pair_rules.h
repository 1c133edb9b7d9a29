#ifndef LMP_PERIODIZE_PAIR_RULES_H
#define LMP_PERIODIZE_PAIR_RULES_H

#include <set>
#include <string>

namespace LAMMPS_NS {
class Pair;
}

namespace LAMMPS_NS::Periodize_NS {

/// What a pair style does about Coulomb once a huge g_ewald has silenced its erfc term.
struct PairRule {
  /// Why the style cannot be used, and the cure. Empty if it can.
  std::string refusal;
  /// Whether it subtracts the excluded share of special pairs.
  bool coulomb = false;
  /// Whether that is all it does within its Coulomb cutoff, so that the cutoff can be zero.
  bool removable = false;
  /// It subtracts q q' / (r + softening) in place of q q' / r.
  double softening = 0.0;
  /// Whether it cancels 1/r at short range, so that charges may overlap.
  bool smeared = false;
};

/// `vouched` holds the styles that the user declared free of Coulomb terms.
PairRule rule_for(const std::string& style, const Pair& pair, const std::set<std::string>& vouched);

/// Whether the style is known to ask for one half neighbor list, and to read it in any order.
bool is_pairwise(const std::string& style);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
