// The refresh of the far field: from the root's multipole to the local expansion of all the images
// outside its ring.
//
// If a unit charge has the far potential F(x), the charges have the sum of q F(x - y). In the
// complex basis R(n, m) = (Y(n, m) + i Y(n, -m)) / norm(n, m), where R(x + y) is the convolution of
// R(x) and R(y), that is a convolution of the coefficients of F with the multipole.
#pragma once

#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize::kernels {

struct Complex {
  double re, im;
};

template <class Real>
struct FarFieldJob {
  /// F has the even degrees below this.
  int order;
  /// order^2 coefficients of F at term(n, m), for m of both signs. If the virial is wanted, its
  /// derivatives by the six strains follow.
  Span<const Complex> coefficients;
  /// sqrt((2 - [m = 0]) (n - m)! (n + m)!) at term(n, m).
  Span<const double> norms;
  /// The neutralising background adds this times the dipole to the local expansion.
  double dipole_response;
  Expansions<Real> multipole;
  Expansions<Real> local;
  Span<Complex> spare;  ///< order^2 entries
  Virials virials;      ///< order^2 rows
  double virial_weight;
};

/// Adds to the local expansion in slot 0.
template <class Real>
void add_far_field(const FarFieldJob<Real>& job);

}  // namespace periodize::kernels
