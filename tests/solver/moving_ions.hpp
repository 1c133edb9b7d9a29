// Seeded stories in which a few large ions move through a host and change their charges.
#pragma once

#include <sstream>

#include "tests/solver/harness.hpp"

namespace periodize::testing {

class MovingIons {
 public:
  /// The host has about `size` charges.
  MovingIons(std::uint64_t seed, int size) : random_(~seed) {
    const char* boundary = distinct_boundaries.at(seed % 3 == 0 ? random_.below(4) : 0);
    const int kind = random_.below(4);
    const int cells = static_cast<int>(std::lround(std::cbrt(size / 8.0)));
    width_ = kind == 3 ? std::cbrt(size / 0.1) : 5.6 * cells;
    if (kind < 2) {
      system = rattled(replicated(rock_salt(2.8), {cells, cells, cells}), 0.15 * kind, seed);
    } else {
      system = kind == 2 ? random_ions(cube(width_), size, seed, 1.5) : water(cube(width_), seed);
    }
    system.cell = cube(width_, boundary);
    host_ = system.count();
    largest_ = std::pow(100, random_.uniform(0.2, 1));
    for (int count = 1 + random_.below(3) * random_.below(3); count > 0; --count) {
      const Vector start = random_.in_cube(width_ / 2) + (width_ / 2) * Vector{1, 1, 1};
      system.add(start, random_.below(2) == 0 ? 1.0 : any_charge());
      strides_.push_back(random_.uniform(0.2, 1.5) * random_.direction());
    }
    growth_ = random_.below(3) == 0 ? 1.12 : 1.0;
    options.accuracy = std::pow(10, -4 - random_.below(3));
    if (random_.below(3) == 0) options.smooth = 0.0;
    std::ostringstream text;
    text << "seed " << seed << ", host " << kind << ", " << boundary << ", " << strides_.size()
         << " ions of up to " << largest_ << ", accuracy " << options.accuracy
         << (options.smooth ? ", hard cells" : "");
    name = text.str();
  }

  void advance() {
    for (int ion = host_; ion < system.count(); ++ion) {
      Vector& stride = strides_[ion - host_];
      Vector place = system.position(ion);
      do {
        for (int a = 0; a < 3; ++a) {
          if (place[a] + stride[a] < 0 || place[a] + stride[a] > width_) stride[a] *= -1;
        }
        place = place + stride;
      } while (touches_another(ion, place));
      system.move_to(ion, place);
      double& charge = system.charges[ion];
      if (std::abs(charge) * growth_ < largest_) charge *= growth_;
      if (random_.below(15) == 0) charge = any_charge();
    }
  }

  System system;
  Options options;
  std::string name;

 private:
  double any_charge() {
    const double sign = random_.below(2) == 0 ? 1 : -1;
    return sign * std::pow(largest_, std::sqrt(random_.uniform()));
  }

  bool touches_another(int ion, const Vector& place) const {
    for (int atom = 0; atom < system.count(); ++atom) {
      if (atom != ion && length(system.position(atom) - place) < 0.7) return true;
    }
    return false;
  }

  Random random_;
  double width_;
  int host_;
  double largest_;
  double growth_;
  std::vector<Vector> strides_;
};

}  // namespace periodize::testing
