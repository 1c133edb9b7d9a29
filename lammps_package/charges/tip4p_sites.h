#ifndef LMP_PERIODIZE_TIP4P_SITES_H
#define LMP_PERIODIZE_TIP4P_SITES_H

#include <optional>
#include <vector>

#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

struct CoulombPart;

/// TIP4P water carries its oxygen's charge on a massless site, a fixed mix of its three atoms.
class Tip4pSites : protected Pointers {
 public:
  explicit Tip4pSites(LAMMPS* lammps) : Pointers(lammps) {}

  /// Reads the model from the pair styles, and returns whether there is one.
  bool configure(const std::vector<CoulombPart>& parts);
  /// The distance of a site from its oxygen, in a molecule of the model's shape.
  [[nodiscard]] double offset() const { return model_.offset; }
  /// Finds the hydrogens of each oxygen that is owned or is among the `partners`. Collective.
  void rebuild(const std::vector<int>& partners);

  /// The positions of all atoms and ghosts, with those oxygens moved to their sites.
  const double* positions();
  /// The same, with every ghost oxygen moved too if its hydrogens are at hand.
  [[nodiscard]] std::vector<double> all_positions() const;
  /// Zeroed forces on the sites of the owned atoms.
  double* clear_forces();
  /// Adds those forces to the atoms, some of which may be ghosts.
  void add_forces_to_atoms() const;
  /// Shares each site's `width` values among its three atoms.
  void spread(double* values, int width) const;

 private:
  struct Model {
    int oxygen_type = 0;
    int hydrogen_type = 0;
    double hydrogen_share = 0.0;  ///< the weight of each hydrogen in the site's position
    double offset = 0.0;
  };
  struct Water {
    int oxygen, hydrogen, other_hydrogen;
  };

  Model read_model(const CoulombPart& part);
  [[nodiscard]] std::optional<Water> water_of(int oxygen) const;
  void place_site(const Water& water, std::vector<double>& positions) const;

  Model model_;
  std::vector<Water> waters_;  ///< the owned oxygens come first
  std::size_t owned_waters_ = 0;
  std::vector<double> positions_;
  std::vector<double> forces_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
