// All that a solver carries from one evaluation to the next, and its form as text.
// docs/restarts.md describes the format.
#pragma once

#include <string>

#include "src/solver/planning/cost_watch.hpp"
#include "src/solver/planning/error_watch.hpp"
#include "src/solver/step/drift.hpp"

namespace periodize {

/// What the solver itself remembers of a plan's life.
struct PlanRecord {
  double planned_charges = 0;
  double atoms = 0;  ///< at the last evaluation, with and without a charge
  /// The reviews since the last periodic check, and how many come before the next.
  int reviews = 0;
  int review_interval = 0;
};

struct SavedState {
  /// Only the options that bear on a plan are saved: not the ranks, the threads or the log.
  Options options;
  bool for_gpu = false;
  Plan plan{};
  Lattice lattice;  ///< at the last evaluation
  EngineMemory engine;
  Drift::Memory drift;
  ErrorWatch::Memory error_watch;
  CostWatch::Memory cost_watch;
  PlanRecord record;
};

std::string to_text(SavedState state);

/// Throws an Error if the state is of no use to a solver with these options on this device. Its
/// message completes the sentence "The saved state is dropped, as ...".
SavedState from_text(const std::string& text, const Options& options);

/// A hash of the words of a text, which the white space between them does not change.
std::uint32_t checksum(const std::string& text);

}  // namespace periodize
