// The sums from which the mean displacement of the charges follows.
#pragma once

#include "kokkos_kernels/atoms/sites.hpp"

namespace periodize::kernels {

/// Coordinates are fractions of the periods, wrapped into the cell, and lengths along open axes.
struct Coordinates {
  Triple<Point> from_position;
  Point origin;
  int periods;
};

struct MotionSums {
  /// `step` sums, along the periods, the shortest way from each charge's last coordinates, and
  /// `squared_step` its square. `strangers` had no charge then; `unusable` are not finite.
  enum {
    charged,
    coordinate,
    step = coordinate + 3,
    squared_step = step + 3,
    strangers,
    unusable,
    count
  };
};

/// `last` has the coordinates of the atoms of the same indices at the last call, and gets the new.
void sum_motion(const AtomArrays& atoms, const Coordinates& coordinates, Span<Triple<float>> last,
                Span<double> sums);

}  // namespace periodize::kernels
