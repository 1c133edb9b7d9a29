// The little linear algebra that kernels need.
#pragma once

#include "kokkos_kernels/device/target.hpp"

namespace periodize::kernels {

template <class T>
struct Triple {
  T values[3];

  PERIODIZE_INLINE T& operator[](int axis) { return values[axis]; }
  PERIODIZE_INLINE const T& operator[](int axis) const { return values[axis]; }
};

using Point = Triple<double>;
using Index = Triple<int>;

PERIODIZE_INLINE double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// A matrix, by rows.
PERIODIZE_INLINE Point operator*(const Triple<Point>& rows, const Point& v) {
  return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)};
}

/// An upper triangular matrix.
struct Triangle {
  double xx, yy, zz, xy, xz, yz;

  PERIODIZE_INLINE Point operator*(const Point& v) const {
    return {xx * v[0] + xy * v[1] + xz * v[2], yy * v[1] + yz * v[2], zz * v[2]};
  }
  PERIODIZE_INLINE Point transposed_times(const Point& v) const {
    return {xx * v[0], xy * v[0] + yy * v[1], xz * v[0] + yz * v[1] + zz * v[2]};
  }
};

/// Adds the upper triangle of a b^T to six sums, ordered xx, yy, zz, xy, xz, yz.
template <class Sum, class T>
PERIODIZE_INLINE void add_outer(Sum* sums, const Triple<T>& a, const Triple<T>& b) {
  sums[0] += a[0] * b[0];
  sums[1] += a[1] * b[1];
  sums[2] += a[2] * b[2];
  sums[3] += a[0] * b[1];
  sums[4] += a[0] * b[2];
  sums[5] += a[1] * b[2];
}

}  // namespace periodize::kernels
