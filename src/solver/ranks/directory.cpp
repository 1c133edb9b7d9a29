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

/// Posts each leaf to its owner and to the owners of the leaves that sum pairs with it.
Mail leaves_by_need(const Level& level, const Keys& leaves, bool both_halves,
                    const Decomposition& owners) {
  Mail mail;
  for (const Key key : leaves) {
    const Box box = level.box(cell_of(key));
    level.for_each_near(box, [&](const Index& target, const Box& there) {
      if (!both_halves && !kernels::in_upper_half(offset_between(there, box))) return;
      const int peer = owners.owner(level, target);
      if (!is_posted(mail, peer, key)) mail[peer].push_back(key);
    });
  }
  return mail;
}

/// Links go both ways, so a cell is needed by the owners of the cells that it has links with.
Mail cells_by_need(const Level& level, const Level& above, const Keys& cells, int rank,
                   const Decomposition& owners) {
  Mail mail;
  for (const Key key : cells) {
    for_each_met(level, &above, cell_of(key),
                 [&](const Box& place, const Index& other, const Box& there) {
                   const int peer = owners.owner(level, other);
                   if (peer != rank && !is_posted(mail, peer, key) && !level.near(place, there)) {
                     mail[peer].push_back(key);
                   }
                 });
  }
  return mail;
}

int slot_of(const LevelCells& cells, Key key) {
  const kernels::CellTable table{
      {cells.table.data(), static_cast<std::int64_t>(cells.table.size())}};
  return table.find(cell_of(key));
}

struct Letters {
  Mail out, in;

  Route route(const LevelCells& cells) const { return {parcels(out, cells), parcels(in, cells)}; }

  static Parcels parcels(const Mail& mail, const LevelCells& cells) {
    Parcels result;
    for (const auto& [peer, keys] : mail) {
      for (const Key key : keys) result.slots.push_back(slot_of(cells, key));
      result.peers.push_back(peer);
      result.first.push_back(static_cast<int>(result.slots.size()));
    }
    return result;
  }
};

}  // namespace

Directory::Directory(const std::vector<Level>& shapes, const Keys& announced, bool both_halves,
                     const Decomposition& owners, Communicator& ranks)
    : levels(shapes.size()) {
  const int rank = ranks.rank();
  Letters leaves{ranks.size() > 1 ? leaves_by_need(shapes[0], announced, both_halves, owners)
                                  : Mail{{rank, announced}},
                 {}};
  Keys kept = std::move(leaves.out[rank]);
  leaves.out.erase(rank);
  leaves.in = ranks.deliver(leaves.out);
  append(kept, leaves.in);
  Keys owned;
  for (const Key key : sorted(kept)) {
    if (owners.owner(shapes[0], cell_of(key)) == rank) owned.push_back(key);
  }

  Letters down;
  for (std::size_t depth = 0; depth < shapes.size(); ++depth) {
    const Level& shape = shapes[depth];
    LevelCells& cells = levels[depth];
    cells.keys = owned;
    cells.owned = static_cast<int>(owned.size());
    Keys others;
    if (depth == 0) {
      append_new(cells.keys, kept);
      kept_leaves = static_cast<int>(cells.keys.size());
      others = announced;
    }

    Letters across;
    Letters up;
    Keys parents;
    if (depth + 1 < shapes.size()) {
      const Level& above = shapes[depth + 1];
      if (ranks.size() > 1) across.out = cells_by_need(shape, above, owned, rank, owners);
      for (const Key key : owned) {
        up.out[owners.owner(above, cell_of(parent_of(shape, above, key)))].push_back(key);
      }
      parents = std::move(up.out[rank]);
      up.out.erase(rank);
      across.in = ranks.deliver(across.out);
      up.in = ranks.deliver(up.out);
      append(parents, up.in);
      for (Key& key : parents) key = parent_of(shape, above, key);
    }
    for (const Mail* mail : {&across.in, &up.in, &down.in}) append(others, *mail);
    append_new(cells.keys, others);
    cells.table = kernels::table_entries(cells.keys);
    cells.across = across.route(cells);
    cells.up = up.route(cells);
    cells.down = down.route(cells);

    owned = sorted(parents);
    if (depth + 1 < shapes.size()) {
      down = {parents_of(shape, shapes[depth + 1], up.in),
              parents_of(shape, shapes[depth + 1], up.out)};
    }
  }

  atoms = leaves.route(levels[0]);
  is_announced.resize(levels[0].keys.size());
  for (const Key key : announced) is_announced[slot_of(levels[0], key)] = 1;
}

}  // namespace periodize
