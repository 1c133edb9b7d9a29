#include "charges/point_charges.h"

#include <algorithm>

#include "atom.h"
#include "common/text.h"
#include "error.h"
#include "force.h"
#include "neighbor.h"
#include "pair/coulomb_parts.h"
#include "seam/masks.h"

namespace LAMMPS_NS::Periodize_NS {

bool PointCharges::configure(const WayChoice& choice, double g_ewald) {
  choice_ = choice;
  g_ewald_ = g_ewald;
  has_sites_ = tip4p_.configure(parts_.all());
  special_.configure(parts_.shortest_cutoff() - (has_sites_ ? 2.0 * tip4p_.offset() : 0.0));
  take_special_weights();
  return has_sites_;
}

std::array<double, 6> PointCharges::special_weights() const {
  std::array<double, 6> weights{};
  std::copy_n(force->special_lj + 1, 3, std::copy_n(force->special_coul + 1, 3, weights.begin()));
  return weights;
}

void PointCharges::take_special_weights() {
  weights_ = special_weights();
  const bool any_special = has_special_pairs(lmp, force->special_coul);
  excludes_ = any_special && choice_.scales_special_pairs;
  const bool mends = any_special && choice_.mends_close_pairs;
  corrects_pair_style_ = mends || (choice_.way == Way::muted && excludes_);
  lists_special_ =
      excludes_ || mends || (!choice_.resting.empty() && has_special_pairs(lmp, force->special_lj));
  neighbor_builds_.reset();
}

// Whatever reorders atoms or changes bonds must also rebuild the neighbor lists. Their counter
// alone would not do, as each frame of a rerun sets it back to zero.
bool PointCharges::follow_topology(bool may_use_device) {
  // The pair style reads special_bonds in each step, so a change counts even before `run pre no`.
  if (weights_ != special_weights()) {
    if (choice_.way == Way::fast && !choice_.scales_special_pairs) {
      error->all(FLERR, text("Kspace style periodize cannot follow this change of special_bonds. ",
                             "The next run must have pre yes"));
    }
    take_special_weights();
  }
  if (neighbor->ago != 0 && neighbor_builds_ == neighbor->ncalls) {
    if (lists_are_on_host() && special_.safe_length() == 0.0) {
      arrays_.sync_to_host(Mask::positions);
      special_.follow();
    }
    return false;
  }
  neighbor_builds_ = neighbor->ncalls;
  device_coulomb_ = device_other_ = {};
  if (!lists_special_ && !has_sites_) return true;
  if (may_use_device && !need_host() && special_.safe_length() > 0.0 &&
      arrays_.list_special_pairs(special_.safe_length(), device_coulomb_, device_other_)) {
    return true;
  }
  arrays_.sync_to_host(Mask::tags | Mask::special | Mask::charges | Mask::types | Mask::positions);
  if (lists_special_) special_.rebuild();
  if (has_sites_) tip4p_.rebuild(lists_special_ ? special_.partners() : std::vector<int>{});
  return true;
}

periodize::Atoms PointCharges::atoms(bool whole) {
  periodize::Atoms atoms;
  atoms.count = atom->nlocal;
  atoms.positions = has_sites_ ? tip4p_.positions() : atom->x[0];
  atoms.charges = atom->q;
  if (excludes_ && whole) {
    atoms.exclusions = lists_are_on_host() ? special_.coulomb() : device_coulomb_;
  }
  if (lists_special_) atoms.ghosts = atom->nghost;
  return atoms;
}

periodize::Exclusions PointCharges::other_special_pairs() const {
  return lists_are_on_host() ? special_.other() : device_other_;
}

double* PointCharges::begin_forces() {
  return has_sites_ ? tip4p_.clear_forces() : atom->f[0];
}

void PointCharges::correct(const periodize::Atoms& atoms, const periodize::Request& request,
                           bool whole, bool sum_totals, periodize::Totals& totals) const {
  if (!whole || !excludes_ || !lists_are_on_host()) return;
  HalfPairSum sum(atoms, request);
  terms_.scale_long_pairs(request.scale, sum);
  if (sum_totals) add_over_ranks(world, sum.own, totals);
}

periodize::Totals PointCharges::correct_pair_style(const periodize::Atoms& atoms,
                                                   const periodize::Request& request) const {
  arrays_.sync_to_host(Mask::groups | Mask::molecules | Mask::types);
  HalfPairSum sum(atoms, request);
  choice_.way == Way::muted ? terms_.cancel_pair_style(g_ewald_, sum)
                            : terms_.mend_pair_style(g_ewald_, sum);
  return sum.own;
}

void PointCharges::finish_forces() const {
  if (has_sites_) tip4p_.add_forces_to_atoms();
}

void PointCharges::finish_values(double* values, int width) const {
  if (has_sites_) tip4p_.spread(values, width);
}

std::vector<double> PointCharges::all_positions() const {
  if (has_sites_) return tip4p_.all_positions();
  return {atom->x[0], atom->x[0] + 3 * std::ptrdiff_t{atom->nlocal + atom->nghost}};
}

}  // namespace LAMMPS_NS::Periodize_NS
