#include "src/solver/ranks/exchange.hpp"

namespace periodize {

using kernels::Device;
using kernels::Site;
using kernels::SiteField;

namespace {

constexpr int site_channel = 0;
constexpr int answer_channel = 1;

}  // namespace

SiteExchange::SiteExchange(Context& context, const Directory& directory)
    : context_(context),
      receivers_(directory.atoms.out.peers),
      senders_(directory.atoms.in.peers),
      first_received_(senders_.size() + 1),
      words_(static_cast<int>(receivers_.size() + 63) / 64),
      masks_(context.device, "periodize::destinations"),
      packer_(context.device, context.ranks.gpu_aware()),
      inbox_(context.device, "periodize::received_sites", context.ranks.gpu_aware()),
      answers_out_(context.device, "periodize::sent_fields", context.ranks.gpu_aware()),
      answers_in_(context.device, "periodize::received_fields", context.ranks.gpu_aware()) {
  const Parcels& out = directory.atoms.out;
  std::vector<std::uint64_t> masks(directory.leaves.by_slot.size() * words_);
  for (std::size_t peer = 0; peer < receivers_.size(); ++peer) {
    for (int k = out.first[peer]; k < out.first[peer + 1]; ++k) {
      masks[std::size_t{1} * out.slots[k] * words_ + peer / 64] |= std::uint64_t{1} << peer % 64;
    }
  }
  masks_.assign(masks);
}

void SiteExchange::share(kernels::Buffer<Site>& sites, kernels::Span<const int> homes,
                         const kernels::Frame& frame, const kernels::LeafTable& leaves) {
  if (receivers_.empty() && senders_.empty()) return;
  const auto timed = context_.stopwatch.time(Phase::mpi);
  Communicator& ranks = context_.ranks;
  const int peers = static_cast<int>(receivers_.size());
  const Site* packed =
      packer_.pack({sites.span(), homes}, frame, {leaves, masks_.span(), words_}, peers);
  const int* first = packer_.first();
  for (int p = 0; p < peers; ++p) {
    ranks.send(site_channel, receivers_[p], packed + first[p],
               (first[p + 1] - first[p]) * sizeof(Site));
  }

  for (std::size_t p = 0; p < senders_.size(); ++p) {
    const std::size_t count = ranks.incoming_bytes(site_channel, senders_[p]) / sizeof(Site);
    first_received_[p + 1] = first_received_[p] + static_cast<std::int64_t>(count);
  }
  const std::int64_t received = first_received_.back();
  inbox_.resize(received);
  for (std::size_t p = 0; p < senders_.size(); ++p) {
    ranks.receive(site_channel, senders_[p], inbox_.host() + first_received_[p],
                  (first_received_[p + 1] - first_received_[p]) * sizeof(Site));
  }
  ranks.finish_receiving(site_channel);
  Site* tail = sites.resize(homes.size + received, homes.size).data + homes.size;
  Device::copy_within(tail, inbox_.upload().data, received * sizeof(Site));
}

void SiteExchange::answer(kernels::Span<SiteField> fields) {
  if (receivers_.empty() && senders_.empty()) return;
  const auto timed = context_.stopwatch.time(Phase::mpi);
  Communicator& ranks = context_.ranks;
  const int* first = packer_.first();
  answers_in_.resize(first[receivers_.size()]);
  for (std::size_t p = 0; p < receivers_.size(); ++p) {
    ranks.receive(answer_channel, receivers_[p], answers_in_.host() + first[p],
                  (first[p + 1] - first[p]) * sizeof(SiteField));
  }

  const std::int64_t received = first_received_.back();
  Device::copy_within(answers_out_.resize(received).data, fields.data + fields.size - received,
                      received * sizeof(SiteField));
  const SiteField* answers = answers_out_.download();
  for (std::size_t p = 0; p < senders_.size(); ++p) {
    ranks.send(answer_channel, senders_[p], answers + first_received_[p],
               (first_received_[p + 1] - first_received_[p]) * sizeof(SiteField));
  }
  ranks.finish_receiving(answer_channel);
  packer_.add_answers(answers_in_.upload(), fields);
}

template <class Real>
RowExchange<Real>::Leg::Leg(Context& context, const Route& route, int channel)
    : route(route),
      channel(channel),
      slots_in(context.device, "periodize::received_slots"),
      inbox(context.device, "periodize::received_rows", context.ranks.gpu_aware()) {
  slots_in.assign(route.in.slots);
}

template <class Real>
RowExchange<Real>::RowExchange(Context& context, const std::vector<Route>& routes,
                               int first_channel)
    : context_(context),
      slots_out_(context.device, "periodize::sent_slots"),
      outbox_(context.device, "periodize::sent_rows", context.ranks.gpu_aware()) {
  std::vector<int> slots;
  for (const Route& route : routes) {
    legs_.emplace_back(context, route, first_channel++);
    slots.insert(slots.end(), route.out.slots.begin(), route.out.slots.end());
  }
  slots_out_.assign(slots);
}

template <class Real>
void RowExchange<Real>::start(const kernels::Expansions<Real>& rows) {
  if (context_.ranks.size() == 1) return;
  const auto timed = context_.stopwatch.time(Phase::mpi);
  const std::int64_t width = rows.width();
  const auto bytes = [&](const Parcels& parcels, std::size_t p) {
    return (parcels.first[p + 1] - parcels.first[p]) * width * sizeof(Real);
  };
  for (Leg& leg : legs_) {
    const Parcels& in = leg.route.in;
    leg.inbox.resize(leg.slots_in.span().size * width);
    for (std::size_t p = 0; p < in.peers.size(); ++p) {
      context_.ranks.receive(leg.channel, in.peers[p], leg.inbox.host() + in.first[p] * width,
                             bytes(in, p));
    }
  }
  if (slots_out_.span().size == 0) return;
  kernels::pack_rows<Real>(rows.values, rows.width(), slots_out_.span(),
                           outbox_.resize(slots_out_.span().size * width));
  const Real* packed = outbox_.download();
  for (const Leg& leg : legs_) {
    const Parcels& out = leg.route.out;
    for (std::size_t p = 0; p < out.peers.size(); ++p) {
      context_.ranks.send(leg.channel, out.peers[p], packed + out.first[p] * width, bytes(out, p));
    }
    packed += out.first.back() * width;
  }
}

template <class Real>
void RowExchange<Real>::finish(const kernels::Expansions<Real>& rows, int route) {
  Leg& leg = legs_[route];
  if (leg.route.in.peers.empty()) return;
  const auto timed = context_.stopwatch.time(Phase::mpi);
  context_.ranks.finish_receiving(leg.channel);
  kernels::unpack_rows<Real>(leg.inbox.upload(), rows.width(), leg.slots_in.span(), rows.values);
}

template class RowExchange<float>;
template class RowExchange<double>;

}  // namespace periodize
