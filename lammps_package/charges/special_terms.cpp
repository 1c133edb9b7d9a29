#include "charges/special_terms.h"

#include "atom.h"
#include "common/hidden_pairs.h"
#include "force.h"
#include "pair.h"
#include "pair/coulomb_parts.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

bool uses_table(const Pair& pair, double square) {
  return pair.ncoultablebits != 0 && pair.rtable != nullptr && square > pair.tabinnersq;
}

/// What the CORESHELL and DRUDE packages compute for a special pair without their tables. The large
/// terms cancel only if each constant is the one that they use.
UnitPair softened_term(double g, double weight, double square) {
  constexpr double softening = 1e-6;
  square += 1e-20;
  const double r = std::sqrt(square) + softening;
  double erfc = 0.0;
  double slope = 0.0;
  if (const double x = g * r; x < 30.0) {
    const double t = 1.0 / (1.0 + 0.995473818 * x);
    double series = 0.0;
    for (const double coefficient : {0.114652755, -0.00580844129, -0.00888822059, -0.137203639,
                                     -0.257839507, -0.1335096380159268, 1.0}) {
      series = series * (1.0 - t) + coefficient;
    }
    erfc = t * series * std::exp(-x * x);
    slope = 1.12837917 * x * std::exp(-x * x);
  }
  return {(erfc - (1.0 - weight)) / r,
          (erfc + slope - (1.0 - weight)) / r / (square + softening * softening)};
}

UnitPair bare_term(double factor, double square) {
  const double energy = factor / std::sqrt(square);
  return {energy, energy / square};
}

}  // namespace

int SpecialTerms::count() const {
  return atom->nlocal;
}

const CoulombPart* SpecialTerms::seen_by(int i, int j) const {
  if (HiddenPairs(lmp).have(i, j)) return nullptr;
  const CoulombPart* const part = parts_.between(i, j);
  return part != nullptr && computes(*part) ? part : nullptr;
}

void SpecialTerms::scale_long_pairs(double scale, HalfPairSum& sum) const {
  const periodize::Exclusions all = pairs_.all();
  for (const auto [i, entry] : pairs_.long_pairs()) {
    const CoulombPart* const part = parts_.between(i, all.partner[entry]);
    const double cutoff = part != nullptr ? part->cutoff : HUGE_VAL;
    sum.add(i, all.partner[entry], scale, [&, weight = all.weight[entry]](double square) {
      return square < cutoff * cutoff ? bare_term(weight - 1.0, square) : UnitPair{};
    });
  }
}

// The pair style knows nothing of the kspace scale, so neither do these two.
void SpecialTerms::cancel_pair_style(double g, HalfPairSum& sum) const {
  for_each_seen([&](int i, int j, double weight, const CoulombPart& part) {
    sum.add(i, j, -force->qqrd2e, [&](double square) {
      const bool is_blank = part.pair->tabinnersq < 0.0 && uses_table(*part.pair, square);
      if (is_blank || square >= part.cutoff * part.cutoff) return UnitPair{};
      const bool softened = part.rule.softened && !uses_table(*part.pair, square);
      return softened ? softened_term(g, weight, square) : bare_term(weight - 1.0, square);
    });
  });
}

void SpecialTerms::mend_pair_style(double g, HalfPairSum& sum) const {
  for_each_seen([&](int i, int j, double weight, const CoulombPart& part) {
    if (!part.rule.softened) return;
    sum.add(i, j, force->qqrd2e, [&](double square) {
      if (square >= part.cutoff * part.cutoff || uses_table(*part.pair, square)) return UnitPair{};
      const UnitPair exact = real_space_term(g, weight, square);
      const UnitPair theirs = softened_term(g, weight, square);
      return UnitPair{exact.energy - theirs.energy,
                      exact.force_over_distance - theirs.force_over_distance};
    });
  });
}

}  // namespace LAMMPS_NS::Periodize_NS
