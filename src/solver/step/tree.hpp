// The expansions of this rank's cells, and the passes over them.
#pragma once

#include <deque>

#include "kokkos_kernels/atoms/cell_survey.hpp"
#include "kokkos_kernels/atoms/copy_moments.hpp"
#include "kokkos_kernels/cpu/mirror_level.hpp"
#include "kokkos_kernels/tree/lists.hpp"
#include "src/solver/far_field/far_operator.hpp"
#include "src/solver/ranks/exchange.hpp"
#include "src/solver/step/near_field.hpp"
#include "src/solver/step/operator_tables.hpp"

namespace periodize {

template <class Real>
class Tree {
 public:
  /// `far` is null in open space. It and the tables must outlive the tree.
  Tree(Context& context, const Levels& shapes, const Refinement& refinement,
       const Directory& directory, const OperatorTables<Real>& tables, const FarOperator* far);

  /// Collective. From now on, M2L goes by mirror images on the chosen levels.
  /// `charges` counts those of all ranks.
  void use_mirrors(const Levels& shapes, Mirrors choice, double charges);

  const NearField& near_field() const { return near_; }

  /// Adds what each copy gets from all the others, images included. `pairs` has the copies and
  /// all else that P2P needs but its links and virials. If `virial` is not empty, this rank's
  /// share of the six sums is left there. Without `with_pairs`, P2P is left out.
  void sum(kernels::PairJob<Real> pairs, kernels::Span<double> virial, bool with_pairs);

  /// After `sum`, leaves this rank's kernels::SurveySums in `sums`.
  void survey(const kernels::Copies<Real>& copies, bool has_probes, double stretch,
              kernels::Span<double> sums) const;

  /// After `sum`, adds to the copies' virials what the expansions give them. The far field must
  /// have its slopes. The background's share is not included, but for its dipole term.
  void add_atom_virials(const kernels::Copies<Real>& copies);

 private:
  /// What one pass over the tree expands: the charges, into the first set of expansions, or for
  /// per-atom virials their moments along an axis, into the second.
  struct Pass {
    int set = 0;  ///< the index in Tier::multipoles and Tier::locals
    std::optional<int> arm_axis;
  };

  struct Tier {
    Tier(Context& context, const kernels::Level& level, const LevelCells& cells, int depth);

    /// Allocates one set of expansions, unless it exists already.
    void store(int set, kernels::Buffer<Real>& buffer);

    int owned;
    int leaves;          ///< the first of the owned cells
    int first_leaf = 0;  ///< the slot of the first of those among the leaves of all levels
    int cells_with_locals;
    double radius;
    /// How many images of the simulation cell one cell joins.
    double images = 1;
    int first_cell = 0;  ///< the number of owned cells on all lower levels
    /// The far field is smooth, so in a small cell it does not need these highest degrees.
    int degrees_beyond_far = 0;
    kernels::Buffer<kernels::Key> keys;
    kernels::Buffer<kernels::CellTable::Entry> table;
    kernels::Buffer<Real> storage, moment_storage;
    std::array<kernels::Expansions<Real>, 2> multipoles, locals;
    kernels::LinkList children, cousins, parent;
    std::optional<kernels::MirrorLevel<Real>> mirrored;  ///< a faster form of `cousins`
    enum { up, across };                                 // the routes of the multipoles
    RowExchange<Real> multipole_exchange, local_exchange;
  };

  void prepare_survey(const Levels& shapes);
  void upward(const kernels::Copies<Real>& copies, const Pass& pass);
  void across(const Pass& pass);
  void far_field(int set);
  void far_slope(int strain);
  void downward(const Pass& pass);
  void l2p(const kernels::Copies<Real>& copies, int set, bool only_far = false);
  kernels::LeafJob<Real> leaf_job(kernels::Copies<Real> copies, const Tier& tier,
                                  const kernels::Expansions<Real>& rows) const;
  void translate(kernels::Translation kind, std::size_t depth, const Pass& pass);
  kernels::TranslationJob<Real> job(kernels::Translation kind, std::size_t depth,
                                    const Pass& pass) const;
  kernels::Virials virials(int first, int count) const;

  Context& context_;
  kernels::CellKernels<Real> kernels_;
  const OperatorTables<Real>& tables_;
  const FarOperator* far_;
  std::deque<Tier> tiers_;
  int owned_leaves_ = 0;
  NearField near_;
  std::unique_ptr<kernels::Translations<Real>> translations_;
  std::vector<kernels::TranslationJob<Real>> m2l_jobs_;
  kernels::CopyMoments<Real> moments_;
  kernels::Triangle leaf_{};
  int owned_cells_ = 0;
  /// A row for each owned cell, and after those one for each term of the far field.
  kernels::Buffer<double> virials_;
  kernels::Buffer<kernels::SurveyedLevel<Real>> surveyed_;
};

}  // namespace periodize
