#include "src/solver/far_field/lattice_sum.hpp"

#include <Eigen/LU>

#include "kokkos_kernels/expansions/recurrence.hpp"
#include "src/math/check_points.hpp"
#include "src/math/harmonics.hpp"

namespace periodize {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Eigen::Vector3i;
using Eigen::VectorXd;
using kernels::term;

constexpr double pi = 3.14159265358979323846;
constexpr double euler_gamma = 0.57721566490153286061;
/// In radii of the root: the far field must hold between any two points of the root.
constexpr double check_radius = 2;
/// This many degrees above the order are fitted and then dropped, so that they do not leak into the
/// degrees that are kept.
constexpr int spare_degrees = 2;

/// The potential of a plane lattice of unit charges, well off the plane, by its Fourier series.
double slab_potential(const Matrix3d& lattice, const Vector3d& point) {
  const Eigen::Matrix2d periods = lattice.topLeftCorner<2, 2>();
  const Eigen::Matrix2d waves = 2 * pi * periods.inverse().transpose();
  const double height = std::abs(point.z());
  const double largest_wave = 38 / height;
  const auto most = [&](int a) {
    return static_cast<int>(largest_wave * periods.col(a).norm() / (2 * pi));
  };
  double sum = -height;
  for (int i = 0; i <= most(0); ++i) {
    for (int j = i == 0 ? 1 : -most(1); j <= most(1); ++j) {
      const Eigen::Vector2d wave = waves * Eigen::Vector2d(i, j);
      const double k = wave.norm();
      if (k < largest_wave)
        sum += 2 * std::cos(wave.dot(point.head<2>())) * std::exp(-k * height) / k;
    }
  }
  return 2 * pi * sum / periods.determinant();
}

/// The sum of j^-power over j > last, with the tail by Euler and Maclaurin.
double zeta_tail(int power, int last) {
  constexpr double end = 400;
  double sum =
      std::pow(end, -power) * (end / (power - 1) + 0.5 + power / (12 * end) -
                               power * (power + 1) * (power + 2) / (720 * end * end * end));
  for (int j = static_cast<int>(end) - 1; j > last; --j) sum += std::pow(j, -power);
  return sum;
}

}  // namespace

double background_strength(int periods, const Matrix3d& lattice) {
  return periods == 3 ? 2 * pi / (3 * lattice.determinant()) : 0.0;
}

LatticeSum::LatticeSum(Ring ring, int order, const Matrix3d& lattice)
    : ring_(std::move(ring)), order_(order) {
  for (const Vector3i& image : ring_.images) reach_ = std::max(reach_, image.cwiseAbs().maxCoeff());
  if (ring_.periods == 1) return;
  const int side = 2 * reach_ + 1;
  members_.resize(side * side * side);
  for (const Vector3i& image : ring_.images) {
    members_[(image.array() + reach_).matrix().dot(Vector3i(1, side, side * side))] = true;
  }

  // Periodicity alone leaves a slab free to have any uniform field, or one that grows outwards.
  const double pinned_above = 0.5 * lattice.leftCols<2>().colwise().norm().maxCoeff();
  // The potential is even, so half the sphere is enough.
  for (const Vector3d& direction : gauss_grid(order_ + spare_degrees + 1)) {
    if (direction.z() < -1e-9) continue;
    CheckPoint point{check_radius * direction, std::nullopt};
    if (ring_.periods == 3 || point.position.z() < pinned_above) {
      point.wrap = (lattice.inverse() * point.position).array().round().cast<int>();
      if (ring_.periods == 2) point.wrap->z() = 0;
    }
    points_.push_back(point);
  }
  fit_.emplace(equations(lattice).matrix);
}

bool LatticeSum::in_ring(const Vector3i& image) const {
  const int side = 2 * reach_ + 1;
  return image.cwiseAbs().maxCoeff() <= reach_ &&
         members_[(image.array() + reach_).matrix().dot(Vector3i(1, side, side * side))];
}

VectorXd LatticeSum::even_harmonics(const Vector3d& point) const {
  const int degrees = order_ + spare_degrees;
  VectorXd values = harmonics(degrees, point / check_radius);
  Eigen::Index count = 0;
  for (int n = 0; n < degrees; n += 2) {
    for (int t = term(n, -n); t <= term(n, n); ++t) values[count++] = values[t];
  }
  return values.head(count);
}

