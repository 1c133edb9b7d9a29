#include "src/solver/ranks/announcement.hpp"

#include <algorithm>

#include "kokkos_kernels/atoms/whereabouts.hpp"
#include "src/solver/common/levels.hpp"

namespace periodize {
namespace {

/// An atom announces the leaves within this distance, in leaves: about 2 Angstrom in water.
constexpr double skin = 0.2;
/// This many places give the bounds of a rank's region to under 1% of its width.
constexpr std::int64_t sample_size = 20000;

}  // namespace

Announcement::Announcement(Context& context, const kernels::SiteArrays& sites,
                           const kernels::Frame& frame) {
  const kernels::Point margin{frame.smooth[0] + skin, frame.smooth[1] + skin,
                              frame.smooth[2] + skin};
  leaves = kernels::leaves_near(context.device, sites, frame, margin);
  sample = kernels::sample_of_places(context.device, sites,
                                     static_cast<int>(1 + sites.homes.size / sample_size));
  range = range_of(leaves, context.ranks);
}

kernels::Box Announcement::range_with_room() const {
  kernels::Box wider = range;
  for (int a = 0; a < 3; ++a) {
    const int room = (range.upper[a] - range.lower[a] + 2) / 4;
    wider.lower[a] = std::max(range.lower[a] - room, 0);
    wider.upper[a] = std::min(range.upper[a] + room, 1 << kernels::index_bits);
  }
  return wider;
}

}  // namespace periodize
