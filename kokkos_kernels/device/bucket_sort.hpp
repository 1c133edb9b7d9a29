// A counting sort in which an item may go to several buckets. It gives the same order each time.
//
// `items.visit(item, take)` calls `take(bucket)` for each of them, which returns the item's place.
// An item that takes one bucket more than once may make up to eight calls of `take` in all.
//
// The items are cut into chunks, and each chunk has a counter for each bucket. On a CPU a thread
// walks through a chunk. On a GPU each item has a thread, so the items of a chunk arrive in any
// order: they first enter their numbers in a roll, and then each counts those that are before it.
// Neighbouring items tend to share a bucket, so there the chunks take turns, two items each.
#pragma once

#include <algorithm>

#include "kokkos_kernels/device/buffer.hpp"
#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {

template <class Items>
struct ChunkPass {
  static constexpr const char* label = Items::label;
  Items items;
  int count;
  int buckets;
  int chunks;
  Span<int> cursors;

  KOKKOS_INLINE_FUNCTION void operator()(int chunk) const {
    const Items local = items;  // no store can alias this copy
    const Span<int> own = cursors.part(std::int64_t{chunk} * buckets, buckets);
    const auto end = static_cast<int>((chunk + std::int64_t{1}) * count / chunks);
    for (auto item = static_cast<int>(std::int64_t{chunk} * count / chunks); item < end; ++item) {
      local.visit(item, [&](int bucket) { return own[bucket]++; });
    }
  }
};

enum class RollStep { count, enter, rank };

/// One pass of a GPU over the items. The cursors of one bucket follow each other.
template <class Items>
struct RollPass {
  static constexpr const char* label = Items::label;
  Items items;
  RollStep step;
  int chunks;
  Span<int> cursors;
  Span<int> roll;

  KOKKOS_INLINE_FUNCTION void operator()(int item) const {
    int taken = 0;
    items.visit(item, [&](int bucket) {
      const int number = 8 * item + taken++ % 8;
      const int cursor = bucket * chunks + item / 2 % chunks;
      if (step != RollStep::rank) {
        const int place = Kokkos::atomic_fetch_add(&cursors[cursor], 1);
        if (step == RollStep::enter && place < roll.size) roll[place] = number;
        return place;
      }
      // The entering has moved each cursor on to the place where the next one started.
      const int start = cursor > 0 ? cursors[cursor - 1] : 0;
      const int end = cursors[cursor] < roll.size ? cursors[cursor] : static_cast<int>(roll.size);
      int place = start;
      for (int k = start; k < end; ++k) place += roll[k] < number ? 1 : 0;
      return place;
    });
  }
};

struct RollStarts {
  static constexpr const char* label = "periodize::scan";
  using value_type = int;
  int chunks;
  Span<int> cursors;
  Span<int> first;

  KOKKOS_INLINE_FUNCTION void operator()(int cursor, int& place, bool final) const {
    if (final && cursor % chunks == 0) first[cursor / chunks] = place;
    if (cursor == cursors.size) return;
    const int count = cursors[cursor];
    if (final) cursors[cursor] = place;
    place += count;
  }
};

class BucketSort {
 public:
  /// `first` has an entry for each bucket, and one for the total.
  BucketSort(const Device& device, int count, Span<int> first, Buffer<int>& room)
      : count_(count),
        buckets_(static_cast<int>(first.size) - 1),
        by_roll_(device.shaped_for_gpu()),
        // A roll then has about 4 items to a cursor, however few the buckets are.
        chunks_(by_roll_ ? 1 + count / 4 / std::max(1, buckets_) : device.threads()),
        first_(first),
        room_(room) {
    room.zeros(cursors());
  }

  /// Fills `first`. The places that the items are told have no meaning yet.
  template <class Items>
  void count(const Items& items) const {
    if (by_roll_) {
      roll_pass(items, RollStep::count);
      scan_each(static_cast<int>(cursors()) + 1, RollStarts{chunks_, room_.span(), first_});
    } else {
      chunk_pass(items);
      CountsToPlaces{room_.span(), first_}.run();
    }
  }

  /// `items` take the same buckets as those that were `counted`, in the same order. `total` may be
  /// a guess: if there are more places, the items are told wrong ones, and the sort must be
  /// repeated.
  template <class Counted, class Items>
  void place(const Counted& counted, const Items& items, int total) const {
    if (!by_roll_) return chunk_pass(items);
    room_.resize(cursors() + total, cursors());
    roll_pass(counted, RollStep::enter);
    roll_pass(items, RollStep::rank);
  }

 private:
  std::int64_t cursors() const { return std::int64_t{chunks_} * buckets_; }

  template <class Items>
  void chunk_pass(const Items& items) const {
    for_each(chunks_, ChunkPass<Items>{items, count_, buckets_, chunks_, room_.span()});
  }

  template <class Items>
  void roll_pass(const Items& items, RollStep step) const {
    const Span<int> room = room_.span();
    for_each(count_, RollPass<Items>{items, step, chunks_, room.part(0, cursors()),
                                     room.part(cursors(), room.size - cursors())});
  }

  int count_;
  int buckets_;
  bool by_roll_;
  int chunks_;
  Span<int> first_;
  Buffer<int>& room_;
};

}  // namespace periodize::kernels
