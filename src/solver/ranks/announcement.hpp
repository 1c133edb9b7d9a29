#pragma once

#include <vector>

#include "kokkos_kernels/atoms/binning.hpp"
#include "src/solver/common/context.hpp"

namespace periodize {

/// The leaves that this rank's atoms are in or may soon enter. Like the skin of a neighbour list,
/// the margin makes it rare that the tree has to be rebuilt.
struct Announcement {
  /// Collective.
  Announcement(Context& context, const kernels::SiteArrays& sites, const kernels::Frame& frame);

  /// Leaves room for a surface to move, unless all atoms are in one leaf.
  kernels::Box range_with_room() const;

  std::vector<kernels::Key> leaves;    ///< boxes of the finest grid
  std::vector<kernels::Point> sample;  ///< the places of some of the atoms
  kernels::Box range{};                ///< the bounds of all ranks' leaves
};

}  // namespace periodize
