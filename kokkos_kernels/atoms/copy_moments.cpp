#include "kokkos_kernels/atoms/copy_moments.hpp"

#include "kokkos_kernels/device/launch.hpp"
#include "kokkos_kernels/tree/triple.hpp"

namespace periodize::kernels {
namespace {

constexpr int reversed = 0;

template <class Real>
struct AddArms {
  static constexpr const char* label = "periodize::add_arms";
  Copies<Real> copies;
  Span<Real> charges;

  KOKKOS_INLINE_FUNCTION void operator()(int copy) const {
    const Point x{copies.x[copy], copies.y[copy], copies.z[copy]};
    double outer[6] = {};
    add_outer(outer, Point{copies.force_x[copy], copies.force_y[copy], copies.force_z[copy]}, x);
    outer[0] = copies.virial(1)[copy] + copies.virial(2)[copy] + copies.energy[copy];
    for (int c = 0; c < 6; ++c) copies.virial(c)[copy] += outer[c];
    const std::int64_t count = copies.charge.size;
    for (int a = 1; a < 3; ++a) charges[a * count + copy] = copies.charge[copy] * Real(x[a]);
    charges[reversed * count + copy] = -copies.charge[copy];
  }
};

}  // namespace

template <class Real>
Copies<Real> CopyMoments<Real>::start(const Copies<Real>& copies) {
  const std::int64_t n = copies.charge.size;
  const Span<double> results = results_.zeros(4 * n);
  copies_ = copies;
  copies_.energy = results.part(0, n);
  copies_.force_x = results.part(n, n);
  copies_.force_y = results.part(2 * n, n);
  copies_.force_z = results.part(3 * n, n);
  return copies_;
}

template <class Real>
void CopyMoments<Real>::add_arms_times_forces() {
  const std::int64_t n = copies_.charge.size;
  for_each(static_cast<int>(n), AddArms<Real>{copies_, charges_.resize(3 * n)});
}

template <class Real>
Copies<Real> CopyMoments<Real>::with_charges(int which) const {
  Copies<Real> copies = copies_;
  copies.charge = charges_.span().part(which * copies.charge.size, copies.charge.size);
  return copies;
}

template <class Real>
Copies<Real> CopyMoments<Real>::sources(int axis) const {
  return with_charges(axis);
}

// A virial keeps only its upper triangle, so the other components of the field go to a spare array.
template <class Real>
Copies<Real> CopyMoments<Real>::subtracting_fields(int column) const {
  Copies<Real> copies = with_charges(reversed);
  copies.force_x = copies.virial(2 + column);
  copies.force_y = copies.virial(column == 1 ? 1 : 5);
  if (column > 1) copies.force_z = copies.virial(2);
  return copies;
}

template <class Real>
Copies<Real> CopyMoments<Real>::subtracting_potential(int entry) const {
  Copies<Real> copies = with_charges(reversed);
  copies.energy = copies.virial(entry);
  return copies;
}

template class CopyMoments<float>;
template class CopyMoments<double>;

}  // namespace periodize::kernels
