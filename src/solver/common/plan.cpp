#include "src/solver/common/plan.hpp"

#include <Eigen/LU>
#include <algorithm>

namespace periodize {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

kernels::Triangle to_triangle(const Matrix3d& m) {
  return {m(0, 0), m(1, 1), m(2, 2), m(0, 1), m(0, 2), m(1, 2)};
}

kernels::Point to_point(const Vector3d& v) {
  return {v.x(), v.y(), v.z()};
}

}  // namespace

Matrix3d to_matrix(const kernels::Triangle& t) {
  return (Matrix3d() << t.xx, t.xy, t.xz, 0, t.yy, t.yz, 0, 0, t.zz).finished();
}

kernels::Triple<kernels::Point> to_rows(const Matrix3d& matrix) {
  return {to_point(matrix.row(0)), to_point(matrix.row(1)), to_point(matrix.row(2))};
}

Matrix3d symmetric(const double* entries) {
  Matrix3d matrix;
  for (int c = 0; c < 6; ++c) {
    const auto [a, b] = tensor_entries[c];
    matrix(a, b) = matrix(b, a) = entries[c];
  }
  return matrix;
}

void write_entries(const Matrix3d& matrix, double* entries) {
  for (int c = 0; c < 6; ++c) entries[c] = matrix(tensor_entries[c][0], tensor_entries[c][1]);
}

Matrix3d Plan::leaf(const Lattice& now) const {
  Matrix3d edges = now.edges;
  for (int a = 0; a < 3; ++a) edges.col(a) *= leaves[a] > 0 ? 1.0 / leaves[a] : open_side;
  return edges;
}

double Plan::length_unit() const {
  return leaf_radius(leaf(lattice));
}

double leaf_radius(const Matrix3d& edges) {
  double diagonal = edges.rowwise().sum().norm();
  for (int a = 0; a < 3; ++a) {
    diagonal = std::max(diagonal, (edges.rowwise().sum() - 2 * edges.col(a)).norm());
  }
  return diagonal / 2;
}

double Plan::leaf_side() const {
  return std::cbrt(leaf(lattice).determinant());
}

Vector3d Plan::leaf_heights() const {
  return leaf(lattice).inverse().rowwise().norm().cwiseInverse();
}

double Plan::near_range(const Lattice& now) const {
  const Vector3d heights = leaf(now).inverse().rowwise().norm().cwiseInverse();
  const Vector3d layers(split.gap[0] + 1, split.gap[1] + 1, split.gap[2] + 1);
  return heights.cwiseProduct(layers).minCoeff() - smooth;
}

kernels::Frame Plan::frame(const Lattice& now) const {
  const Matrix3d edges = leaf(now);
  const double unit = length_unit();
  const Matrix3d scaled = edges / unit;
  Vector3d origin = anchor;
  for (int a = 0; a < now.periods; ++a) origin[a] = now.axes.row(a).dot(now.origin);
  origin += now.edges * now.drift;
  return {to_rows(edges.inverse() * now.axes),
          to_point(now.axes.transpose() * origin),
          shift,
          1 / charge_unit,
          to_triangle(scaled),
          to_triangle(scaled.inverse()),
          leaves,
          to_point(smooth * leaf_heights().cwiseInverse()),
          close / unit};
}

}  // namespace periodize
