#include "kokkos_kernels/cell_kernels.hpp"

#include "kokkos_kernels/device/launch.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
LaneKernels<Real> lanes_of([[maybe_unused]] Variant variant) {
#ifdef PERIODIZE_HAVE_AVX512
  if (variant == Variant::avx512) return lane_kernels<Real, Variant::avx512>();
#endif
#ifdef PERIODIZE_HAVE_AVX2
  if (variant == Variant::avx2) return lane_kernels<Real, Variant::avx2>();
#endif
#ifdef PERIODIZE_HAVE_GENERIC
  return lane_kernels<Real, Variant::generic>();
#else
  return {};
#endif
}

template <class Job>
struct OnEachCell {
  void (*kernel)(const Job&, int);
  const Job* job;
  const int* cells;  ///< null: all in turn

  void operator()(int k) const { kernel(*job, cells != nullptr ? cells[k] : k); }

  // Cells differ in cost, so threads take them as they come.
  void launch([[maybe_unused]] const std::string& label, [[maybe_unused]] int count) const {
    if constexpr (on_host && std::is_class_v<Job>) {  // dependent, so a GPU build discards it
      on_space([&](const auto& space) {
        Range<decltype(space), Kokkos::Dynamic> range(space, 0, count);
        range.set_chunk_size(1 + count / 1024);
        Kokkos::parallel_for(label, range, *this);
      });
    }
  }
};

struct SumVirials : Summing<6> {
  static constexpr const char* label = "periodize::sum_virials";
  Virials virials;

  KOKKOS_INLINE_FUNCTION void operator()(int row, double* sums) const {
    for (int c = 0; c < 6; ++c) sums[c] += virials.row(row)[c];
  }
};

}  // namespace

bool can_run(Variant variant) {
#ifdef PERIODIZE_HAVE_AVX512
  if (variant == Variant::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  }
#endif
#ifdef PERIODIZE_HAVE_AVX2
  if (variant == Variant::avx2) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  }
#endif
#ifdef PERIODIZE_HAVE_GENERIC
  if (variant == Variant::generic) return on_host;
#endif
  return variant == Variant::teams;
}

template <class Real>
void CellKernels<Real>::p2m(const LeafJob<Real>& job, int cells) const {
  if (variant == Variant::teams) return TeamKernels<Real>::p2m(job, cells);
  static const std::string label = "periodize::p2m";
  OnEachCell<LeafJob<Real>>{lanes_of<Real>(variant).p2m, &job, nullptr}.launch(label, cells);
}

template <class Real>
void CellKernels<Real>::l2p(const LeafJob<Real>& job, int cells) const {
  if (variant == Variant::teams) return TeamKernels<Real>::l2p(job, cells);
  static const std::string label = "periodize::l2p";
  OnEachCell<LeafJob<Real>>{lanes_of<Real>(variant).l2p, &job, nullptr}.launch(label, cells);
}

template <class Real>
void CellKernels<Real>::translate(const TranslationJob<Real>& job, int cells) const {
  if (variant == Variant::teams) return TeamKernels<Real>::translate(job, cells);
  static const std::string labels[] = {"periodize::m2m", "periodize::m2l", "periodize::l2l"};
  OnEachCell<TranslationJob<Real>>{lanes_of<Real>(variant).translate, &job, nullptr}.launch(
      labels[static_cast<int>(job.kind)], cells);
}

template <class Real>
void CellKernels<Real>::p2p(const PairJob<Real>& job, Span<const int> leaves) const {
  if (variant == Variant::teams) return TeamKernels<Real>::p2p(job, leaves);
  static const std::string label = "periodize::p2p";
  OnEachCell<PairJob<Real>>{lanes_of<Real>(variant).p2p, &job, leaves.data}.launch(
      label, static_cast<int>(leaves.size));
}

void sum_virials(const Virials& virials, Span<double> sums) {
  sum_each(static_cast<int>(virials.values.size / 6), SumVirials{{}, virials}, sums);
}

template struct CellKernels<float>;
template struct CellKernels<double>;

}  // namespace periodize::kernels
