// Picks a build of the vector kernels, and deals its work out to the threads.
#pragma once

#include "kokkos_kernels/cpu/lane_kernels.hpp"
#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

/// Calls `use` with the variant as a constant, if the build has its vector kernels.
template <class Use>
void with_variant([[maybe_unused]] Variant variant, [[maybe_unused]] const Use& use) {
#ifdef PERIODIZE_HAVE_AVX512
  if (variant == Variant::avx512) use(std::integral_constant<Variant, Variant::avx512>{});
#endif
#ifdef PERIODIZE_HAVE_AVX2
  if (variant == Variant::avx2) use(std::integral_constant<Variant, Variant::avx2>{});
#endif
#ifdef PERIODIZE_HAVE_GENERIC
  if (variant == Variant::generic) use(std::integral_constant<Variant, Variant::generic>{});
#endif
}

/// Calls `use` with the LaneKernels of a variant.
template <class Real, class Use>
void with_lanes(Variant variant, const Use& use) {
  with_variant(variant, [&](auto which) { use(LaneKernels<Real, decltype(which)::value>{}); });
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

/// Calls `work(k)` for each k below `count`, with an equal share of them on each thread.
template <class Work>
void on_threads([[maybe_unused]] int count, [[maybe_unused]] const Work& work) {
  if constexpr (on_host && std::is_class_v<Work>) {  // dependent, so a GPU build discards it
    static const std::string label = "periodize::clusters";
    if (count == 1) return work(0);
    on_space([&](const auto& space) {
      Kokkos::parallel_for(label, Range<decltype(space)>(space, 0, count), work);
    });
  }
}

}  // namespace periodize::kernels
