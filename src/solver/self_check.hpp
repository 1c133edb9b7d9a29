// Many users run kernels that were built for their machine and never tested on one like it. So each
// process first has them sum a tiny fixed system, and compares that with a plain loop over pairs.
#pragma once

#include "kokkos_kernels/device/device.hpp"

namespace periodize {

/// Runs once for each variant in a process. It starts Kokkos with `threads`, and calls no MPI.
bool passes_self_check(kernels::Variant variant, int threads);

}  // namespace periodize
