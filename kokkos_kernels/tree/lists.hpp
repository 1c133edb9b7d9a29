// Builds the lists of links of one level.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "kokkos_kernels/tree/cell_table.hpp"
#include "kokkos_kernels/tree/links.hpp"

namespace periodize::kernels {

enum class Relation {
  near,        ///< the leaves of P2P, the target included
  upper_near,  ///< the half of them that Newton's third law leaves
  children,    ///< M2M; `other` is the level below
  cousins,     ///< M2L; `other` is the level above
  ring,        ///< M2L of the root
  parent       ///< L2L; `other` is the level above
};

struct ListRequest {
  Relation relation;
  Level level;
  Level other;
  Span<const Key> targets;
  CellTable sources;
};

class LinkList {
 public:
  explicit LinkList(Device& device)
      : device_(device),
        first_(device, "periodize::first_link"),
        links_(device, "periodize::links") {}

  void build(const ListRequest& request);
  Links view() const { return {first_.span(), links_.span()}; }

 private:
  Device& device_;
  Buffer<int> first_;
  Buffer<Link> links_;
};

}  // namespace periodize::kernels
