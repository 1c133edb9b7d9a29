#pragma once

#include "kokkos_kernels/device/span.hpp"
#include "kokkos_kernels/tree/triple.hpp"

namespace periodize::kernels {

/// A cell from which another gathers.
struct Link {
  float offset[3];  ///< of the source from the target, in leaves; halves, so exact
  std::uint32_t source : 26;
  std::uint32_t order : 6;  ///< of the source's expansion, as far as this link uses it
};

PERIODIZE_INLINE Link link_to(int source, const Point& offset, int order) {
  Link link{{float(offset[0]), float(offset[1]), float(offset[2])}, 0, 0};
  link.source = source;
  link.order = order;
  return link;
}

inline constexpr int most_cells = 1 << 26;

/// The links of target t are first[t] to first[t + 1] - 1, by falling order.
struct Links {
  Span<const int> first;
  Span<const Link> links;
};

}  // namespace periodize::kernels
