// Picks a build of the vector kernels, and deals its work out to the threads.
#pragma once

#include "kokkos_kernels/cpu/lane_kernels.hpp"
#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

/// Calls `use` with the LaneKernels of a variant.
template <class Real, class Use>
void with_lanes([[maybe_unused]] Variant variant, [[maybe_unused]] const Use& use) {
#ifdef PERIODIZE_HAVE_AVX512
  if (variant == Variant::avx512) use(LaneKernels<Real, Variant::avx512>{});
#endif
#ifdef PERIODIZE_HAVE_AVX2
  if (variant == Variant::avx2) use(LaneKernels<Real, Variant::avx2>{});
#endif
#ifdef PERIODIZE_HAVE_GENERIC
  if (variant == Variant::generic) use(LaneKernels<Real, Variant::generic>{});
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

template <class Job>
void on_each_cell(const std::string& label, void (*kernel)(const Job&, int), const Job& job,
                  int count, const int* cells = nullptr) {
  OnEachCell<Job>{kernel, &job, cells}.launch(label, count);
}

}  // namespace periodize::kernels
