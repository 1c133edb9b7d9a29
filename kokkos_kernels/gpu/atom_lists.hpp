#pragma once

#include <memory>

#include "kokkos_kernels/device/device.hpp"
#include "kokkos_kernels/short_range/pair_jobs.hpp"

namespace periodize::kernels {

/// The short-range kernel for a GPU.
std::unique_ptr<PairLists> atom_lists(Device& device);

}  // namespace periodize::kernels
