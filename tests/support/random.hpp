#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include "periodize/cell.hpp"
#include "tests/support/pi.hpp"

namespace periodize::testing {

/// Seeded numbers that are the same with every standard library, unlike those of <random>'s
/// distributions.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0.0, double high = 1.0) {
    return low + ((high - low) * std::ldexp(static_cast<double>(engine_() >> 11U), -53));
  }

  /// One of 0 to count - 1.
  int below(int count) { return static_cast<int>(uniform() * count); }

  Vector in_cube(double half_width) {
    return {uniform(-half_width, half_width), uniform(-half_width, half_width),
            uniform(-half_width, half_width)};
  }

  Vector direction() {
    const double z = uniform(-1.0, 1.0);
    const double angle = uniform(0.0, 2 * pi);
    const double radius = std::sqrt(1 - (z * z));
    return {radius * std::cos(angle), radius * std::sin(angle), z};
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace periodize::testing
