// Gives each cell of the tree to one rank.
//
// Space is cut in two again and again, between the regions in which the ranks have their atoms.
// So a rank owns about the cells of its own sub-domain, whether that is a brick or a tile.
#pragma once

#include <vector>

#include "kokkos_kernels/tree/frame.hpp"
#include "src/solver/common/communicator.hpp"

namespace periodize {

class Decomposition {
 public:
  /// Collective. The cuts stay unless the atoms of some rank have moved to another region.
  /// The ranks' regions stay in the cell while the grid drifts, by `drift` leaves along its
  /// periods.
  void follow(std::vector<kernels::Point> places, const kernels::Frame& frame,
              const kernels::Point& drift, Communicator& ranks);

  int owner(const kernels::Level& level, const kernels::Index& cell) const;

 private:
  struct Region {
    kernels::Point low, high;
    int rank;
  };
  /// A node of the tree of cuts. A layer of leaves that a cut goes through is split in proportion,
  /// along the next axis.
  struct Node {
    int rank = 0;
    int below = 0;  ///< the first of two children; 0 if there are none
    int axis = 0;
    double cut = 0;
    double start = 0, width = 1;  ///< the extent of the regions along the next axis
  };
  using Regions = std::vector<Region>::iterator;

  static Region region_of(const std::vector<kernels::Point>& places, const kernels::Frame& frame);
  void split(int node, Regions first, Regions last, const Region& bounds);

  kernels::Index leaves_{};
  kernels::Point drift_{};
  std::optional<Region> own_;
  std::vector<Node> nodes_{Node{}};
};

}  // namespace periodize
