#ifndef LMP_PERIODIZE_KOKKOS_ARRAYS_H
#define LMP_PERIODIZE_KOKKOS_ARRAYS_H

#include <utility>

#include "kokkos_type.h"

namespace LAMMPS_NS::Periodize_NS {

/// The device's side of an array of the KOKKOS package, whose class and precision vary by release.
template <class DualView>
auto on_device(DualView& array) {
  return array.template view<LMPDeviceType>();
}

template <class DualView>
using DeviceView = decltype(on_device(std::declval<DualView&>()));

/// A release that has this flag copies the arrays of a style without it to the host and back.
template <class Style>
auto set_kokkosable(Style* style, bool value) -> decltype(void(style->kokkosable)) {
  style->kokkosable = value ? 1 : 0;
}
inline void set_kokkosable(void* /*style*/, bool /*value*/) {}

}  // namespace LAMMPS_NS::Periodize_NS

#endif
