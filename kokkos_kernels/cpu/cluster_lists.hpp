#pragma once

#include <memory>

#include "kokkos_kernels/device/device.hpp"
#include "kokkos_kernels/short_range/pair_jobs.hpp"

namespace periodize::kernels {

/// The lists of cluster_jobs.hpp, for a device whose variant has lanes.
std::unique_ptr<PairLists> cluster_lists(Device& device);

}  // namespace periodize::kernels
