#include "src/solver/common/refinement.hpp"

#include <algorithm>

namespace periodize {

void Refinement::split(const Levels& levels, int depth, const kernels::Index& cell) {
  const kernels::Index corner = levels[depth].box(cell).lower;
  for (int above = depth; above <= top(); ++above) {
    const kernels::Key key = kernels::key_of(levels[above].cell_at(corner));
    int& finest = split_[above - 1].try_emplace(key, above).first->second;
    finest = std::min(finest, depth - 1);
  }
}

int Refinement::finest_depth(int depth, const kernels::Index& cell) const {
  if (depth == 0 || depth > top()) return 0;
  const auto found = split_[depth - 1].find(kernels::key_of(cell));
  return found == split_[depth - 1].end() ? depth : found->second;
}

Leaf Refinement::leaf_at(const Levels& levels, const kernels::Index& finest) const {
  for (int depth = top(); depth > 0; --depth) {
    const kernels::Index cell = levels[depth].cell_at(finest);
    if (!is_split(depth, cell)) return {depth, cell};
  }
  return {0, finest};
}

}  // namespace periodize
