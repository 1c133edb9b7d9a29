#pragma once

#include "kokkos_kernels/device/device.hpp"
#include "src/solver/common/communicator.hpp"
#include "src/solver/common/stopwatch.hpp"

namespace periodize {

/// What all parts of one solver share.
struct Context {
  Communicator ranks;
  kernels::Device device;
  Stopwatch stopwatch;
  std::int64_t fits = 0;
  double accuracy = 0.0;  ///< as in the options
};

}  // namespace periodize
