// The M2L of one level by mirror images: see mirror_job.hpp.
#pragma once

#include <optional>

#include "kokkos_kernels/cpu/mirror_matrices.hpp"
#include "kokkos_kernels/cpu/mirror_sets.hpp"
#include "kokkos_kernels/device/buffer.hpp"

namespace periodize::kernels {

template <class Real>
class MirrorLevel {
 public:
  /// The device must be a CPU with lanes, and the order at most highest_mirror_order.
  MirrorLevel(Device& device, const Links& links, const Level& level, Span<const Key> keys);

  /// About how many cycles the links save over rotations. It is negative for lonely cells.
  double saving() const { return saving_; }
  /// The cycles that the matrices cost however few the links are, as a barostat changes them.
  double overhead() const { return 2 * static_cast<double>(entry_count_); }

  /// Whether the leaf has the right angles that mirrors need.
  static bool suits(const Triangle& leaf);

  /// The virial is right only in the sum over all ranks, and only if all of them call this.
  void run(const TranslationJob<Real>& m2l);

 private:
  Device& device_;
  MirrorLayout layout_;
  Buffer<MirrorBlock> blocks_;
  Buffer<MirrorRun> runs_;
  Buffer<MirrorSet> sets_;
  Buffer<MirrorArm> arms_;
  Buffer<MirrorMatrix> matrices_;
  Buffer<Real> entries_, signs_, sums_, whole_sums_;
  std::int64_t entry_count_;
  double saving_;
  std::optional<Point> edges_;  ///< of the leaf for which the entries hold
};

}  // namespace periodize::kernels
