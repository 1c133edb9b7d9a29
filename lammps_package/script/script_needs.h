#ifndef LMP_PERIODIZE_SCRIPT_NEEDS_H
#define LMP_PERIODIZE_SCRIPT_NEEDS_H

#include <string>

#include "script/style_table.h"

namespace LAMMPS_NS {
class LAMMPS;
}

namespace LAMMPS_NS::Periodize_NS {

/// The needs of all that the script has defined, and of the command that is running.
class ScriptNeeds {
 public:
  ScriptNeeds() = default;
  /// To be made before Pair::init, which adds its own requests for neighbor lists.
  explicit ScriptNeeds(LAMMPS* lmp);
  /// Adds the fixes and computes. Pair::init may have made more of them.
  void add_fixes_and_computes(LAMMPS* lmp);

  [[nodiscard]] bool has(unsigned need) const { return (needs_ & need) != 0; }
  /// A clause that names the first style that needs the pair style's share of Coulomb, or "".
  [[nodiscard]] const std::string& reason_for_share() const { return reason_for_share_; }
  /// The first style with Need::scale, or "".
  [[nodiscard]] const std::string& scaler() const { return scaler_; }

 private:
  /// Returns the needs of this style.
  unsigned add(Kind kind, const std::string& style);
  void add_share(const std::string& reason);
  void add_command(LAMMPS* lmp);

  unsigned needs_ = Need::nothing;
  std::string reason_for_share_;
  std::string scaler_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
