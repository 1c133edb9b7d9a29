// The messages of a step. They go only to the peers that the directory names.
#pragma once

#include <deque>

#include "kokkos_kernels/atoms/packing.hpp"
#include "kokkos_kernels/expansions/jobs.hpp"
#include "src/solver/common/context.hpp"
#include "src/solver/ranks/directory.hpp"

namespace periodize {

/// Sends sites to the ranks that need them, and brings back the fields that those find.
class SiteExchange {
 public:
  static constexpr int channels = 2;

  SiteExchange(Context& context, const Directory& directory);

  /// Appends the received sites to this rank's own.
  void share(kernels::Buffer<kernels::Site>& sites, kernels::Span<const int> homes,
             const kernels::Frame& frame, const kernels::LeafTable& leaves);
  /// `fields` has an entry for each site, the received ones last.
  void answer(kernels::Span<kernels::SiteField> fields);

 private:
  Context& context_;
  std::vector<int> receivers_, senders_;
  std::vector<std::int64_t> first_received_;
  int words_;
  kernels::Buffer<std::uint64_t> masks_;
  kernels::SitePacker packer_;
  kernels::Mirrored<kernels::Site> inbox_;
  kernels::Mirrored<kernels::SiteField> answers_out_, answers_in_;
};

/// Copies expansions along routes that start at the same moment, so that a GPU packs them in one
/// launch and is waited for once. Other work may go on between `start` and `finish`.
template <class Real>
class RowExchange {
 public:
  /// Each route has a channel of its own, from `first_channel` on.
  RowExchange(Context& context, const std::vector<Route>& routes, int first_channel);

  void start(const kernels::Expansions<Real>& rows);
  /// Waits for the rows of the route with this index, and writes them to their slots.
  void finish(const kernels::Expansions<Real>& rows, int route = 0);

 private:
  struct Leg {
    Leg(Context& context, const Route& route, int channel);

    Route route;
    int channel;
    kernels::Buffer<int> slots_in;
    kernels::Mirrored<Real> inbox;
  };

  Context& context_;
  std::deque<Leg> legs_;
  kernels::Buffer<int> slots_out_;  ///< the slots of all routes, one after the other
  kernels::Mirrored<Real> outbox_;
};

}  // namespace periodize
