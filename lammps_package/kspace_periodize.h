#ifdef KSPACE_CLASS
// clang-format off
KSpaceStyle(periodize,Periodize);
// clang-format on
#else

#ifndef LMP_KSPACE_PERIODIZE_H
#define LMP_KSPACE_PERIODIZE_H

#include <memory>
#include <optional>
#include <string>

#include "kspace.h"
#include "seam/electrode_interface.h"

namespace periodize {
struct Atoms;
struct Exclusions;
struct Request;
struct Totals;
}  // namespace periodize

namespace LAMMPS_NS {

// LAMMPS includes this header without the solver's headers at hand.
namespace Periodize_NS {
struct Arguments;
class CoulombSum;
class Electrodes;
class GroupSums;
class PairLink;
class PointCharges;
class ScriptNeeds;
class Warnings;
}  // namespace Periodize_NS

/// kspace_style periodize. It answers LAMMPS's calls, and leaves the work to its parts.
class Periodize : public KSpace, public ElectrodeKSpace {
 public:
  explicit Periodize(class LAMMPS* lammps);
  ~Periodize() override;

  void settings(int count, char** words) override;
  int modify_param(int count, char** words) override;
  void init() override;
  void setup() override;
  void compute(int eflag, int vflag) override;
  void compute_group_group(int group_a, int group_b, int overlap_only) override;
  double memory_usage() override;

  // For fix electrode/*. The sums are whole, so no boundary needs a correction.
  void compute_vector(double* potentials, int sensors, int sources, bool complement) override;
  void compute_matrix(bigint* rows, double** matrix, bool timed) override;
  void compute_vector_corr(double*, int, int, bool) override {}
  void compute_matrix_corr(bigint*, double**) override {}

 protected:
  /// LAMMPS's atom->x, atom->q and atom->f in the memory of Kokkos's default device.
  struct DeviceArrays {
    const double* positions;
    const double* charges;
    double* forces;
  };

  /// Whether the style keeps the arrays of the KOKKOS package in step by itself.
  [[nodiscard]] virtual bool knows_kokkos() const { return false; }
  /// An accelerated subclass brings the arrays up to date and marks the forces as modified.
  /// Asked once in each compute(), unless needs_host().
  virtual std::optional<DeviceArrays> device_arrays() { return std::nullopt; }
  /// Asked after each reneighboring, if the style runs on a device. If the answer is no, which it
  /// is on all ranks or none, the host lists them.
  virtual bool list_special_pairs_on_device(periodize::Exclusions& /*exclusions*/) { return false; }
  /// Called before the host reads the arrays in `mask`, which is made of LAMMPS's atom masks.
  /// With the tags, atom->map() is read too.
  virtual void sync_to_host(unsigned /*mask*/) {}
  /// Whether the model is evaluated on the host (TIP4P, some special pairs). Known after init().
  [[nodiscard]] bool needs_host() const;

 private:
  /// What holds from one init() to the next.
  struct Run;

  void choose_accuracy();
  void choose_g_ewald();
  void configure_sums(const Periodize_NS::ScriptNeeds& needs);
  void note_ignored_keywords();
  /// Whether it has no short-ranged part.
  [[nodiscard]] bool sum_is_smooth() const;
  void install_hooks();
  void after_pair_init();

  void prepare();
  void begin_run();
  [[nodiscard]] bool may_review();
  [[nodiscard]] bool needs_full_precision() const;
  void add_rest_of_scale(periodize::Atoms atoms, periodize::Request request, bool review,
                         periodize::Totals& totals);
  void finish_atom_values();

  std::unique_ptr<Periodize_NS::Arguments> arguments_;
  std::unique_ptr<Periodize_NS::Warnings> warnings_;
  std::unique_ptr<Periodize_NS::PairLink> pair_;
  std::unique_ptr<Periodize_NS::PointCharges> charges_;
  std::unique_ptr<Periodize_NS::CoulombSum> sum_;
  /// Of the bare 1/r beside a split sum, for add_rest_of_scale.
  std::unique_ptr<Periodize_NS::CoulombSum> whole_sum_;
  std::unique_ptr<Periodize_NS::GroupSums> groups_;
  std::unique_ptr<Periodize_NS::Electrodes> electrodes_;
  std::unique_ptr<Run> run_;

  /// From kspace_modify gewald, or 0. The member g_ewald is what the pair style is to see.
  double scripts_g_ewald_ = 0.0;
  bool timing_ = false;
  /// Whether the last run had no split, and so may have left the neighbor lists short.
  bool lists_may_be_short_ = false;
  bool noted_ignored_keywords_ = false;
  bool warned_of_net_charge_ = false;
};

}  // namespace LAMMPS_NS

#endif
#endif
