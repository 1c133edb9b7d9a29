#include "src/solver/step/near_field.hpp"

#include <array>
#include <map>

namespace periodize {
namespace {

/// The position of a leaf in a block that is at least as wide as all that one leaf writes to.
std::array<int, 3> colour_of(const kernels::Level& level, const kernels::Index& leaf) {
  std::array<int, 3> colour{};
  for (int a = 0; a < 3; ++a) {
    const int width = (a == 2 ? 1 : 2) * (level.reach[a] + 1) + 1;
    const int count = level.axes[a].count;
    const kernels::Axis blocks = count == 0
                                     ? kernels::Axis{width, 1, 1, 0}
                                     : kernels::Axis{1, count, std::max(1, count / width), 0};
    colour[a] = leaf[a] - blocks.lower(blocks.cell_at(leaf[a]));
  }
  return colour;
}

}  // namespace

NearField::NearField(kernels::Device& device, const kernels::Level& level, const LevelCells& leaves,
                     kernels::Span<const kernels::Key> keys, const kernels::CellTable& table)
    : links_(device), schedule_(device, "periodize::p2p_schedule") {
  const bool one_sided = device.shaped_for_gpu();
  links_.build({one_sided ? kernels::Relation::near : kernels::Relation::upper_near, level, level,
                keys.part(0, leaves.owned), table});

  const bool coloured = !one_sided && device.threads() > 1;
  std::map<std::array<int, 3>, std::vector<int>> by_colour;
  for (int slot = 0; slot < leaves.owned; ++slot) {
    const kernels::Index leaf = kernels::cell_of(leaves.keys[slot]);
    by_colour[coloured ? colour_of(level, leaf) : std::array<int, 3>{}].push_back(slot);
  }
  std::vector<int> schedule;
  for (const auto& [colour, slots] : by_colour) {
    schedule.insert(schedule.end(), slots.begin(), slots.end());
    first_of_colour_.push_back(static_cast<int>(schedule.size()));
  }
  schedule_.assign(schedule);
}

}  // namespace periodize
