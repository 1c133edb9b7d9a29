// A counting sort in which an item may go to several buckets.
//
// `items.visit(item, take)` calls `take(bucket)` for each of them, which returns the item's place.
// On a CPU each thread has a chunk of the items and counters of its own, so the order within a
// bucket is that of the items. A GPU has too many threads for that, and counts atomically.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

template <class Items>
struct BucketPass {
  static constexpr const char* label = Items::label;
  Items items;
  int count;
  int buckets;
  int chunks;  ///< 0: one item to a thread
  Span<int> cursors;

  KOKKOS_INLINE_FUNCTION void operator()(int unit) const {
    if (chunks == 0) {
      items.visit(unit, [&](int bucket) { return Kokkos::atomic_fetch_add(&cursors[bucket], 1); });
      return;
    }
    const Items local = items;  // which no store can alias
    const Span<int> own = cursors.part(std::int64_t{unit} * buckets, buckets);
    const auto end = static_cast<int>((unit + std::int64_t{1}) * count / chunks);
    for (auto item = static_cast<int>(std::int64_t{unit} * count / chunks); item < end; ++item) {
      local.visit(item, [&](int bucket) { return own[bucket]++; });
    }
  }
};

class BucketSort {
 public:
  /// `first` has an entry for each bucket, and one for the total.
  BucketSort(const Device& device, int count, Span<int> first, Buffer<int>& cursors)
      : count_(count),
        buckets_(static_cast<int>(first.size) - 1),
        chunks_(device.shaped_for_gpu() ? 0 : device.threads()),
        first_(first),
        cursors_(cursors.zeros(std::int64_t{chunks_ > 0 ? chunks_ : 1} * buckets_)) {}

  /// Fills `first`. The places that the items are told have no meaning yet.
  template <class Items>
  void count(const Items& items) const {
    place(items);
    CountsToPlaces{cursors_, first_}.run();
  }

  template <class Items>
  void place(const Items& items) const {
    for_each(chunks_ > 0 ? chunks_ : count_,
             BucketPass<Items>{items, count_, buckets_, chunks_, cursors_});
  }

 private:
  int count_;
  int buckets_;
  int chunks_;
  Span<int> first_;
  Span<int> cursors_;
};

}  // namespace periodize::kernels
