// The expansions of this rank's cells, and the passes over them.
#pragma once

#include <deque>

#include "src/solver/far_field/far_operator.hpp"
#include "src/solver/ranks/exchange.hpp"
#include "src/solver/step/near_field.hpp"
#include "src/solver/step/operator_tables.hpp"

namespace periodize {

template <class Real>
class Tree {
 public:
  /// `far` is null in open space. It and the tables must outlive the tree.
  Tree(Context& context, const std::vector<kernels::Level>& shapes, const Directory& directory,
       const OperatorTables<Real>& tables, const FarOperator* far);

  kernels::CellTable leaves() const { return {tiers_[0].table.span()}; }
  int owned_leaves() const { return tiers_[0].owned; }

  /// Adds what each copy gets from all the others, images included. `pairs` has the copies and
  /// all else that P2P needs but its links and virials. If `virial` is not empty, this rank's
  /// share of the six sums is left there.
  void sum(kernels::PairJob<Real> pairs, kernels::Span<double> virial);

 private:
  struct Tier {
    Tier(Context& context, const kernels::Level& level, const LevelCells& cells, int depth);

    int owned;
    double radius;
    /// How many images of the simulation cell one cell joins.
    double images = 1;
    int first_virial = 0;
    kernels::Buffer<kernels::Key> keys;
    kernels::Buffer<kernels::CellTable::Entry> table;
    kernels::Buffer<Real> storage;
    kernels::Expansions<Real> multipoles, locals;
    kernels::LinkList children, cousins, parent;
    RowExchange<Real> up, across, down;
  };

  void upward(const kernels::Copies<Real>& copies);
  void across();
  void far_field();
  void downward(const kernels::Copies<Real>& copies);
  void translate(kernels::Translation kind, std::size_t depth);
  kernels::Virials virials(int first, int count) const;

  Context& context_;
  kernels::CellKernels<Real> kernels_;
  const OperatorTables<Real>& tables_;
  const FarOperator* far_;
  std::deque<Tier> tiers_;
  std::optional<NearField> near_;
  kernels::Triangle leaf_{};
  int first_far_virial_ = 0;
  kernels::Buffer<double> virials_;
};

}  // namespace periodize
