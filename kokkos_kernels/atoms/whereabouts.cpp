#include "kokkos_kernels/atoms/whereabouts.hpp"

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

/// Enters the keys into a hash set. An entry holds its key plus one, or 0 while it is free.
struct EnterLeaves {
  static constexpr const char* label = "periodize::enter_leaves";
  /// A search this long is rare until the set is over half full.
  static constexpr int longest_search = 32;
  SiteArrays in;
  Index leaves;
  Point margin;
  Span<Key> entries;   ///< their number is a power of two
  Span<Key> overflow;  ///< its one entry is set if a key found no room

  KOKKOS_INLINE_FUNCTION void enter(Key key) const {
    for (int step = 0; step < longest_search; ++step) {
      Key* entry = &entries[(CellTable::hash(key) + step) & (entries.size - 1)];
      const Key before = Kokkos::atomic_compare_exchange(entry, Key{0}, key + 1);
      if (before == 0 || before == key + 1) return;
    }
    overflow[0] = 1;
  }

  KOKKOS_INLINE_FUNCTION void operator()(int site) const {
    if (in.homes[site] == no_leaf) return;
    const Sharing sharing(in.sites[site].place, margin);
    sharing.for_each_corner([&](int corner) { enter(key_of(sharing.leaf(corner, leaves))); });
  }
};

/// An item beyond the last site writes the size of the sample.
struct SamplePlaces {
  static constexpr const char* label = "periodize::sample_places";
  using value_type = int;
  SiteArrays in;
  int stride;
  Span<Point> sample;
  Span<int> size;

  KOKKOS_INLINE_FUNCTION void operator()(int site, int& seen, bool final) const {
    if (site == in.homes.size) {
      if (final) size[0] = (seen + stride - 1) / stride;
    } else if (in.homes[site] != no_leaf) {
      if (final && seen % stride == 0) sample[seen / stride] = in.sites[site].place;
      ++seen;
    }
  }
};

template <class T>
std::vector<T> copy_on_host(Span<T> values) {
  std::vector<T> copy(values.size);
  Device::copy_out(copy.data(), values.data, copy.size() * sizeof(T));
  return copy;
}

}  // namespace

std::vector<Key> leaves_near(Device& device, const SiteArrays& sites, const Frame& frame,
                             const Point& margin) {
  // A liquid has dozens of sites in a leaf. A gas, with leaves around each, takes further rounds.
  std::int64_t size = 256;
  while (size < sites.homes.size / 8) size *= 2;
  for (Buffer<Key> room(device, "periodize::near_leaves");; size *= 8) {
    const Span<Key> words = room.zeros(size + 1);
    for_each(static_cast<int>(sites.homes.size),
             EnterLeaves{sites, frame.leaves, margin, words.part(0, size), words.part(size, 1)});
    const std::vector<Key> entries = copy_on_host(words);
    if (entries.back() != 0) continue;
    std::vector<Key> keys;
    for (const Key entry : entries) {
      if (entry != 0) keys.push_back(entry - 1);
    }
    return keys;
  }
}

std::vector<Point> sample_of_places(Device& device, const SiteArrays& sites, int stride) {
  const auto count = static_cast<int>(sites.homes.size);
  Buffer<Point> sample(device, "periodize::sample");
  Buffer<int> size(device, "periodize::sample_size");
  scan_each(count + 1,
            SamplePlaces{sites, stride, sample.resize(count / stride + 1), size.resize(1)});
  return copy_on_host(sample.span().part(0, copy_on_host(size.span())[0]));
}

}  // namespace periodize::kernels
