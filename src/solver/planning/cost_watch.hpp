// Says when the work of a sum has grown so much that another plan may be faster. It counts work and
// not time, so that its decisions are the same on every rank and in every run.
#pragma once

#include "src/solver/step/engine.hpp"

namespace periodize {

class CostWatch {
 public:
  /// All that the watch remembers. It is the same on all ranks.
  struct Memory {
    /// The cells and the sum of squared copies (see Survey) against which growth is measured. They
    /// are 0 until the plan's first sum.
    double cells = 0;
    double squared_copies = 0;
    /// Whether a sum has shown such growth since plans were last compared.
    bool grown = false;
    /// The pairs in the plan's first sum without probes, and in its first sum with them.
    std::array<std::optional<double>, 2> first_pairs;
  };

  const Memory& memory() const { return memory_; }
  /// Continues from a memory. A new plan starts from an empty one.
  void resume(const Memory& memory) { memory_ = memory; }

  /// The limit for SumRequest::most_pairs. Atoms that enter a wide leaf all at once could otherwise
  /// make one sum take very long.
  double most_pairs(bool with_probes) const;

  void note_sum(const Sum& sum, bool with_probes);

  bool calls_for_comparison() const { return memory_.grown; }
  /// Whether a comparison that found the plan this many times slower than a new one calls for that.
  bool objects_to(double slowdown) const;
  /// Notes that a comparison has kept the plan. Growth counts from the next sum on.
  void note_comparison();

 private:
  Memory memory_;
};

}  // namespace periodize
