// The links that a batch translates. PieceBatch and RegisterBatch both start from this.
#pragma once

#include "kokkos_kernels/expansions/translation.hpp"
#include "kokkos_kernels/gpu/team.hpp"
#include "kokkos_kernels/gpu/team_tables.hpp"

namespace periodize::kernels {

template <class Real>
class LinkRange {
 public:
  /// The links are those from `first` on, one for each lane and not beyond `end`.
  PERIODIZE_INLINE LinkRange(const ThreadTeam& team, const TranslationJob<Real>& job,
                             const PieceTables<Real>& tables, int first, int end)
      : team_(team),
        job_(job),
        tables_(tables),
        in_order_(job.links.links[first].order),
        out_order_(result_order(job, in_order_)),
        first_(first),
        end_(end) {}

  PERIODIZE_INLINE int out_order() const { return out_order_; }

 protected:
  /// An idle lane gets a link of order 0.
  PERIODIZE_INLINE Link fetch_link(int lane) const {
    Link link = job_.links.links[first_ + lane < end_ ? first_ + lane : first_];
    if (first_ + lane >= end_ || job_.skips(link)) link.order = 0;
    return link;
  }

  const ThreadTeam& team_;
  const TranslationJob<Real>& job_;
  const PieceTables<Real>& tables_;
  int in_order_, out_order_;
  int first_, end_;
};

}  // namespace periodize::kernels
