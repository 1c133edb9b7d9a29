#include "seam/hidden_settings.h"

#include <array>

#include "common/text.h"
#include "group.h"
#include "modify.h"
#include "seam/lammps_classes.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// A compute's flags for the terms pair and kspace, and then any that singles out a sub-style.
template <class Class>
std::array<int Compute::*, 3> flags{};

// The flags are private, and C++ lets an explicit instantiation name private members.
template <class Class, int Class::*... members>
struct Reveal {
  static inline const auto filled = flags<Class> = {static_cast<int Compute::*>(members)...};
};
using Centroid = ComputeCentroidStressAtom;
template struct Reveal<ComputePE, &ComputePE::pairflag, &ComputePE::kspaceflag>;
template struct Reveal<ComputePEAtom, &ComputePEAtom::pairflag, &ComputePEAtom::kspaceflag>;
template struct Reveal<ComputeStressAtom, &ComputeStressAtom::pairflag,
                       &ComputeStressAtom::kspaceflag>;
template struct Reveal<Centroid, &Centroid::pairflag, &Centroid::kspaceflag>;
template struct Reveal<ComputePressure, &ComputePressure::pairflag, &ComputePressure::kspaceflag,
                       &ComputePressure::pairhybridflag>;

/// `command` makes a compute of this class. Two such, with one term each, check the flags' places.
template <class Class>
bool has_both_or_neither(LAMMPS* lmp, const Compute& compute, const std::string& command) {
  using Values = std::array<int, 3>;
  const auto read = [](const Compute& from) {
    const auto [pair, kspace, sub_style] = flags<Class>;
    return Values{from.*pair, from.*kspace, sub_style != nullptr ? from.*sub_style : 0};
  };
  const auto probe = [&](const char* term) {
    const std::string id = "PERIODIZE_PROBE";
    const Values values = read(*lmp->modify->add_compute(text(id, " all ", command, " ", term), 0));
    lmp->modify->delete_compute(id);
    return values;
  };
  const Values own = read(compute);
  return probe("pair") == Values{1, 0, 0} && probe("kspace") == Values{0, 1, 0} &&
         own[0] == own[1] && own[2] == 0;
}

}  // namespace

bool keeps_pair_with_kspace(LAMMPS* lmp, const Compute& compute) {
  const std::string style = plain_name(compute.style);
  if (style == "pe") return has_both_or_neither<ComputePE>(lmp, compute, style);
  if (style == "pe/atom") return has_both_or_neither<ComputePEAtom>(lmp, compute, style);
  if (style == "stress/atom") {
    return has_both_or_neither<ComputeStressAtom>(lmp, compute, style + " NULL");
  }
  if (style == "centroid/stress/atom") {
    return has_both_or_neither<Centroid>(lmp, compute, style + " NULL");
  }
  return starts_with(style, "pressure") &&
         has_both_or_neither<ComputePressure>(lmp, compute, "pressure NULL");
}

// The numbers behind the names are checked first, so that no stray pointer is followed.
std::string style_of(LAMMPS* lmp, const Dump* dump) {
  const bool fits = dump->igroup >= 0 && dump->igroup < 8 * static_cast<int>(sizeof(int)) &&
                    dump->groupbit == lmp->group->bitmask[dump->igroup] &&
                    lmp->output->get_dump_by_id(dump->id) == dump;
  return fits ? dump->style : "of unreadable style";
}

}  // namespace LAMMPS_NS::Periodize_NS
