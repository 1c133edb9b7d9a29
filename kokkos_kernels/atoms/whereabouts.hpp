// Finds where a rank's sites are, so that a new tree needs no copy of them on the host.
#pragma once

#include <vector>

#include "kokkos_kernels/atoms/binning.hpp"

namespace periodize::kernels {

/// The keys of all boxes of the finest grid that lie within `margin` leaves of a site, in no order.
std::vector<Key> leaves_near(Device& device, const SiteArrays& sites, const Frame& frame,
                             const Point& margin);

/// The place of every `stride`th site, of those that are in a leaf.
std::vector<Point> sample_of_places(Device& device, const SiteArrays& sites, int stride);

}  // namespace periodize::kernels
