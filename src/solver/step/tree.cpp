#include "src/solver/step/tree.hpp"

#include "src/solver/common/levels.hpp"

namespace periodize {

using kernels::Relation;
using kernels::Translation;

template <class Real>
Tree<Real>::Tier::Tier(Context& context, const kernels::Level& level, const LevelCells& cells,
                       int depth)
    : owned(cells.owned),
      radius(depth == 0 ? 1 : std::sqrt(level.squared_radius(level.box(central_cell(level))))),
      keys(context.device, "periodize::cell_keys"),
      table(context.device, "periodize::cell_table"),
      storage(context.device, "periodize::expansions"),
      multipoles{{}, level.order},
      locals{{}, level.order},
      children(context.device),
      cousins(context.device),
      parent(context.device),
      up(context, cells.up, SiteExchange::channels + 3 * depth),
      across(context, cells.across, SiteExchange::channels + 3 * depth + 1),
      down(context, cells.down, SiteExchange::channels + 3 * depth + 2) {
  keys.assign(cells.keys);
  table.assign(cells.table);
  const std::int64_t all = keys.span().size * multipoles.width();
  const std::int64_t with_locals = depth == 0 ? std::int64_t{owned} * locals.width() : all;
  multipoles.values = storage.resize(all + with_locals).part(0, all);
  locals.values = storage.span().part(all, with_locals);
}

template <class Real>
Tree<Real>::Tree(Context& context, const std::vector<kernels::Level>& shapes,
                 const Directory& directory, const OperatorTables<Real>& tables,
                 const FarOperator* far)
    : context_(context),
      kernels_{context.device.variant()},
      tables_(tables),
      far_(far),
      virials_(context.device, "periodize::virials") {
  for (std::size_t depth = 0; depth < shapes.size(); ++depth) {
    Tier& tier = tiers_.emplace_back(context, shapes[depth], directory.levels[depth], depth);
    for (int a = 0; a < 3; ++a) {
      const kernels::Axis& axis = shapes[depth].axes[a];
      if (axis.count == 1) tier.images *= mean_width(axis) / shapes[0].axes[a].count;
    }
    tier.first_virial = first_far_virial_;
    first_far_virial_ += tier.owned;
  }
  for (std::size_t depth = 0; depth < shapes.size(); ++depth) {
    Tier& tier = tiers_[depth];
    const auto request = [&](Relation relation, std::size_t other, std::size_t sources) {
      return kernels::ListRequest{relation,
                                  shapes[depth],
                                  shapes[other],
                                  tier.keys.span().part(0, tier.owned),
                                  {tiers_[sources].table.span()}};
    };
    if (depth > 0) tier.children.build(request(Relation::children, depth - 1, depth - 1));
    if (depth + 1 == shapes.size()) {
      tier.cousins.build(request(Relation::ring, depth, depth));
    } else {
      tier.cousins.build(request(Relation::cousins, depth + 1, depth));
      tier.parent.build(request(Relation::parent, depth + 1, depth + 1));
    }
  }
  near_.emplace(context.device, shapes[0], directory.levels[0], tiers_[0].keys.span(), leaves());
}

template <class Real>
void Tree<Real>::sum(kernels::PairJob<Real> pairs, kernels::Span<double> virial) {
  leaf_ = pairs.frame.leaf;
  const int far_rows = far_ != nullptr ? far_->order() * far_->order() : 0;
  virials_.zeros(virial.size > 0 ? 6 * std::int64_t{first_far_virial_ + far_rows} : 0);

  upward(pairs.copies);
  {  // The multipoles travel meanwhile.
    const auto timed = context_.watch.time(Phase::p2p);
    pairs.virials = virials(0, owned_leaves());
    near_->sum(kernels_, pairs);
  }
  across();
  far_field();
  downward(pairs.copies);
  if (virial.size > 0) kernels::sum_virials({virials_.span()}, virial);
}

template <class Real>
void Tree<Real>::upward(const kernels::Copies<Real>& copies) {
  {
    const auto timed = context_.watch.time(Phase::p2m);
    kernels_.p2m({copies, tables_.recurrence(), tiers_[0].multipoles, {}}, owned_leaves());
  }
  const auto timed = context_.watch.time(Phase::m2m);
  for (std::size_t depth = 0; depth + 1 < tiers_.size(); ++depth) {
    Tier& tier = tiers_[depth];
    tier.up.start(tier.multipoles);
    tier.across.start(tier.multipoles);
    tier.up.finish(tier.multipoles);
    translate(Translation::m2m, depth + 1);
  }
}

template <class Real>
void Tree<Real>::across() {
  const auto timed = context_.watch.time(Phase::m2l);
  for (std::size_t depth = 0; depth + 1 < tiers_.size(); ++depth) {
    tiers_[depth].across.finish(tiers_[depth].multipoles);
    translate(Translation::m2l, depth);
  }
}

template <class Real>
void Tree<Real>::far_field() {
  const auto timed = context_.watch.time(Phase::far);
  const Tier& root = tiers_.back();
  translate(Translation::m2l, tiers_.size() - 1);
  if (far_ == nullptr || root.owned == 0) return;
  kernels::FarFieldJob<Real> job = far_->job<Real>();
  job.multipole = root.multipoles;
  job.local = root.locals;
  job.virials = virials(first_far_virial_, job.order * job.order);
  job.virial_weight = 1 / root.images;
  kernels::add_far_field(job);
}

template <class Real>
void Tree<Real>::downward(const kernels::Copies<Real>& copies) {
  for (std::size_t depth = tiers_.size() - 1; depth > 0; --depth) {
    const auto timed = context_.watch.time(Phase::l2l);
    tiers_[depth].down.start(tiers_[depth].locals);
    tiers_[depth].down.finish(tiers_[depth].locals);
    translate(Translation::l2l, depth - 1);
  }
  const auto timed = context_.watch.time(Phase::l2p);
  kernels_.l2p({copies, tables_.recurrence(), tiers_[0].locals, virials(0, owned_leaves())},
               owned_leaves());
}

/// Into the owned cells of one tier.
template <class Real>
void Tree<Real>::translate(Translation kind, std::size_t depth) {
  const Tier& tier = tiers_[depth];
  const bool m2m = kind == Translation::m2m;
  const bool m2l = kind == Translation::m2l;
  const Tier& from = tiers_[m2m ? depth - 1 : (m2l ? depth : depth + 1)];
  // A cell that has several places in its parent gets the mean of their fields.
  const double places = depth + 1 < tiers_.size() ? tiers_[depth + 1].images / tier.images : 1;
  kernels_.translate({kind, (m2m ? tier.children : (m2l ? tier.cousins : tier.parent)).view(),
                      tables_.translation(), m2m || m2l ? from.multipoles : from.locals,
                      m2m ? tier.multipoles : tier.locals, tier.multipoles, leaf_,
                      Real(from.radius), Real(tier.radius), Real(m2m ? 1 : 1 / places),
                      virials(tier.first_virial, m2m ? 0 : tier.owned),
                      // Each M2L link is listed at both ends, and L2L stands for M2M too.
                      (m2l ? 0.5 : 1) / tier.images},
                     tier.owned);
}

template <class Real>
kernels::Virials Tree<Real>::virials(int first, int count) const {
  if (virials_.span().size == 0) return {};
  return {virials_.span().part(6 * std::int64_t{first}, 6 * std::int64_t{count})};
}

template class Tree<float>;
template class Tree<double>;

}  // namespace periodize
