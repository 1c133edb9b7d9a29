#include "charges/tip4p_sites.h"

#include <algorithm>
#include <cmath>

#include "angle.h"
#include "atom.h"
#include "bond.h"
#include "comm.h"
#include "common/atom_map.h"
#include "common/text.h"
#include "domain.h"
#include "error.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"
#include "pair/coulomb_parts.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

template <class Value>
Value parameter(LAMMPS* lmp, const CoulombPart& part, const char* name) {
  int dimensions = 0;
  const auto* value = static_cast<const Value*>(part.pair->extract(name, dimensions));
  if (value == nullptr) {
    lmp->error->all(FLERR, text("Kspace style periodize cannot find the TIP4P parameter ", name,
                                " of pair style ", part.style));
  }
  return *value;
}

template <class Style>
bool has_coefficients(const Style* style, int type, int types) {
  return style != nullptr && style->setflag != nullptr && type >= 1 && type <= types &&
         style->setflag[type] != 0;
}

}  // namespace

Tip4pSites::Model Tip4pSites::read_model(const CoulombPart& part) {
  const int bond_type = parameter<int>(lmp, part, "typeB");
  const int angle_type = parameter<int>(lmp, part, "typeA");
  if (!has_coefficients(force->bond, bond_type, atom->nbondtypes) ||
      !has_coefficients(force->angle, angle_type, atom->nangletypes)) {
    error->all(FLERR, text("Kspace style periodize needs the shape of TIP4P water. Set the ",
                           "bond_coeff and angle_coeff of the types that pair style ", part.style,
                           " names, and its pair_coeff"));
  }
  const auto offset = parameter<double>(lmp, part, "qdist");
  const double length = force->bond->equilibrium_distance(bond_type);
  const double angle = force->angle->equilibrium_angle(angle_type);

  // The pair style would ask for these ghosts itself, if it saw its real cutoff.
  const double reach = part.script_cutoff + offset + length + neighbor->skin;
  comm->cutghostuser = std::max(comm->cutghostuser, reach);
  return {parameter<int>(lmp, part, "typeO"), parameter<int>(lmp, part, "typeH"),
          0.5 * offset / (length * std::cos(0.5 * angle))};
}

bool Tip4pSites::configure(const std::vector<CoulombPart>& parts) {
  bool found = false;
  for (const CoulombPart& part : parts) {
    // A table has the flag only to be accepted beside a style that places the sites.
    const bool is_table = plain_name(part.style) == "table" && parts.size() > 1;
    if (part.pair->tip4pflag == 0 || is_table) continue;
    const Model model = read_model(part);
    if (found && (model.oxygen_type != model_.oxygen_type ||
                  model.hydrogen_share != model_.hydrogen_share)) {
      error->all(FLERR, text("Kspace style periodize supports one TIP4P model at a time. Give all ",
                             "tip4p sub-styles the same types and distance"));
    }
    model_ = model;
    found = true;
  }
  return found;
}

bool Tip4pSites::add_water(int oxygen) {
  const int first = index_of(*atom, atom->tag[oxygen] + 1);
  const int second = index_of(*atom, atom->tag[oxygen] + 2);
  if (first < 0 || second < 0 || atom->type[first] != model_.hydrogen_type ||
      atom->type[second] != model_.hydrogen_type) {
    return false;
  }
  waters_.push_back(
      {oxygen, domain->closest_image(oxygen, first), domain->closest_image(oxygen, second)});
  return true;
}

void Tip4pSites::rebuild(const std::vector<int>& partners) {
  waters_.clear();
  tagint broken = 0;
  const auto visit = [&](int i) {
    if (atom->type[i] == model_.oxygen_type && !add_water(i)) broken = atom->tag[i];
  };
  for (int i = 0; i < atom->nlocal; ++i) visit(i);
  owned_waters_ = waters_.size();
  std::vector<bool> visited(atom->nghost);
  for (const int j : partners) {
    if (j < atom->nlocal || visited[j - atom->nlocal]) continue;
    visited[j - atom->nlocal] = true;
    visit(j);
  }

  tagint any_broken = 0;
  MPI_Allreduce(&broken, &any_broken, 1, MPI_LMP_TAGINT, MPI_MAX, world);
  if (any_broken != 0) {
    error->all(FLERR, text("Kspace style periodize cannot find the hydrogens of TIP4P oxygen ",
                           any_broken, ". They must have the next two atom IDs and be in range"));
  }
}

const double* Tip4pSites::positions() {
  const double* const* x = atom->x;
  positions_.assign(x[0], x[0] + 3 * static_cast<std::size_t>(atom->nlocal + atom->nghost));
  for (const Water& water : waters_) {
    double* site = &positions_[3 * static_cast<std::size_t>(water.oxygen)];
    for (int a = 0; a < 3; ++a) {
      const double oxygen = x[water.oxygen][a];
      const double arms = (x[water.hydrogen][a] - oxygen) + (x[water.other_hydrogen][a] - oxygen);
      site[a] = oxygen + model_.hydrogen_share * arms;
    }
  }
  return positions_.data();
}

double* Tip4pSites::clear_forces() {
  // Never empty, because all ranks must ask the solver for the same results.
  forces_.assign(3 * static_cast<std::size_t>(atom->nlocal) + 1, 0.0);
  return forces_.data();
}

void Tip4pSites::add_forces_to_atoms() const {
  double* const* f = atom->f;
  for (std::size_t k = 0; k + 1 < forces_.size(); ++k) f[0][k] += forces_[k];
  for (std::size_t w = 0; w < owned_waters_; ++w) {
    const Water& water = waters_[w];
    for (int a = 0; a < 3; ++a) {
      const double share =
          model_.hydrogen_share * forces_[3 * static_cast<std::size_t>(water.oxygen) + a];
      f[water.oxygen][a] -= 2.0 * share;
      f[water.hydrogen][a] += share;
      f[water.other_hydrogen][a] += share;
    }
  }
}

void Tip4pSites::spread(double* values, int width) const {
  const auto row = [&](int i) { return values + static_cast<std::ptrdiff_t>(width) * i; };
  for (std::size_t w = 0; w < owned_waters_; ++w) {
    const Water& water = waters_[w];
    for (int c = 0; c < width; ++c) {
      const double share = model_.hydrogen_share * row(water.oxygen)[c];
      row(water.oxygen)[c] -= 2.0 * share;
      row(water.hydrogen)[c] += share;
      row(water.other_hydrogen)[c] += share;
    }
  }
}

}  // namespace LAMMPS_NS::Periodize_NS
