#include "charges/point_charges.h"

#include "atom.h"
#include "neighbor.h"
#include "pair/pair_link.h"
#include "seam/masks.h"

namespace LAMMPS_NS::Periodize_NS {

bool PointCharges::configure(double g_ewald) {
  const Mode mode = pair_.mode();
  has_sites_ = tip4p_.configure(pair_.parts().all());
  excludes_ = has_special_pairs(lmp) && (mode == Mode::solver || mode == Mode::kept_softened ||
                                         pair_.choice().scale_is_for_all);
  restores_ = pair_.choice().restores_excluded;
  restored_.configure(g_ewald, pair_.parts().longest_cutoff());
  need_host_ = has_sites_ || restores_ || mode == Mode::kept_softened ||
               (excludes_ && SpecialPairs::may_be_long(lmp, pair_.parts().longest_cutoff()));
  special_.forget_deleted();
  neighbor_builds_.reset();
  return has_sites_;
}

// Whatever reorders atoms or changes bonds must also rebuild the neighbor lists. Their counter
// alone would not do, as each frame of a rerun sets it back to zero.
void PointCharges::follow_topology(bool positions_on_host,
                                   const std::function<void(unsigned)>& sync,
                                   const ListOnDevice& list_on_device) {
  if (!excludes_ && !has_sites_ && !restores_) return;
  if (neighbor->ago != 0 && neighbor_builds_ == neighbor->ncalls) return;
  neighbor_builds_ = neighbor->ncalls;
  device_pairs_ = {};
  if (!positions_on_host && !need_host_ && list_on_device(device_pairs_)) return;

  using Images = SpecialPairs::Images;
  Images images = positions_on_host ? Images::as_lammps : Images::any;
  // A far image of a TIP4P oxygen may lie where its hydrogens have no ghosts.
  if (has_sites_ || pair_.mode() == Mode::kept_softened) images = Images::closest;
  sync(Mask::tags | Mask::special | Mask::charges | Mask::types |
       (images == Images::any ? 0 : Mask::positions));
  if (excludes_) special_.rebuild(images);
  if (restores_) {
    sync(Mask::positions | Mask::groups | Mask::molecules);
    restored_.rebuild();
  }
  if (!has_sites_) return;
  std::vector<int> partners;
  if (excludes_) partners = special_.partners();
  if (restores_) {
    partners.insert(partners.end(), restored_.partners().begin(), restored_.partners().end());
  }
  tip4p_.rebuild(partners);
}

periodize::Atoms PointCharges::atoms(bool with_exclusions) {
  periodize::Atoms atoms;
  atoms.count = atom->nlocal;
  atoms.positions = has_sites_ ? tip4p_.positions() : atom->x[0];
  atoms.charges = atom->q;
  if (excludes_ && with_exclusions) {
    atoms.exclusions = device_pairs_.on_device ? device_pairs_ : special_.exclusions();
  }
  if (restores_ || atoms.exclusions.first != nullptr) atoms.ghosts = atom->nghost;
  return atoms;
}

double* PointCharges::begin_forces() {
  return has_sites_ ? tip4p_.clear_forces() : atom->f[0];
}

void PointCharges::correct(const periodize::Atoms& atoms, const periodize::Request& request,
                           bool split, bool sum_totals, periodize::Totals& totals) const {
  if (split && restores_) restored_.add(atoms, request, sum_totals, totals);
  if (atoms.exclusions.first == nullptr || atoms.exclusions.on_device) return;
  special_.scale_long_pairs(atoms, request, sum_totals, totals);
  if (pair_.mode() == Mode::kept_softened) {
    special_.give_back(pair_.parts().all(), atoms, request, sum_totals, totals);
  }
}

void PointCharges::finish_forces() const {
  if (has_sites_) tip4p_.add_forces_to_atoms();
}

void PointCharges::finish_values(double* values, int width) const {
  if (has_sites_) tip4p_.spread(values, width);
}

}  // namespace LAMMPS_NS::Periodize_NS
