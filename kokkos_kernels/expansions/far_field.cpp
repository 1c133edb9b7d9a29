#include "kokkos_kernels/expansions/far_field.hpp"

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

KOKKOS_INLINE_FUNCTION int degree_of(int t) {
  return static_cast<int>(std::sqrt(t + 0.5));
}

/// The sum of q R(-y).
template <class Real>
struct ReflectMultipole {
  static constexpr const char* label = "periodize::far_multipole";
  FarFieldJob<Real> job;

  KOKKOS_INLINE_FUNCTION void operator()(int t) const {
    const int n = degree_of(t);
    const int m = t - term(n, 0);
    if (m < 0) return;
    const Real* multipole = job.multipole.row(0);
    const double factor = (n % 2 == 0 ? 1 : -1) / job.norms[t];
    const Complex value{factor * multipole[t], m > 0 ? factor * multipole[term(n, -m)] : 0.0};
    job.spare[t] = value;
    if (m > 0) {
      job.spare[term(n, -m)] =
          m % 2 == 0 ? Complex{value.re, -value.im} : Complex{-value.re, value.im};
    }
  }
};

template <class Real>
struct Convolve {
  static constexpr const char* label = "periodize::far_field";
  FarFieldJob<Real> job;

  /// The real local coefficients (n, m) and (n, -m) that one set of coefficients gives.
  KOKKOS_INLINE_FUNCTION Complex local(int set, int n, int m) const {
    const int terms = job.order * job.order;
    const Span<const Complex> far = job.coefficients.part(set * terms, terms);
    Complex sum{};
    for (int k = n % 2; n + k < job.order; k += 2) {
      for (int l = -k; l <= k; ++l) {
        const Complex a = far[term(n + k, m + l)];
        const Complex b = job.spare[term(k, l)];
        sum.re += a.re * b.re - a.im * b.im;
        sum.im += a.re * b.im + a.im * b.re;
      }
    }
    const double factor = (m > 0 ? 2 : 1) / job.norms[term(n, m)];
    return {factor * sum.re, m > 0 ? -factor * sum.im : 0.0};
  }

  /// An item is a term of one set: the field itself, or its slope along a strain.
  KOKKOS_INLINE_FUNCTION void operator()(int item) const {
    const int set = item / (job.order * job.order);
    const int t = item % (job.order * job.order);
    const int n = degree_of(t);
    const int m = t - term(n, 0);
    if (m < 0) return;
    const Real* multipole = job.multipole.row(0);
    const Complex moment{multipole[t], m > 0 ? multipole[term(n, -m)] : 0.0};
    // The response falls as the volume grows.
    const double response = n != 1 || set > 3 ? 0.0 : (set == 0 ? 1 : -1) * job.dipole_response;
    Complex value = local(set, n, m);
    value = {value.re + response * moment.re, value.im + response * moment.im};
    if (set == 0) {
      job.local.row(0)[t] += Real(value.re);
      job.local.row(0)[term(n, -m)] += Real(value.im);
    } else {
      job.virials.row(t)[set - 1] -=
          0.5 * job.virial_weight * (value.re * moment.re + value.im * moment.im);
    }
  }
};

}  // namespace

template <class Real>
void add_far_field(const FarFieldJob<Real>& job) {
  for_each(job.order * job.order, ReflectMultipole<Real>{job});
  for_each((job.virials.wanted() ? 7 : 1) * job.order * job.order, Convolve<Real>{job});
}

template void add_far_field(const FarFieldJob<float>&);
template void add_far_field(const FarFieldJob<double>&);

}  // namespace periodize::kernels
