#ifndef LMP_PERIODIZE_MODE_CHOICE_H
#define LMP_PERIODIZE_MODE_CHOICE_H

#include <cstdint>
#include <string>

namespace LAMMPS_NS {
class LAMMPS;
}

namespace LAMMPS_NS::Periodize_NS {

class CoulombParts;
class ScriptNeeds;
class Warnings;

/// The values of the keyword `split`.
enum class Split : std::uint8_t { automatic, no, ewald };

/// How the pair style and the solver divide the Coulomb sum.
enum class Mode : std::uint8_t {
  /// The solver sums 1/r and scales the special pairs. The pair style has no Coulomb term left.
  solver,
  /// The solver sums erf(g r) / r, and the pair style is left alone.
  split,
  /// The solver sums 1/r. The pair style keeps its cutoff but gets a huge g_ewald, which leaves it
  /// its short-ranged terms and the subtraction of special pairs.
  kept,
  /// As `kept`, but the pair style subtracts a softened 1/r, which would not cancel. So the solver
  /// scales the special pairs, and what the pair style subtracts is given back.
  kept_softened,
};

/// What kspace_style and kspace_modify say about it.
struct ModeSettings {
  Split split = Split::automatic;
  double relative_accuracy = 0.0;
  bool may_shorten_cutoff = true;
  bool computes = true;
  bool has_g_ewald = false;
};

struct ModeChoice {
  Mode mode = Mode::solver;
  /// A clause that says why it is not Mode::solver.
  std::string reason;
  /// Whether `fix adapt kspace` must scale all of Coulomb although the sum is split. The script did
  /// not ask for the split, so the split must not change what the script means.
  bool scale_is_for_all = false;
  /// Likewise, whether the pairs of `neigh_modify exclude` must get their real-space term back.
  bool restores_excluded = false;
};

/// Collective, and before Pair::init. Refuses what no mode within the settings gets right.
ModeChoice choose_mode(LAMMPS* lmp, const ModeSettings& settings, const CoulombParts& parts,
                       const ScriptNeeds& needs, Warnings& warnings);

/// Whether special_bonds scales the Coulomb term of any pair.
bool has_special_pairs(LAMMPS* lmp);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
