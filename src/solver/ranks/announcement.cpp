#include "src/solver/ranks/announcement.hpp"

#include <algorithm>
#include <unordered_set>

#include "kokkos_kernels/device/device.hpp"
#include "src/solver/common/levels.hpp"

namespace periodize {
namespace {

constexpr double skin = 0.2;  ///< in leaves
constexpr std::int64_t sample_size = 20000;

template <class T>
std::vector<T> on_host(kernels::Span<const T> values) {
  std::vector<T> copy(values.size);
  kernels::Device::copy_out(copy.data(), values.data, copy.size() * sizeof(T));
  return copy;
}

}  // namespace

Announcement::Announcement(kernels::Span<const kernels::Site> sites, kernels::Span<const int> homes,
                           const kernels::Frame& frame, Communicator& ranks) {
  const std::vector<kernels::Site> all = on_host(sites);
  const std::vector<int> home = on_host(homes);
  const kernels::Point margin{frame.smooth[0] + skin, frame.smooth[1] + skin,
                              frame.smooth[2] + skin};
  const std::size_t stride = 1 + sites.size / sample_size;
  std::unordered_set<kernels::Key> found;
  for (std::size_t site = 0, seen = 0; site < all.size(); ++site) {
    if (home[site] == kernels::no_leaf) continue;
    if (seen++ % stride == 0) sample.push_back(all[site].place);
    const kernels::Sharing sharing(all[site].place, margin);
    sharing.for_each_corner(
        [&](int corner) { found.insert(kernels::key_of(sharing.leaf(corner, frame.leaves))); });
  }
  leaves.assign(found.begin(), found.end());
  range = range_of(leaves, ranks);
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
