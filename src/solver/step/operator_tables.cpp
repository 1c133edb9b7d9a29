#include "src/solver/step/operator_tables.hpp"

#include <Eigen/Core>
#include <mutex>

#include "kokkos_kernels/expansions/rotation.hpp"

namespace periodize {
namespace {

using kernels::term;

/// Wigner's matrix for a right angle. Up to the norms of the harmonics, the input k gives the
/// result m the coefficient of x^(n - m) in (1 - x)^(n - k) (1 + x)^(n + k).
void append_swap_matrix(int n, std::vector<double>& entries) {
  Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic> coefficients(n + 1, n + 1);
  std::vector<long double> root_of_binomial(n + 1);
  long double binomial = 1;
  for (int j = 0; j <= n; ++j) {
    root_of_binomial[n - j] = std::sqrt(binomial);
    binomial = binomial * (2 * n - j) / (j + 1);
    for (int k = 0; k <= n; ++k) {
      const long double last = j > 0 ? coefficients(k, j - 1) : 0;
      const long double before = j > 1 ? coefficients(k, j - 2) : 0;
      coefficients(k, j) = j > 0 ? (2 * k * last - (2 * n - j + 2) * before) / j : 1;
    }
  }
  const long double scale = std::ldexp(2.0L, -n);
  const auto share = [](int m) { return m > 0 ? 1 : std::sqrt(0.5L); };
  for (int b = 0; b < 4; ++b) {
    const kernels::SwapBlock block(n, b);
    for (int k = block.first_in; k <= n; k += 2) {
      for (int m = block.first_out; m <= n; m += 2) {
        const long double norms = share(k) * share(m) * root_of_binomial[k] / root_of_binomial[m];
        entries.push_back(static_cast<double>(scale * norms * coefficients(k, n - m)));
      }
    }
  }
}

/// Returns the swap matrices of all degrees below `order`. A process computes each only once.
std::vector<double> swap_entries(int order) {
  static std::mutex mutex;
  static std::vector<double> entries;
  static int degrees = 0;
  const std::lock_guard<std::mutex> lock(mutex);
  for (; degrees < order; ++degrees) append_swap_matrix(degrees, entries);
  return {entries.begin(), entries.begin() + kernels::first_swap_entry(order)};
}

template <class Real>
std::vector<kernels::GradientFactors<Real>> gradient_factors(int order) {
  std::vector<kernels::GradientFactors<Real>> factors(order * order);
  for (int n = 1; n < order; ++n) {
    for (int m = 0; m <= n; ++m) {
      // Terms with m = 0 lack the factor sqrt(2) of the others, and count for m and -m.
      const double lower = m == 0 ? 0 : (m == 1 ? 0.5 : 0.25) * (n + m) * (n + m - 1);
      const double upper = (m == 0 ? 0.5 : 0.25) * (n - m) * (n - m - 1);
      factors[term(n, m)] = {Real(std::sqrt((n - m) * (n + m))), Real(std::sqrt(lower)),
                             Real(std::sqrt(upper))};
    }
  }
  return factors;
}

}  // namespace

template <class Real>
OperatorTables<Real>::OperatorTables(kernels::Device& device, int order)
    : order_(order + 1),
      recurrence_(device, "periodize::recurrence"),
      swap_(device, "periodize::swap_table"),
      multipole_to_local_(device, "periodize::m2l_table"),
      shift_(device, "periodize::shift_table"),
      gradient_(device, "periodize::gradient_table") {
  recurrence_.assign(kernels::recurrence_table<Real>(order_));
  gradient_.assign(gradient_factors<Real>(order_));
  const int repeats = kernels::swap_repeats<Real>(kernels::vector_bytes(device.variant()));
  std::vector<Real> swap;
  for (const double entry : swap_entries(order_)) swap.insert(swap.end(), repeats, Real(entry));
  swap_.assign(swap);

  std::vector<long double> factorial{1};
  for (int k = 1; k < 2 * order_; ++k) factorial.push_back(k * factorial.back());
  const auto norm = [&](int n, int m) { return std::sqrt(factorial[n + m] * factorial[n - m]); };
  std::vector<Real> to_local(order_ * order_ * order_);
  std::vector<Real> shift(to_local.size());
  for (int m = 0; m < order_; ++m) {
    for (int k = m; k < order_; ++k) {
      for (int n = m; n < order_; ++n) {
        const int at = (m * order_ + k) * order_ + n;
        const long double sign = (k + m) % 2 == 0 ? 1 : -1;
        to_local[at] = Real(sign * factorial[n + k] / (norm(n, m) * norm(k, m)));
        shift[at] =
            Real(norm(std::max(n, k), m) / (norm(std::min(n, k), m) * factorial[std::abs(n - k)]));
      }
    }
  }
  multipole_to_local_.assign(to_local);
  shift_.assign(shift);
  if (device.shaped_for_gpu()) {
    for_teams_.emplace(device, order_, swap_entries(order_), to_local, shift);
  }
}

template class OperatorTables<float>;
template class OperatorTables<double>;

}  // namespace periodize
