#ifndef LMP_PERIODIZE_SPECIAL_LISTS_H
#define LMP_PERIODIZE_SPECIAL_LISTS_H

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <optional>
#include <utility>

#include "periodize/solver.hpp"

namespace LAMMPS_NS::Periodize_NS {

/// LAMMPS's special pairs, made and kept on the device. They are those of SpecialPairs::rebuild, as
/// long as all of them are short.
template <class Space>
class SpecialLists {
 public:
  /// `bonds` has the views `tag`, `nspecial`, `special`, `x` and `sametag`, the three
  /// `coulomb_weights` and `other_weights` of special_bonds, and `index_of(id)`, which is negative
  /// for an atom that this rank lacks. The result has the pairs with each kind of weight. There is
  /// none if a partner has no image within `longest`: the host must then see to it.
  template <class Bonds>
  std::optional<std::pair<periodize::Exclusions, periodize::Exclusions>> rebuild(const Bonds& bonds,
                                                                                 int owned,
                                                                                 int ghosts,
                                                                                 double longest) {
    lists_.longest_square = longest * longest;
    const std::size_t most_entries = std::size_t{1} * owned * bonds.special.extent(1);
    make_room(lists_.first, owned + 1);
    make_room(lists_.partner, most_entries);
    make_room(lists_.coulomb, most_entries);
    make_room(lists_.other, most_entries);
    make_room(lists_.ids, owned + ghosts);

    using Range = Kokkos::RangePolicy<Space>;
    int lacking = 0;
    Kokkos::parallel_reduce("periodize:ids", Range(0, owned + ghosts),
                            CopyIds<Bonds>{bonds, lists_, owned}, lacking);
    if (lacking > 0) return std::nullopt;
    Kokkos::parallel_scan("periodize:special", Range(0, owned + 1),
                          ListPartners<Bonds>{bonds, lists_, owned});
    ++revision_;
    const auto with = [&](const double* weights) {
      return periodize::Exclusions{
          lists_.first.data(), lists_.partner.data(), weights, lists_.ids.data(), revision_, true};
    };
    return std::pair{with(lists_.coulomb.data()), with(lists_.other.data())};
  }

  [[nodiscard]] double bytes() const {
    return 4.0 * (lists_.first.size() + lists_.partner.size()) +
           8.0 * (lists_.coulomb.size() + lists_.other.size() + lists_.ids.size());
  }

  // CUDA needs the types of a kernel to be public.
  struct Lists {
    Kokkos::View<int*, Space> first, partner;
    Kokkos::View<double*, Space> coulomb, other;
    Kokkos::View<std::int64_t*, Space> ids;
    double longest_square = 0;
  };

  /// Calls `visit(partner, kind)` for the scaled pairs of atom i. The kind is 0 for a 1-2 pair.
  template <class Bonds, class Visit>
  KOKKOS_INLINE_FUNCTION static void for_each_partner(const Bonds& bonds, const Lists& lists, int i,
                                                      const Visit& visit) {
    for (int k = 0; k < bonds.nspecial(i, 2); ++k) {
      const int kind = k < bonds.nspecial(i, 0) ? 0 : (k < bonds.nspecial(i, 1) ? 1 : 2);
      if (bonds.coulomb_weights[kind] == 1.0 && bonds.other_weights[kind] == 1.0) continue;
      // A molecule file may list a neighbor twice, and LAMMPS then goes by the first entry.
      int earliest = 0;
      while (bonds.special(i, earliest) != bonds.special(i, k)) ++earliest;
      int j = bonds.index_of(bonds.special(i, k));
      if (earliest < k || j == i) continue;
      for (; j >= 0; j = bonds.sametag(j)) {
        double square = 0;
        for (int a = 0; a < 3; ++a) {
          square += (bonds.x(i, a) - bonds.x(j, a)) * (bonds.x(i, a) - bonds.x(j, a));
        }
        if (square < lists.longest_square) break;
      }
      visit(j, kind);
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
      for_each_partner(bonds, lists, i, [&](int partner, int) { lacking += partner < 0 ? 1 : 0; });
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
      for_each_partner(bonds, lists, i, [&](int partner, int kind) {
        if (final) lists.partner(place) = partner;
        if (final) lists.coulomb(place) = bonds.coulomb_weights[kind];
        if (final) lists.other(place) = bonds.other_weights[kind];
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
