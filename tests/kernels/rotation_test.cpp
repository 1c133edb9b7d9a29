// The highest degrees of a GPU's rotations matter too little in a force to be tested by one.
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "kokkos_kernels/gpu/degree_rotation.hpp"

namespace periodize::kernels {
namespace {

/// The 2n + 1 harmonics of a point on the unit sphere.
std::vector<float> harmonics_at(int n, double polar, double azimuth) {
  std::vector<float> terms(2 * n + 1);
  for (int m = 0; m <= n; ++m) {
    const double norm =
        std::sqrt((m > 0 ? 2 : 1) * std::tgamma(n - m + 1) / std::tgamma(n + m + 1));
    const double size = norm * std::assoc_legendre(n, m, std::cos(polar));
    terms[n - m] = static_cast<float>(size * std::sin(m * azimuth));
    terms[n + m] = static_cast<float>(size * std::cos(m * azimuth));
  }
  return terms;
}

TEST(DegreeRotation, TakesAChargeOnTheLinkToThePoleAndBack) {
  const float polar = 0.9F, azimuth = 2.3F;
  const LinkTurns there{{std::sin(azimuth), std::cos(azimuth)},
                        {std::cos(polar), -std::sin(polar)}};
  const LinkTurns back{{there.azimuth.cosine, -there.azimuth.sine},
                       {there.polar.cosine, -there.polar.sine}};
  for (int n = 0; n < 16; ++n) {
    const std::vector<float> start = harmonics_at(n, polar, azimuth);
    std::vector<float> terms = start;
    rotate_degree<0, 15>(n, &terms[n], there, 2, false);
    for (int m = -n; m <= n; ++m) EXPECT_NEAR(terms[n + m], m == 0 ? 2 : 0, 1e-5) << n << ' ' << m;
    rotate_degree<0, 15>(n, &terms[n], back, 0.5, true);
    for (int t = 0; t <= 2 * n; ++t) EXPECT_NEAR(terms[t], start[t], 1e-5) << n << ' ' << t - n;
  }
}

}  // namespace
}  // namespace periodize::kernels
