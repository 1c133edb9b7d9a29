#include "src/solver/ranks/directory.hpp"

#include <algorithm>

namespace periodize {
namespace {

using kernels::Box;
using kernels::cell_of;
using kernels::Index;
using kernels::Key;
using kernels::Level;
using Keys = std::vector<Key>;
using Mail = Communicator::Mail;

Keys sorted(Keys keys) {
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

void append(Keys& keys, const Mail& mail) {
  for (const auto& [peer, more] : mail) keys.insert(keys.end(), more.begin(), more.end());
}

/// Appends those of `more` that are not among `keys` yet.
void append_new(Keys& keys, const Keys& more) {
  const Keys present = sorted(keys);
  const Keys wanted = sorted(more);
  std::set_difference(wanted.begin(), wanted.end(), present.begin(), present.end(),
                      std::back_inserter(keys));
}

/// Keys are posted one after the other, so a repeat is the last one.
bool is_posted(const Mail& mail, int peer, Key key) {
  const auto found = mail.find(peer);
  return found != mail.end() && found->second.back() == key;
}

Key parent_of(const Level& level, const Level& above, Key key) {
  return kernels::key_of(above.cell_at(level.box(cell_of(key)).lower));
}

Mail parents_of(const Level& level, const Level& above, Mail mail) {
  for (auto& [peer, keys] : mail) {
    for (Key& key : keys) key = parent_of(level, above, key);
    keys = sorted(keys);
  }
  return mail;
}

/// The owner of each cell: rank 0 on the levels from `first_gathered` on, and below as the cuts
/// say.
struct Owners {
  const Levels& shapes;
  const Decomposition& cuts;
  int first_gathered;

  int of(int depth, const Index& cell) const {
    return depth >= first_gathered ? 0 : cuts.owner(shapes[depth], cell);
  }
};

/// The lowest level from which one GPU should own all cells. Each level that the ranks share costs
/// two rounds of messages in a step, and the host waits for its GPU in each. Collective.
int first_level_to_gather(const Levels& shapes, const Refinement& refinement, const Keys& corners,
                          Communicator& ranks) {
  // This many cells still leave most of one GPU idle. With more ranks, their messages would queue.
  constexpr double most_cells = 512;
  constexpr int most_ranks = 32;
  const auto levels = static_cast<int>(shapes.size());
  if (ranks.size() == 1 || ranks.size() > most_ranks) return levels;
  std::vector<Keys> cells(levels);
  for (const Key corner : corners) {
    const Leaf leaf = refinement.leaf_at(shapes, cell_of(corner));
    cells[leaf.depth].push_back(kernels::key_of(leaf.cell));
  }
  std::vector<double> counts(levels);
  for (int depth = 1; depth < levels; ++depth) {
    for (const Key child : cells[depth - 1]) {
      cells[depth].push_back(parent_of(shapes[depth - 1], shapes[depth], child));
    }
    cells[depth] = sorted(std::move(cells[depth]));
    counts[depth] = static_cast<double>(cells[depth].size());
  }
  ranks.sum(counts.data(), counts.size());
  int first = levels;
  while (first > 1 && counts[first - 1] <= most_cells) --first;
  return first;
}

/// Posts each leaf's corner to its owner and to the owners of the leaves that sum pairs with it.
Mail leaves_by_need(const Levels& shapes, const Refinement& refinement, const Keys& corners,
                    bool both_halves, const Owners& owners) {
  Mail mail;
  for (const Key key : corners) {
    const Leaf leaf = refinement.leaf_at(shapes, cell_of(key));
    const auto post = [&](const Leaf& target) {
      const int peer = owners.of(target.depth, target.cell);
      if (!is_posted(mail, peer, key)) mail[peer].push_back(key);
    };
    for (int depth = leaf.depth; depth <= (both_halves ? refinement.top() : leaf.depth); ++depth) {
      const Level& level = shapes[depth];
      const Box box = level.box(level.cell_at(cell_of(key)));
      level.for_each_near(box, [&](const Index& image, const Box& there) {
        const Index cell = level.wrap(image);
        if (refinement.is_split(depth, cell)) {
          if (depth == leaf.depth) refinement.for_each_leaf_in(shapes, depth, cell, post);
        } else if (both_halves || kernels::in_upper_half(offset_between(there, box))) {
          post({depth, cell});
        }
      });
    }
  }
  return mail;
}

/// Links go both ways, so a cell is needed by the owners of the cells that it has links with.
Mail cells_by_need(const Levels& shapes, int depth, const Keys& cells, int rank,
                   const Owners& owners) {
  const Level& level = shapes[depth];
  Mail mail;
  for (const Key key : cells) {
    for_each_met(level, &shapes[depth + 1], cell_of(key),
                 [&](const Box& place, const Index& other, const Box& there) {
                   const int peer = owners.of(depth, other);
                   if (peer != rank && !is_posted(mail, peer, key) && !level.near(place, there)) {
                     mail[peer].push_back(key);
                   }
                 });
  }
  return mail;
}

using Entries = std::vector<kernels::CellTable::Entry>;

int slot_in(const Entries& entries, Key key) {
  const kernels::CellTable table{{entries.data(), static_cast<std::int64_t>(entries.size())}};
  return table.find(cell_of(key));
}

struct Letters {
  Mail out, in;

  Route route(const Entries& table) const { return {parcels(out, table), parcels(in, table)}; }

  static Parcels parcels(const Mail& mail, const Entries& table) {
    Parcels result;
    for (const auto& [peer, keys] : mail) {
      for (const Key key : keys) result.slots.push_back(slot_in(table, key));
      result.peers.push_back(peer);
      result.first.push_back(static_cast<int>(result.slots.size()));
    }
    return result;
  }
};

/// `kept` and `announced` are corners.
StoredLeaves stored_leaves(const Levels& shapes, const Refinement& refinement, const Keys& kept,
                           const Keys& announced, const Owners& owners, int rank) {
  std::vector<Keys> owned(refinement.top() + 1);
  for (const Key key : sorted(kept)) {
    const Leaf leaf = refinement.leaf_at(shapes, cell_of(key));
    if (owners.of(leaf.depth, leaf.cell) == rank) owned[leaf.depth].push_back(key);
  }
  StoredLeaves leaves;
  leaves.top = refinement.top();
  Keys corners;
  for (const Keys& of_level : owned)
    corners.insert(corners.end(), of_level.begin(), of_level.end());
  leaves.owned = static_cast<int>(corners.size());
  append_new(corners, kept);
  leaves.kept = static_cast<int>(corners.size());
  append_new(corners, announced);
  for (const Key key : corners) leaves.by_slot.push_back(refinement.leaf_at(shapes, cell_of(key)));
  leaves.corners = kernels::table_entries(corners);
  leaves.is_announced.resize(corners.size());
  for (const Key key : announced) leaves.is_announced[slot_in(leaves.corners, key)] = 1;
  return leaves;
}

}  // namespace

int StoredLeaves::slot_of(const Levels& levels, const Leaf& leaf) const {
  const int slot = slot_in(corners, leaf.corner(levels));
  const bool same = slot != kernels::CellTable::absent && by_slot[slot].depth == leaf.depth;
  return same ? slot : kernels::CellTable::absent;
}

Directory::Directory(const Levels& shapes, const Refinement& refinement, const Keys& announced,
                     bool for_gpu, const Decomposition& cuts, Communicator& ranks)
    : levels(shapes.size()) {
  const int rank = ranks.rank();
  Keys corners = announced;
  for (Key& key : corners) key = refinement.leaf_at(shapes, cell_of(key)).corner(shapes);
  corners = sorted(corners);
  const auto level_count = static_cast<int>(shapes.size());
  const Owners owners{
      shapes, cuts,
      for_gpu ? first_level_to_gather(shapes, refinement, corners, ranks) : level_count};
  Letters sites{ranks.size() > 1 ? leaves_by_need(shapes, refinement, corners, for_gpu, owners)
                                 : Mail{{rank, corners}},
                {}};
  Keys kept = std::move(sites.out[rank]);
  sites.out.erase(rank);
  sites.in = ranks.deliver(sites.out);
  append(kept, sites.in);
  leaves = stored_leaves(shapes, refinement, kept, corners, owners, rank);
  atoms = sites.route(leaves.corners);
  for (int slot = 0; slot < leaves.owned; ++slot) {
    LevelCells& cells = levels[leaves.by_slot[slot].depth];
    cells.keys.push_back(kernels::key_of(leaves.by_slot[slot].cell));
    ++cells.leaves;
  }

  Letters down;
  for (int depth = 0; depth < level_count; ++depth) {
    const Level& shape = shapes[depth];
    LevelCells& cells = levels[depth];
    const Keys owned = cells.keys;
    cells.owned = static_cast<int>(owned.size());

    Letters across;
    Letters up;
    Keys parents;
    if (depth + 1 < level_count) {
      const Level& above = shapes[depth + 1];
      if (ranks.size() > 1) across.out = cells_by_need(shapes, depth, owned, rank, owners);
      for (const Key key : owned) {
        up.out[owners.of(depth + 1, cell_of(parent_of(shape, above, key)))].push_back(key);
      }
      parents = std::move(up.out[rank]);
      up.out.erase(rank);
      across.in = ranks.deliver(across.out);
      up.in = ranks.deliver(up.out);
      append(parents, up.in);
      for (Key& key : parents) key = parent_of(shape, above, key);
    }
    Keys others;
    for (const Mail* mail : {&across.in, &up.in, &down.in}) append(others, *mail);
    append_new(cells.keys, others);
    cells.table = kernels::table_entries(cells.keys);
    cells.across = across.route(cells.table);
    cells.up = up.route(cells.table);
    cells.down = down.route(cells.table);

    if (depth + 1 < level_count) {
      append_new(levels[depth + 1].keys, parents);
      down = {parents_of(shape, shapes[depth + 1], up.in),
              parents_of(shape, shapes[depth + 1], up.out)};
    }
  }
}

}  // namespace periodize
