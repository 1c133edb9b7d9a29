#include "kokkos_kernels/cell_kernels.hpp"

#include "kokkos_kernels/cpu/cpu_kernels.hpp"
#include "kokkos_kernels/device/launch.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

struct SumVirials : Summing<6> {
  static constexpr const char* label = "periodize::sum_virials";
  Virials virials;

  KOKKOS_INLINE_FUNCTION void operator()(int row, double* sums) const {
    for (int c = 0; c < 6; ++c) sums[c] += virials.row(row)[c];
  }
};

}  // namespace

bool can_run(Variant variant) {
  return variant == Variant::teams || has_lanes(variant);
}

template <class Real>
void CellKernels<Real>::p2m(const LeafJob<Real>& job, int cells) const {
  if (variant == Variant::teams) return TeamKernels<Real>::p2m(job, cells);
  CpuKernels<Real>{variant}.p2m(job, cells);
}

template <class Real>
void CellKernels<Real>::l2p(const LeafJob<Real>& job, int cells) const {
  if (variant == Variant::teams) return TeamKernels<Real>::l2p(job, cells);
  CpuKernels<Real>{variant}.l2p(job, cells);
}

template <class Real>
void CellKernels<Real>::p2p(const PairJob<Real>& job, Span<const int> leaves) const {
  if (variant == Variant::teams) return TeamKernels<Real>::p2p(job, leaves);
  CpuKernels<Real>{variant}.p2p(job, leaves);
}

template <class Real>
std::unique_ptr<Translations<Real>> CellKernels<Real>::translations(
    Device& device, const PieceTables<Real>& pieces) const {
  if (variant == Variant::teams) return TeamKernels<Real>::translations(device, pieces);
  return CpuKernels<Real>::translations(device);
}

void sum_virials(const Virials& virials, Span<double> sums) {
  sum_each(static_cast<int>(virials.values.size / 6), SumVirials{{}, virials}, sums);
}

template struct CellKernels<float>;
template struct CellKernels<double>;

}  // namespace periodize::kernels
