#ifndef LMP_PERIODIZE_SPECIAL_LISTS_H
#define LMP_PERIODIZE_SPECIAL_LISTS_H

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <optional>

#include "periodize/solver.hpp"

namespace LAMMPS_NS::Periodize_NS {

/// LAMMPS's special bonds as the solver's exclusions, made and kept on the device. They are those
/// of SpecialPairs::rebuild for any image of a partner.
template <class Space>
class SpecialLists {
 public:
  /// `bonds` has the views `tag`, `nspecial` and `special`, the three `weights` of special_bonds,
  /// and `index_of(id)`, which is negative for an atom that this rank lacks. If a partner is
  /// lacking there is no result: the host must then find out whether it was deleted.
  template <class Bonds>
  std::optional<periodize::Exclusions> rebuild(const Bonds& bonds, int owned, int ghosts) {
    const std::size_t most_entries = std::size_t{1} * owned * bonds.special.extent(1);
    make_room(lists_.first, owned + 1);
    make_room(lists_.partner, most_entries);
    make_room(lists_.weight, most_entries);
    make_room(lists_.ids, owned + ghosts);

    using Range = Kokkos::RangePolicy<Space>;
    int lacking = 0;
    Kokkos::parallel_reduce("periodize:ids", Range(0, owned + ghosts),
                            CopyIds<Bonds>{bonds, lists_, owned}, lacking);
    if (lacking > 0) return std::nullopt;
    Kokkos::parallel_scan("periodize:special", Range(0, owned + 1),
                          ListPartners<Bonds>{bonds, lists_, owned});
    return periodize::Exclusions{lists_.first.data(), lists_.partner.data(), lists_.weight.data(),
                                 lists_.ids.data(),   ++revision_,           true};
  }

  [[nodiscard]] double bytes() const {
    return 4.0 * (lists_.first.size() + lists_.partner.size()) +
           8.0 * (lists_.weight.size() + lists_.ids.size());
  }

  // CUDA needs the types of a kernel to be public.
  struct Lists {
    Kokkos::View<int*, Space> first, partner;
    Kokkos::View<double*, Space> weight;
    Kokkos::View<std::int64_t*, Space> ids;
  };

  /// Calls `visit(partner, weight)` for the scaled pairs of atom i.
  template <class Bonds, class Visit>
  KOKKOS_INLINE_FUNCTION static void for_each_partner(const Bonds& bonds, int i,
                                                      const Visit& visit) {
    for (int k = 0; k < bonds.nspecial(i, 2); ++k) {
      const double weight = k < bonds.nspecial(i, 0)   ? bonds.weights[0]
                            : k < bonds.nspecial(i, 1) ? bonds.weights[1]
                                                       : bonds.weights[2];
      // A molecule file may list a neighbor twice, and LAMMPS then goes by the first entry.
      int earliest = 0;
      while (bonds.special(i, earliest) != bonds.special(i, k)) ++earliest;
      if (weight == 1.0 || earliest < k) continue;
      const int partner = bonds.index_of(bonds.special(i, k));
      if (partner != i) visit(partner, weight);
    }
  }

  /// Also counts the partners that are lacking.
  template <class Bonds>
  struct CopyIds {
    using value_type = int;
    Bonds bonds;
    Lists lists;
    int owned;

    KOKKOS_INLINE_FUNCTION void operator()(int i, int& lacking) const {
      lists.ids(i) = bonds.tag(i);
      if (i >= owned) return;
      for_each_partner(bonds, i, [&](int partner, double) { lacking += partner < 0 ? 1 : 0; });
    }
  };

  template <class Bonds>
  struct ListPartners {
    using value_type = int;
    Bonds bonds;
    Lists lists;
    int owned;

    KOKKOS_INLINE_FUNCTION void operator()(int i, int& place, bool final) const {
      if (final) lists.first(i) = place;
      if (i == owned) return;
      for_each_partner(bonds, i, [&](int partner, double weight) {
        if (final) lists.partner(place) = partner;
        if (final) lists.weight(place) = weight;
        ++place;
      });
    }
  };

 private:
  template <class View>
  static void make_room(View& view, std::size_t size) {
    if (view.size() < size) view = View("periodize:special", size + size / 8);
  }

  Lists lists_;
  std::uint64_t revision_ = 0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
