// The fit of Gumerov and Duraiswami, for a unit charge at the centre of the root.
//
// Its periodic potential is the sum over the images in the root's ring, plus the background's
// (2 pi / 3 V) r^2 if all axes are periodic, plus a harmonic remainder. The remainder's expansion
// follows from periodicity at check points. It must hold between any two points of the root, so
// those lie on a sphere of twice the root's radius, which is the unit of length here.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "src/math/fit.hpp"

namespace periodize {

/// The factor of r^2 in the potential of a unit charge's neutralising background.
double background_strength(int periods, const Eigen::Matrix3d& lattice);

struct Ring {
  int periods;
  std::vector<Eigen::Vector3i> images;
  /// How many periods of a wire the root joins. They set the length in its logarithm.
  double joined;
};

class LatticeSum {
 public:
  /// The first `ring.periods` columns of the upper triangular `lattice` are the root's periods.
  LatticeSum(Ring ring, int order, const Eigen::Matrix3d& lattice);

  /// The order^2 coefficients of the remainder, for a lattice within about 1e-3 of the first.
  Eigen::VectorXd coefficients(const Eigen::Matrix3d& lattice) const;

 private:
  struct Equations {
    Eigen::MatrixXd matrix;
    Eigen::VectorXd values;
  };
  struct CheckPoint {
    Eigen::Vector3d position;
    /// The lattice vector that takes it into the root. Unset where a slab's potential is pinned.
    std::optional<Eigen::Vector3i> wrap;
  };

  Equations equations(const Eigen::Matrix3d& lattice) const;
  Eigen::VectorXd even_harmonics(const Eigen::Vector3d& point) const;
  bool in_ring(const Eigen::Vector3i& image) const;
  double known_part(const Eigen::Matrix3d& lattice, const Eigen::Vector3d& point) const;
  double zero_mean_constant(const Eigen::Matrix3d& lattice, const Eigen::VectorXd& fitted) const;
  Eigen::VectorXd wire_coefficients(double period) const;

  Ring ring_;
  int order_;
  int reach_ = 0;
  std::vector<bool> members_;  ///< of the ring, in the cube from -reach_ to reach_
  std::vector<CheckPoint> points_;
  std::optional<Fit> fit_;
};

}  // namespace periodize
