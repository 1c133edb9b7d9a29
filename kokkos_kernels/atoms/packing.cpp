#include "kokkos_kernels/atoms/packing.hpp"

#include "kokkos_kernels/device/bucket_sort.hpp"

namespace periodize::kernels {
namespace {

/// Sites that do not fit into `packed` are only counted.
struct RouteSites {
  static constexpr const char* label = "periodize::route_sites";
  SiteArrays in;
  Frame frame;
  Destinations destinations;
  Span<Site> packed;
  Span<int> origins;

  KOKKOS_INLINE_FUNCTION std::uint64_t mask_of(int site, int word) const {
    const auto of_leaf = [&](int slot) {
      return destinations.masks[std::int64_t{slot} * destinations.words + word];
    };
    const int home = in.homes[site];
    if (home != several_leaves) return home == no_leaf ? 0 : of_leaf(home);
    std::uint64_t mask = 0;
    const Sharing sharing(in.sites[site].place, frame.smooth);
    sharing.for_each_corner([&](int corner) {
      mask |= of_leaf(destinations.leaves.find(sharing.leaf(corner, frame.leaves)));
    });
    return mask;
  }

  template <class Take>
  KOKKOS_INLINE_FUNCTION void visit(int site, const Take& take) const {
    for (int word = 0; word < destinations.words; ++word) {
      int peer = 64 * word;
      for (std::uint64_t mask = mask_of(site, word); mask != 0; mask >>= 1, ++peer) {
        if ((mask & 1) == 0) continue;
        const int place = take(peer);
        if (place >= packed.size) continue;
        packed[place] = in.sites[site];
        origins[place] = site;
      }
    }
  }
};

struct AddAnswers {
  static constexpr const char* label = "periodize::add_answers";
  Span<const SiteField> answers;
  Span<const int> origins;
  Span<SiteField> fields;

  KOKKOS_INLINE_FUNCTION void operator()(int k) const {
    SiteField& sum = fields[origins[k]];
    sum.potential += answers[k].potential;
    for (int a = 0; a < 3; ++a) sum.mismatch[a] += answers[k].mismatch[a];
    for (int a = 0; a < 3; ++a) sum.field[a] += answers[k].field[a];
  }
};

template <class Real>
struct CopyRows {
  static constexpr const char* label = "periodize::copy_rows";
  /// Entries for each thread: a GPU wants neighbouring threads on neighbouring entries.
  static constexpr int run = on_host ? 16 : 1;
  Span<const Real> from;
  Span<Real> to;
  Span<const int> rows;
  int width;  ///< a multiple of 16
  bool packing;

  KOKKOS_INLINE_FUNCTION void operator()(int k) const {
    const std::int64_t in_message = std::int64_t{k} * run;
    const std::int64_t in_table =
        std::int64_t{rows[in_message / width]} * width + in_message % width;
    for (int i = 0; i < run; ++i) {
      to[(packing ? in_message : in_table) + i] = from[(packing ? in_table : in_message) + i];
    }
  }

  void launch() const { for_each(static_cast<int>(rows.size * width / run), *this); }
};

}  // namespace

SitePacker::SitePacker(Device& device, bool in_place)
    : device_(device),
      cursors_(device, "periodize::peer_cursors"),
      origins_(device, "periodize::sent_origins"),
      first_(device, "periodize::first_sent"),
      packed_(device, "periodize::sent_sites", in_place) {}

const Site* SitePacker::pack(const SiteArrays& sites, const Frame& frame,
                             const Destinations& destinations, int peers) {
  const RouteSites counted{sites, frame, destinations, {}, {}};
  // A GPU packs into the room that was enough so far, and so the host waits once, not twice.
  for (;;) {
    const BucketSort sort(device_, static_cast<int>(sites.homes.size), first_.resize(peers + 1),
                          cursors_);
    sort.count(counted);
    first_.start_download();
    if (!device_.shaped_for_gpu()) room_ = first()[peers];
    sort.place(
        counted,
        RouteSites{sites, frame, destinations, packed_.resize(room_), origins_.resize(room_)},
        room_);
    const Site* packed = packed_.download();
    const int total = first()[peers];
    if (total <= room_) return packed;
    room_ = total + total / 8 + 64;  // well above the wavering of a liquid's count
  }
}

void SitePacker::add_answers(Span<const SiteField> answers, Span<SiteField> fields) {
  // One peer at a time: a site may have gone to several, and the order of the sum must be fixed.
  for (int peer = 0; peer + 1 < first_.span().size; ++peer) {
    const int start = first()[peer];
    const int count = first()[peer + 1] - start;
    for_each(count,
             AddAnswers{answers.part(start, count), origins_.span().part(start, count), fields});
  }
}

template <class Real>
void pack_rows(Span<const Real> table, int width, Span<const int> rows, Span<Real> message) {
  CopyRows<Real>{table, message, rows, width, true}.launch();
}

template <class Real>
void unpack_rows(Span<const Real> message, int width, Span<const int> rows, Span<Real> table) {
  CopyRows<Real>{message, table, rows, width, false}.launch();
}

template void pack_rows(Span<const float>, int, Span<const int>, Span<float>);
template void pack_rows(Span<const double>, int, Span<const int>, Span<double>);
template void unpack_rows(Span<const float>, int, Span<const int>, Span<float>);
template void unpack_rows(Span<const double>, int, Span<const int>, Span<double>);

}  // namespace periodize::kernels
