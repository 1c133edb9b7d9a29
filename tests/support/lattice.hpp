// The lattice of a cell, in the form that the reference sums and the system builders need.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <vector>

#include "periodize/cell.hpp"
#include "tests/support/pi.hpp"

namespace periodize::testing {

using Point = Eigen::Vector3d;

inline Point point_at(const std::vector<double>& coordinates, std::size_t atom) {
  return {coordinates[3 * atom], coordinates[(3 * atom) + 1], coordinates[(3 * atom) + 2]};
}

class Lattice {
 public:
  explicit Lattice(const Cell& cell);

  /// The number of periodic directions.
  int rank() const { return rank_; }
  /// Columns: the shortest periods, then unit vectors normal to them and to each other.
  const Eigen::Matrix3d& basis() const { return basis_; }

  Point nearest_image(const Point& separation) const;

  /// Visits at least those images of `separation` that are shorter than `radius`.
  template <class Visitor>
  void for_each_image(const Point& separation, double radius, Visitor&& visit) const {
    const Point fractions = inverse_ * separation;
    Eigen::Vector3i low = Eigen::Vector3i::Zero();
    Eigen::Vector3i high = Eigen::Vector3i::Zero();
    for (int axis = 0; axis < rank_; ++axis) {
      const double span = radius * planes_per_length_[axis];
      low[axis] = static_cast<int>(std::ceil(-span - fractions[axis]));
      high[axis] = static_cast<int>(std::floor(span - fractions[axis]));
    }
    for (int a = low[0]; a <= high[0]; ++a) {
      for (int b = low[1]; b <= high[1]; ++b) {
        for (int c = low[2]; c <= high[2]; ++c) {
          visit(Point(separation + basis_ * Point(a, b, c)), a == 0 && b == 0 && c == 0);
        }
      }
    }
  }

  /// The image whose fractional coordinates are nearest to zero.
  Point wrapped(const Point& separation) const {
    Point shifts = inverse_ * separation;
    for (int axis = 0; axis < 3; ++axis) {
      shifts[axis] = axis < rank_ ? std::rint(shifts[axis]) : 0.0;
    }
    return separation - basis_ * shifts;
  }

 private:
  int rank_ = 0;
  Eigen::Matrix3d basis_ = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d inverse_;
  Point planes_per_length_;
};

}  // namespace periodize::testing
