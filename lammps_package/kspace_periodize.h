#ifdef KSPACE_CLASS
// clang-format off
KSpaceStyle(periodize,Periodize);
// clang-format on
#else

#ifndef LMP_KSPACE_PERIODIZE_H
#define LMP_KSPACE_PERIODIZE_H

#include <memory>
#include <set>
#include <string>

#include "common/atom_arrays.h"
#include "common/step_listener.h"
#include "kspace.h"
#include "seam/electrode_interface.h"

namespace LAMMPS_NS {

// LAMMPS includes this header without the solver's headers at hand.
namespace Periodize_NS {
struct Tallied;
struct Tallies;
}  // namespace Periodize_NS

/// kspace_style periodize. It answers LAMMPS's calls, and leaves the work to its parts.
class Periodize : public KSpace,
                  public ElectrodeKSpace,
                  protected Periodize_NS::AtomArrays,
                  private Periodize_NS::StepListener {
 public:
  explicit Periodize(class LAMMPS* lammps);
  ~Periodize() override;

  void settings(int count, char** words) override;
  int modify_param(int count, char** words) override;
  void init() override;
  /// A box may change without this call, so each sum follows the cell by itself.
  void setup() override {}
  void compute(int eflag, int vflag) override;
  void compute_group_group(int group_a, int group_b, int overlap_only) override;
  double memory_usage() override;

  /// For compute periodize/atom: writes the whole potential and field of each owned atom, in the
  /// units of fix efield. Collective.
  void compute_fields(double* potentials, double* fields);

  // For fix electrode/*. The sums are whole, so no boundary needs a correction.
  void compute_vector(double* potentials, int sensors, int sources, bool complement) override;
  void compute_matrix(bigint* rows, double** matrix, bool timed) override;
  void compute_vector_corr(double*, int, int, bool) override {}
  void compute_matrix_corr(bigint*, double**) override {}

 protected:
  /// Whether the model is evaluated on the host (TIP4P, some special pairs). Known after init().
  [[nodiscard]] bool needs_host() const;

 private:
  /// What outlives runs, and what holds from one init() to the next.
  struct Parts;
  struct Run;

  void choose_accuracy();
  void choose_g_ewald(Run& run);
  void configure_sums(const Run& run);
  void log_error_of_split(const Run& run);
  void note_ignored_keywords(bool uses_g_ewald);
  /// Whether the script sees the pair style's share of Coulomb, although the sum is not split.
  [[nodiscard]] bool gives_shares(const Run& run) const;

  void after_pair_init() override;
  void before_forces(int level) override;
  void after_forces(int eflag, int vflag) override;
  void after_run() override;

  void prepare();
  void reconsider_way(const Periodize_NS::Tallied& kinds);
  [[nodiscard]] bool is_split() const;
  [[nodiscard]] bool may_review();
  /// A style with the `further_need` counts as one with Need::energy_digits.
  [[nodiscard]] bool needs_full_precision(unsigned further_need = 0) const;
  void sum_coulomb(const Periodize_NS::Tallied& kinds, const OnDevice* device);
  void take_rest(const Periodize_NS::Tallies& rest);

  std::unique_ptr<Parts> parts_;
  std::unique_ptr<Run> run_;

  /// From kspace_modify gewald, or 0. The member g_ewald is what other styles are to see.
  double scripts_g_ewald_ = 0.0;
  /// The pair styles that the script has declared free of Coulomb terms.
  std::set<std::string> vouched_;
  bool adjusts_lists_ = true;
  bool timing_ = false;
  bool noted_ignored_keywords_ = false;
  bool warned_of_net_charge_ = false;
};

}  // namespace LAMMPS_NS

#endif
#endif
