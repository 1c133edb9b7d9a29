#pragma once

#include <vector>

#include "kokkos_kernels/atoms/sites.hpp"
#include "src/solver/common/communicator.hpp"

namespace periodize {

/// The leaves that this rank's atoms are in or may soon enter. Like the skin of a neighbour list,
/// the margin makes it rare that the tree has to be rebuilt.
struct Announcement {
  /// Collective. The arrays are on the device.
  Announcement(kernels::Span<const kernels::Site> sites, kernels::Span<const int> homes,
               const kernels::Frame& frame, Communicator& ranks);

  /// Leaves room for a surface to move, unless all atoms are in one leaf.
  kernels::Box range_with_room() const;

  std::vector<kernels::Key> leaves;    ///< boxes of the finest grid
  std::vector<kernels::Point> sample;  ///< of the places
  kernels::Box range{};                ///< of the leaves of all ranks
};

}  // namespace periodize
