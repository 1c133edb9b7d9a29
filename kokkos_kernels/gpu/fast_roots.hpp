// The roots and reciprocals of a pair loop, as single instructions where a GPU has them. In single
// precision they are right to about one unit in the last place. No argument may be subnormal.
#pragma once

#include "kokkos_kernels/expansions/pack.hpp"

namespace periodize::kernels {

/// Returns 1 / sqrt(square), and 0 for an infinite square.
template <class Real>
PERIODIZE_INLINE Real inverse_distance(Real square) {
  // The library's rsqrtf would spend three more instructions on subnormal numbers. In double
  // precision, a root and a division would take more registers than rsqrt.
#if defined(__CUDA_ARCH__)
  if constexpr (sizeof(Real) == 4) {
    asm("rsqrt.approx.ftz.f32 %0, %0;" : "+f"(square));
    return square;
  } else {
    return rsqrt(square);
  }
#elif defined(__HIP_DEVICE_COMPILE__)
  if constexpr (sizeof(Real) == 4) {
    return __builtin_amdgcn_rsqf(square);
  } else {
    return rsqrt(square);
  }
#else
  return inverse_root(square);
#endif
}

/// Returns 1 / square, given its inverse distance. A GPU takes a reciprocal in a unit of its own,
/// while the multipliers are what limits a pair loop.
template <class Real>
PERIODIZE_INLINE Real inverse_square(Real square, [[maybe_unused]] Real inverse) {
  if constexpr (sizeof(Real) == 8) {
    return inverse * inverse;
  } else {
#if defined(__CUDA_ARCH__)
    asm("rcp.approx.ftz.f32 %0, %0;" : "+f"(square));
    return square;
#elif defined(__HIP_DEVICE_COMPILE__)
    return __builtin_amdgcn_rcpf(square);
#else
    return 1 / square;
#endif
  }
}

}  // namespace periodize::kernels
