#pragma once

#include "kokkos_kernels/device/span.hpp"

namespace periodize::kernels {

/// Vector loads may run this far past the last copy.
inline constexpr int copy_padding = 16;

/// Marks the only copy of a site that is not shared between leaves.
inline constexpr int whole_site = -16;

/// What a cell holds. A kernel may call any cell `anything`: the last two only save work.
enum Content { no_copies, anything, only_probes, only_unwanted };

/// The copies of the sites, sorted by leaf, with one array for each quantity.
template <class Real>
struct Copies {
  /// P2P sums energies and forces, which is cheaper than potentials and fields. So that those can
  /// be recovered for probes too, a copy has at least this charge, which is far below rounding.
  static constexpr Real least_charge = sizeof(Real) == 4 ? Real(1e-14) : Real(1e-60);

  Span<const int> first;  ///< of each leaf, and the end
  Span<Real> x, y, z;     ///< from the leaf's centre
  Span<Real> charge;
  Span<int> site;
  /// `whole_site` if the site is not shared. Otherwise 8 p + c, where p is the previous copy of the
  /// same site or -1, and c is this copy's corner.
  Span<int> chain;
  /// The copy's charge times the potential and the field that it sees.
  Span<double> energy, force_x, force_y, force_z;
  /// If per-atom virials are wanted, the sums of force times distance over the copy's pairs:
  /// six arrays in a row, ordered as in add_outer.
  Span<double> virials;
  /// If false, the kernels may leave the results of the charges unfinished.
  bool charges_wanted = true;

  PERIODIZE_INLINE Content content(int leaf) const {
    const int count = first[leaf + 1] - first[leaf];
    if (count == 0 || charges_wanted) return count == 0 ? no_copies : anything;
    int probes = 0;
    for (int k = 0; k < count; ++k) probes += charge[first[leaf] + k] == least_charge ? 1 : 0;
    return probes == count ? only_probes : (probes == 0 ? only_unwanted : anything);
  }
  PERIODIZE_INLINE bool have_virials() const { return virials.size > 0; }
  PERIODIZE_INLINE Span<double> virial(int entry) const {
    return virials.part(entry * energy.size, energy.size);
  }
};

}  // namespace periodize::kernels
