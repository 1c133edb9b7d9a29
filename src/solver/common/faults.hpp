// Bad atoms. Ranks add up how often each fault occurs, so all of them throw the same error.
#pragma once

#include <array>

#include "periodize/error.hpp"

namespace periodize {

enum class Fault {
  negative_count,
  too_many_atoms,
  missing_array,
  missing_ids,
  bad_exclusion,
  split_exclusion,
  probes_with_forces,
  not_finite,
  too_far,
  same_place,
  overflow
};

inline constexpr std::array fault_messages{
    "A count of atoms is negative: give 0 or more",
    "A rank has over 30 million atoms or 67 million leaves: use more ranks",
    "The positions or the charges are missing: give both arrays",
    "Exclusions with ghosts or on several ranks need ids: give one for each atom and ghost",
    "An exclusion has no weight, or a partner that is the atom itself or does not exist: check the "
    "arrays",
    "Exclusions cannot be used with an Ewald split: apply them in the real-space part",
    "A request for only the probes has no forces or virials: leave those out, or only_probes off",
    "A position, charge or weight is not finite: the dynamics may have blown up, so check the "
    "structure and the time step",
    "An atom is too far from the others, by over a million spacings or 1e8 periods: remove or "
    "confine atoms that escape, and check the time step",
    "Two charges are in the same place: move or delete one, or exclude the pair with a weight of 0",
    "The energy is not finite: check the units, the charges and any atoms that overlap"};

[[noreturn]] inline void fail(Fault fault) {
  throw Error(fault_messages.at(static_cast<std::size_t>(fault)));
}

struct Faults {
  std::array<double, fault_messages.size()> counts{};

  double& operator[](Fault fault) { return counts.at(static_cast<std::size_t>(fault)); }

  void throw_first() const {
    for (std::size_t kind = 0; kind < counts.size(); ++kind) {
      if (counts[kind] > 0) fail(static_cast<Fault>(kind));
    }
  }
};

}  // namespace periodize
