#pragma once

#include <cstdint>

#include "kokkos_kernels/device/target.hpp"

#ifdef KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
#include <Kokkos_Core.hpp>
#endif

namespace periodize::kernels {

/// An array in the execution space's memory. Unlike a View it is plain data, so the kernels that
/// are built once for each instruction set can take it without sharing code with Kokkos.
/// It checks its bounds whenever Views do.
template <class T>
struct Span {
  T* data = nullptr;
  std::int64_t size = 0;

  PERIODIZE_INLINE T* range(std::int64_t first, [[maybe_unused]] std::int64_t count) const {
#ifdef KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
    if (first < 0 || first + count > size) Kokkos::abort("periodize: index out of bounds");
#endif
#ifdef PERIODIZE_CHECK_ADDRESS  // a simulated device knows whose memory this is
    if (count > 0) PERIODIZE_CHECK_ADDRESS(data);
#endif
    return data + first;
  }
  PERIODIZE_INLINE T& operator[](std::int64_t index) const {
    return *range(index, 1);
  }
  PERIODIZE_INLINE Span part(std::int64_t first, std::int64_t count) const {
    return {range(first, count), count};
  }
  PERIODIZE_INLINE operator Span<const T>() const {
    return {data, size};
  }
};

}  // namespace periodize::kernels
