// Only cells with atoms are stored. A hash table leads from a cell's index to its slot.
#pragma once

#include <vector>

#include "kokkos_kernels/device/span.hpp"
#include "kokkos_kernels/tree/grid.hpp"

namespace periodize::kernels {

using Key = std::uint64_t;

PERIODIZE_INLINE Key key_of(const Index& cell) {
  // A sum, not a union of bits: the neighbours of a root may lie past the last index.
  return Key(cell[0]) + (Key(cell[1]) << index_bits) + (Key(cell[2]) << 2 * index_bits);
}

PERIODIZE_INLINE Index cell_of(Key key) {
  constexpr Key mask = (Key{1} << index_bits) - 1;
  return {int(key & mask), int(key >> index_bits & mask), int(key >> 2 * index_bits)};
}

struct CellTable {
  static constexpr int absent = -1;
  struct Entry {
    Key key = 0;
    int slot = absent;
  };
  /// Their number is a power of two.
  Span<const Entry> entries;

  PERIODIZE_INLINE static std::int64_t hash(Key key) {
    return static_cast<std::int64_t>((key ^ key >> 29) * 0x9E3779B97F4A7C15U >> 33);
  }
  PERIODIZE_INLINE std::int64_t position(Key key) const {
    for (std::int64_t at = hash(key);; ++at) {
      at &= entries.size - 1;
      if (entries[at].key == key || entries[at].slot == absent) return at;
    }
  }
  PERIODIZE_INLINE int find(const Index& cell) const {
    return entries[position(key_of(cell))].slot;
  }
};

/// The entries of a table that leads from keys[slot] to slot.
inline std::vector<CellTable::Entry> table_entries(const std::vector<Key>& keys) {
  std::size_t size = 4;
  while (size < 3 * keys.size()) size *= 2;
  std::vector<CellTable::Entry> entries(size);
  const CellTable table{{entries.data(), static_cast<std::int64_t>(size)}};
  int slot = 0;
  for (const Key key : keys) entries[table.position(key)] = {key, slot++};
  return entries;
}

}  // namespace periodize::kernels