double LatticeSum::known_part(const Matrix3d& lattice, const Vector3d& point) const {
  long double sum = background_strength(ring_.periods, lattice) * point.squaredNorm();
  for (const Vector3i& image : ring_.images) {
    const double distance = (point - lattice * image.cast<double>()).norm();
    if (distance > 0) sum += 1 / distance;
  }
  return static_cast<double>(sum);
}

LatticeSum::Equations LatticeSum::equations(const Matrix3d& lattice) const {
  const auto rows = static_cast<Eigen::Index>(points_.size());
  Equations system{{rows, even_harmonics(Vector3d::Zero()).size()}, VectorXd(rows)};
  for (Eigen::Index row = 0; row < rows; ++row) {
    const auto& [x, wrap] = points_[row];
    if (!wrap) {
      system.matrix.row(row) = even_harmonics(x);
      system.values[row] = slab_potential(lattice, x) - known_part(lattice, x);
      continue;
    }
    const Vector3d partner = x - lattice * wrap->cast<double>();
    system.matrix.row(row) = even_harmonics(x) - even_harmonics(partner);
    // Only the images that the shift moves into or out of the ring do not cancel. Those that it
    // moves in are the mirror images of those that it moves out.
    long double sum =
        background_strength(ring_.periods, lattice) * (partner.squaredNorm() - x.squaredNorm());
    for (const Vector3i& image : ring_.images) {
      if (in_ring(image + *wrap)) continue;
      const Vector3d offset = lattice * image.cast<double>();
      sum += 1 / (partner - offset).norm() - 1 / (x + offset).norm();
    }
    system.values[row] = static_cast<double>(sum);
  }
  return system;
}

// Charges on the eight points of the half lattice make the lattice of half the size, which has
// twice the potential. If the mean is zero, a charge's own potential therefore equals the sum of
// its potentials at the seven other points.
double LatticeSum::zero_mean_constant(const Matrix3d& lattice, const VectorXd& fitted) const {
  double excess = known_part(lattice, Vector3d::Zero()) + fitted[0];
  for (int corner = 1; corner < 8; ++corner) {
    const Vector3d point =
        lattice * Vector3i(corner & 1, corner >> 1 & 1, corner >> 2).cast<double>() / 2;
    excess -= known_part(lattice, point) + even_harmonics(point).dot(fitted);
  }
  return fitted[0] + excess / 6;
}

// A wire's far images lie on a line, and their sum is known in closed form.
VectorXd LatticeSum::wire_coefficients(double period) const {
  const VectorXd along = harmonics(order_, Vector3d::UnitX());
  VectorXd result = VectorXd::Zero(along.size());
  result[0] = euler_gamma - std::log(2 * ring_.joined);
  for (int j = 1; j <= reach_; ++j) result[0] -= 1.0 / j;
  result[0] *= 2 / period;
  for (int n = 2; n < order_; n += 2) {
    result.segment(term(n, -n), 2 * n + 1) = 2 * zeta_tail(n + 1, reach_) /
                                             std::pow(period, n + 1) *
                                             along.segment(term(n, -n), 2 * n + 1);
  }
  return result;
}

VectorXd LatticeSum::coefficients(const Matrix3d& lattice) const {
  if (ring_.periods == 1) return wire_coefficients(lattice(0, 0));
  // The stored pseudoinverse is that of a nearby matrix, so a few refinements reach this one's fit.
  const Equations system = equations(lattice);
  VectorXd fitted = fit_->solve(system.values);
  for (int step = 0; step < 3; ++step)
    fitted += fit_->solve(system.values - system.matrix * fitted);
  if (ring_.periods == 3) fitted[0] = zero_mean_constant(lattice, fitted);

  VectorXd result = VectorXd::Zero(Eigen::Index{order_} * order_);
  for (int n = 0, first = 0; n < order_; first += 2 * n + 1, n += 2) {
    result.segment(term(n, -n), 2 * n + 1) =
        fitted.segment(first, 2 * n + 1) / std::pow(check_radius, n);
  }
  return result;
}

}  // namespace periodize
