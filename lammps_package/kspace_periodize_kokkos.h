#ifdef KSPACE_CLASS
// clang-format off
KSpaceStyle(periodize/kk,PeriodizeKokkos);
KSpaceStyle(periodize/kk/device,PeriodizeKokkos);
// clang-format on
#else

#ifndef LMP_KSPACE_PERIODIZE_KOKKOS_H
#define LMP_KSPACE_PERIODIZE_KOKKOS_H

#include "kspace_periodize.h"

namespace LAMMPS_NS {

/// kspace_style periodize/kk: the solver works on the KOKKOS package's own device arrays.
class PeriodizeKokkos : public Periodize {
 public:
  explicit PeriodizeKokkos(class LAMMPS* lammps);
  ~PeriodizeKokkos() override;

  void init() override;
  void compute(int eflag, int vflag) override;
  double memory_usage() override;

 private:
  struct Views;

  [[nodiscard]] bool knows_kokkos() const override { return true; }
  [[nodiscard]] bool has_gpu_aware_mpi() const override;
  std::optional<OnDevice> device_arrays() override;
  bool list_special_pairs(double longest, periodize::Exclusions& coulomb,
                          periodize::Exclusions& other) override;
  void sync_to_host(unsigned mask) override;
  void fetch_forces(const Pair* from) override;
  void send_forces(const Pair* to) override;

  std::unique_ptr<Views> views_;
  bool on_device_ = false;
  /// What the plain style reads, for the runs that stay on the host.
  decltype(datamask_read) host_datamask_;
};

}  // namespace LAMMPS_NS

#endif
#endif
