#include "pair/coulomb_parts.h"

#include <algorithm>
#include <numeric>

#include "atom.h"
#include "common/text.h"
#include "error.h"
#include "force.h"
#include "pair.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

[[noreturn]] void refuse(Error* error, const PairPart& part, const std::string& reason) {
  error->all(FLERR, text("Kspace style periodize cannot be used with pair style ", part.style, ": ",
                         reason));
}

double* const* scales_of(const CoulombPart& part) {
  int dimensions = 0;
  auto* const* scales = static_cast<double**>(part.pair->extract("scale", dimensions));
  return dimensions == 2 ? scales : nullptr;
}

}  // namespace

void CoulombParts::collect(const std::set<std::string>& vouched, bool like_ewald) {
  parts_.clear();
  stranger_.clear();
  std::vector<CoulombPart> others;
  for (const PairPart& found : pair_parts(lmp)) {
    CoulombPart part{found, rule_for(found.style, *found.pair, vouched)};
    const PairRole role = part.rule.role;
    if (!part.rule.refusal.empty()) refuse(error, part, part.rule.refusal);
    if (role == PairRole::no_coulomb) continue;
    if (role == PairRole::own_sum || role == PairRole::own_charges || role == PairRole::unknown) {
      others.push_back(part);
      continue;
    }
    int dimensions = 0;
    auto* cutoff = static_cast<double*>(part.pair->extract("cut_coul", dimensions));
    if (cutoff != nullptr && dimensions == 0) {
      part.cutoff = cutoff;
      part.script_cutoff = *cutoff;
    } else {
      part.rule.role = PairRole::needs_split;
    }
    part.script_table_bits = part.pair->ncoultablebits;
    parts_.push_back(part);
  }
  for (const CoulombPart& part : others) check_beside_ewald(part, like_ewald);
}

// Beside a real-space term, the script was written for an Ewald sum, and means what that gives.
// Alone, a style may be the script's whole model of the charges.
void CoulombParts::check_beside_ewald(const CoulombPart& part, bool like_ewald) {
  const std::string twice = "it has a Coulomb term of its own, which would count twice. ";
  const std::string vouch = text("say so with: kspace_modify nocoul ", plain_name(part.style));
  if (!can_split()) {
    if (part.rule.role == PairRole::unknown) {
      refuse(error, part, "it is not known to be free of Coulomb terms. If it is, " + vouch);
    }
    refuse(error, part,
           twice + (part.rule.role == PairRole::own_charges
                        ? "If the atoms' charges are meant to act as well, " + vouch
                        : "Use a coul/long style, or one without Coulomb such as lj/cut"));
  }
  if (part.rule.role == PairRole::unknown) stranger_ = part.style;
  if (part.rule.role != PairRole::own_sum || like_ewald) return;
  const std::vector<int> types = charged_types();
  for (const int i : types) {
    if (std::any_of(types.begin(), types.end(), [&](int j) { return part.covers(i, j); })) {
      refuse(error, part, twice + "If that is meant, split ewald gives what PPPM does");
    }
  }
}

double CoulombParts::longest_cutoff() const {
  double longest = 0.0;
  for (const CoulombPart& part : parts_) longest = std::max(longest, part.script_cutoff);
  return longest;
}

bool CoulombParts::can_split() const {
  return find([](auto& part) { return has_real_space_term(*part.pair); }) != nullptr;
}

bool CoulombParts::are_softened() const {
  return find([](auto& part) { return part.rule.softening > 0.0; }) != nullptr;
}

bool CoulombParts::charges_may_overlap() const {
  return find([](auto& part) { return part.rule.smeared; }) != nullptr;
}

std::vector<int> CoulombParts::charged_types() const {
  std::vector<int> charged(atom->ntypes + 1, 0);
  for (int i = 0; i < atom->nlocal; ++i) {
    if (atom->q[i] != 0.0) charged[atom->type[i]] = 1;
  }
  MPI_Allreduce(MPI_IN_PLACE, charged.data(), atom->ntypes + 1, MPI_INT, MPI_MAX, world);
  std::vector<int> types;
  for (int type = 1; type <= atom->ntypes; ++type) {
    if (charged[type] != 0) types.push_back(type);
  }
  return types;
}

std::string CoulombParts::uneven_coverage(bool uncharged_types_too) const {
  // Under hybrid/molecular the two sub-styles divide the pairs by molecule, and not by type.
  if (parts_.empty() || parts_.front().hybrid == nullptr ||
      plain_name(force->pair_style) == "hybrid/molecular") {
    return "";
  }
  std::vector<int> types(atom->ntypes);
  std::iota(types.begin(), types.end(), 1);
  if (!uncharged_types_too) types = charged_types();
  for (const int i : types) {
    for (const int j : types) {
      // Sub-styles of one name all seem to cover what any does, so their own coefficients decide.
      const auto [low, high] = std::minmax(i, j);
      std::set<std::string> names;
      int with_coefficients = 0;
      for (const CoulombPart& part : parts_) {
        if (!part.covers(i, j)) continue;
        names.insert(part.style);
        with_coefficients += part.pair->allocated != 0 ? part.pair->setflag[low][high] : 0;
      }
      const int count = std::max(static_cast<int>(names.size()), with_coefficients);
      if (count != 1) {
        return text("there are ", count, " Coulomb sub-styles between the ",
                    uncharged_types_too ? "" : "charged ", "atom types ", i, " and ", j);
      }
    }
  }
  return "";
}

// Only the energy of a pair shows whether its pair_coeff has switched the Coulomb term off.
bool CoulombParts::smearing_is_off() const {
  if (!charges_may_overlap()) return false;
  const std::vector<int> types = charged_types();
  const int charge = static_cast<int>(
      std::find_if(atom->q, atom->q + atom->nlocal, [](double q) { return q != 0.0; }) - atom->q);
  const auto is_bare = [&](const CoulombPart& part, int i, int j) {
    const double distance = 1e-3 * part.script_cutoff;
    double unused = 0.0;
    return part.rule.smeared && part.covers(i, j) && part.pair->cutsq[i][j] > 0.0 &&
           part.pair->single(charge, charge, i, j, distance * distance, 1.0, 0.0, unused) == 0.0;
  };
  int bare = 0;
  for (const int i : types) {
    for (const int j : types) {
      if (charge == atom->nlocal) continue;
      if (find([&](auto& part) { return is_bare(part, i, j); }) != nullptr) bare = 1;
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &bare, 1, MPI_INT, MPI_MAX, world);
  return bare != 0;
}

bool CoulombParts::have_scale() const {
  return find([](auto& part) { return part.pair->allocated != 0 && scales_of(part); }) != nullptr;
}

const CoulombPart* CoulombParts::scaled_part(double allowed) const {
  return find([&](const CoulombPart& part) {
    const auto* scales = part.pair->allocated != 0 ? scales_of(part) : nullptr;
    for (int i = 1; scales != nullptr && i <= atom->ntypes; ++i) {
      for (int j = i; j <= atom->ntypes; ++j) {
        if (part.pair->setflag[i][j] != 0 && scales[i][j] != 1.0 && scales[i][j] != allowed) {
          return true;
        }
      }
    }
    return false;
  });
}

}  // namespace LAMMPS_NS::Periodize_NS
