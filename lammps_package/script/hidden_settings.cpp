#include "script/hidden_settings.h"

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "common/text.h"
#include "compute.h"
#include "lammps.h"
#include "library.h"
#include "modify.h"
#include "pointers.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

// The first members of the computes pe and pe/atom, of the two stress/atom, and of pressure.
struct EnergyLayout : Compute {
  int pair;
  std::array<int, 4> bonded;
  int kspace;
};
struct StressLayout : Compute {
  int kinetic, pair;
  std::array<int, 4> bonded;
  int kspace;
};
struct PressureLayout : Compute {
  std::array<double, 3> constants;
  std::array<int, 2> counts;
  std::array<void*, 4> sources;
  std::array<double, 6> virial;
  int one_sub_style;
  void* sub_style;
  int kinetic, pair;
  std::array<int, 4> bonded;
  int fixes, kspace;
};

template <class Layout>
int read(const Compute& compute, int Layout::*member) {
  return compute.*static_cast<int Compute::*>(member);
}

/// Makes a compute with one term, and says whether the layout shows that term.
template <class Layout>
bool shows_term(LAMMPS* lmp, std::vector<std::string> words, const std::string& term) {
  words.insert(words.begin(), {"PERIODIZE_PROBE", "all"});
  words.push_back(term);
  std::vector<char*> arguments;
  arguments.reserve(words.size());
  for (std::string& word : words) arguments.push_back(word.data());
  const auto create = lmp->modify->compute_map->at(words[2]);
  const std::unique_ptr<Compute> probe(
      create(lmp, static_cast<int>(arguments.size()), arguments.data()));
  return read(*probe, &Layout::pair) == static_cast<int>(term == "pair") &&
         read(*probe, &Layout::kspace) == static_cast<int>(term == "kspace");
}

template <class Layout>
bool has_both_or_neither(LAMMPS* lmp, const Compute& compute,
                         const std::vector<std::string>& words) {
  return shows_term<Layout>(lmp, words, "pair") && shows_term<Layout>(lmp, words, "kspace") &&
         read(compute, &Layout::pair) == read(compute, &Layout::kspace);
}

/// The public members of class Respa. The library interface gives the address of the first.
struct RespaLayout {
  int levels;
  double* steps;
  int* loops;
  std::array<double, 4> cutoffs;
  std::array<int, 4> bonded_levels;
  int pair_level, kspace_level, inner_level;
};

struct DumpLayout : Pointers {
  char* id;
  char* style;
};

}  // namespace

bool keeps_pair_with_kspace(LAMMPS* lmp, const Compute& compute) {
  const std::string style = plain_name(compute.style);
  if (starts_with(style, "pressure")) {
    return has_both_or_neither<PressureLayout>(lmp, compute, {"pressure", "NULL"}) &&
           read(compute, &PressureLayout::one_sub_style) == 0;
  }
  if (ends_with(style, "stress/atom")) {
    return has_both_or_neither<StressLayout>(lmp, compute, {style, "NULL"});
  }
  return has_both_or_neither<EnergyLayout>(lmp, compute, {style});
}

bool respa_has_inner_level(LAMMPS* lmp) {
  if (!starts_with(lmp->update->integrate_style, "respa")) return false;
  const auto* levels = static_cast<const char*>(lammps_extract_global(lmp, "respa_levels"));
  if (levels == nullptr) return true;
  // The first member may fill a gap at the end of the base class, which leaves no gap behind it.
  const char* start = levels - reinterpret_cast<std::uintptr_t>(levels) % alignof(RespaLayout);
  RespaLayout respa{};
  std::memcpy(&respa, start, sizeof respa);
  const bool as_expected = respa.steps == lammps_extract_global(lmp, "respa_dt");
  return !as_expected || respa.inner_level != -1;
}

std::string style_of(Dump* dump) {
  const auto& base = *reinterpret_cast<const Pointers*>(dump);
  return base.*static_cast<char * Pointers::*>(&DumpLayout::style);
}

}  // namespace LAMMPS_NS::Periodize_NS
