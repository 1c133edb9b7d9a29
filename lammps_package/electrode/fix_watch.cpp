#include "electrode/fix_watch.h"

#include <algorithm>
#include <array>
#include <map>
#include <mutex>

#include "fix.h"
#include "modify.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

constexpr std::array<const char*, 3> styles{"electrode/conp", "electrode/conq", "electrode/thermo"};

/// LAMMPS creates a fix through a plain function, which can carry no state.
struct Registry {
  std::mutex mutex;
  std::array<Modify::FixCreator, styles.size()> creators{};
  std::map<const LAMMPS*, FixWatch*> watches;
};

/// Never destroyed, as a program may close LAMMPS while it exits.
Registry& registry() {
  static auto* const only = new Registry;
  return *only;
}

}  // namespace

template <std::size_t style>
Fix* FixWatch::create(LAMMPS* lammps, int count, char** words) {
  std::unique_lock lock(registry().mutex);
  const Modify::FixCreator creator = registry().creators[style];
  const auto found = registry().watches.find(lammps);
  FixWatch* const watch = found == registry().watches.end() ? nullptr : found->second;
  lock.unlock();

  // fix ID group style value eta keywords...
  constexpr int eta_word = 4;
  Fix* const fix = creator(lammps, count, words);
  if (watch == nullptr) return fix;
  watch->fix_ = fix;
  watch->style_ = styles[style];
  watch->eta_.reset();
  if (std::find(words + eta_word, words + count, std::string("eta")) == words + count) {
    watch->eta_ = utils::numeric(FLERR, words[eta_word], false, lammps);
  }
  return fix;
}

// The functions stay in LAMMPS's map, and only pass the call on once there is no watch.
FixWatch::FixWatch(LAMMPS* lammps) : Pointers(lammps) {
  const std::lock_guard lock(registry().mutex);
  registry().watches[lmp] = this;
  constexpr std::array<Modify::FixCreator, styles.size()> own{create<0>, create<1>, create<2>};
  for (std::size_t style = 0; style < styles.size(); ++style) {
    const auto entry = modify->fix_map->find(styles[style]);
    if (entry == modify->fix_map->end()) continue;
    Modify::FixCreator& creator = registry().creators[style];
    if (creator == nullptr) creator = entry->second;
    if (entry->second == creator) entry->second = own[style];
  }
}

FixWatch::~FixWatch() {
  const std::lock_guard lock(registry().mutex);
  const auto found = registry().watches.find(lmp);
  if (found != registry().watches.end() && found->second == this) registry().watches.erase(found);
}

std::optional<double> FixWatch::eta(const Fix& fix) const {
  return &fix == fix_ && style_ == fix.style ? eta_ : std::nullopt;
}

}  // namespace LAMMPS_NS::Periodize_NS
