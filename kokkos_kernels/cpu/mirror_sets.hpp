// Sorts the interaction lists of one level into sets of mirror images: see mirror_job.hpp.
//
// The virial needs each link's force times its offset, but a set gives only the sum of its forces.
// So an offset is written as the difference of two cells' centres plus a shift. As each link is
// listed at both ends with opposite forces, the centres add up to -2 times each target's centre
// times its whole force. The shift is 0 unless a link crosses a face of the periodic cell, and half
// of those links are listed again, as crossing sets.
#pragma once

#include <vector>

#include "kokkos_kernels/cpu/mirror_job.hpp"
#include "kokkos_kernels/tree/cell_table.hpp"

namespace periodize::kernels {

struct MirrorSets {
  /// `keys` are those of all slots. A block has `block_size` targets.
  MirrorSets(const Links& links, const Level& level, Span<const Key> keys, int block_size);

  std::vector<MirrorBlock> blocks;
  std::vector<MirrorRun> runs;
  std::vector<MirrorSet> sets;
  std::vector<MirrorArm> arms;
  std::vector<MirrorMatrix> matrices;  ///< without their panels
};

}  // namespace periodize::kernels
