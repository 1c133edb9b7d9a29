// The parameters that define an energy surface. An engine never changes its plan.
//
// Any ranks and any kernels can run a plan. The choice of a plan does not depend on the ranks or on
// the kind of CPU, but a GPU has other costs and so chooses other plans.
#pragma once

#include <array>
#include <cmath>

#include "kokkos_kernels/tree/frame.hpp"
#include "src/solver/common/lattice.hpp"
#include "src/solver/common/refinement.hpp"

namespace periodize {

/// On which levels M2L on a CPU goes by mirror images, if the leaves have right angles. That
/// changes only its speed and its memory.
enum class Mirrors { never, where_faster, always };

/// Lengths are in the caller's unit.
struct Plan {
  /// The smoothing width over a leaf's side at which the models of error and cost were fitted.
  static constexpr double usual_band = 0.035;

  Lattice lattice;        ///< when the plan was made
  kernels::Index leaves;  ///< along each period; 0 along open axes
  double open_side;       ///< of a leaf, along open axes
  /// Along open axes, the point in the lattice's frame to which the grid is fixed, but for its
  /// drift.
  Eigen::Vector3d anchor;
  /// The place of the origin or the anchor in its leaf. It keeps crystal planes off the faces.
  kernels::Point shift;
  Refinement refinement;
  double opening;  ///< see kernels::Level
  /// The order of the nearest links between leaves. A fraction raises only the links that need it
  /// most.
  double order;
  /// Under 1 if the error varies so much between steps that the plan must aim lower than others.
  double share_of_error = 1;
  double smooth;  ///< the width of the band; 0 for hard cells
  double close;   ///< see kernels::Frame
  bool mixed;
  Mirrors mirrors;
  /// The change of shape up to which the far field follows without a new fit.
  double strain_limit;
  double charge_unit;  ///< the RMS charge when the plan was made

  /// The Ewald split; all members are 0 without one. P2P sums erf(g r) / r, and the expansions 1/r.
  /// So leaves are near, whatever the opening says, if no more than `gap` others lie between them.
  struct Split {
    double g;
    int terms;  ///< see kernels::Splitting
    kernels::Index gap;
  } split;

  /// Returns a leaf's edges as columns, in the frame of `now`.
  Eigen::Matrix3d leaf(const Lattice& now) const;
  /// The radius of a leaf.
  double length_unit() const;
  /// The side of a cube with the volume of a leaf.
  double leaf_side() const;
  /// The distances between a leaf's opposite faces.
  Eigen::Vector3d leaf_heights() const;
  /// The smoothing width over a leaf's side, as a multiple of that for which the models are fitted.
  double relative_band() const { return smooth / (usual_band * leaf_side()); }
  /// The least distance at which two atoms may meet through expansions.
  double near_range(const Lattice& now) const;
  kernels::Frame frame(const Lattice& now) const;
};

/// Half the longest diagonal of the box that the columns span.
double leaf_radius(const Eigen::Matrix3d& edges);

Eigen::Matrix3d to_matrix(const kernels::Triangle& triangle);
kernels::Triple<kernels::Point> to_rows(const Eigen::Matrix3d& matrix);

/// The row and column of each entry of a virial or a strain.
inline constexpr std::array<std::array<int, 2>, 6> tensor_entries{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

Eigen::Matrix3d symmetric(const double* entries);
void write_entries(const Eigen::Matrix3d& matrix, double* entries);

}  // namespace periodize
