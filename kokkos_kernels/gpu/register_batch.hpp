// M2L of one target's links, in single precision at the orders that molecular dynamics needs.
//
// Each link has a lane of every warp, and a row in scratch memory. A warp takes a whole degree to
// rotate, or a whole m to translate along z. So a thread holds all that it changes in registers,
// and works in place. piece_batch.hpp does the same in smaller pieces for any order and precision,
// with over twice the instructions.
#pragma once

#include "kokkos_kernels/gpu/degree_rotation.hpp"
#include "kokkos_kernels/gpu/link_range.hpp"

namespace periodize::kernels {

class RegisterBatch : public LinkRange<float> {
  struct Lane {
    Link link;  ///< an idle lane has a link of order 0
    LinkTurns turns;
    float step, factor;  ///< degree n is scaled by step^n, and a result also by the factor
    float arm;  ///< with this, a Lane has an odd number of words, which avoids bank conflicts
  };

 public:
  /// The highest order of a result for which the rotations are compiled.
  static constexpr int highest_order = column_order;
  /// A team has this many warps. With eight, four teams would leave a thread too few registers.
  static constexpr int warps = 7;

  PERIODIZE_INLINE static constexpr int lanes() { return warp_threads; }
  PERIODIZE_INLINE static constexpr int bytes(int order) {
    return lanes() * (int{sizeof(Lane)} + width(order) * int{sizeof(float)});
  }

  /// The highest order of a result that also fits into the device's scratch memory.
  static int fitting_order() {
    int order = highest_order;
    while (order > 0 && bytes(order) > most_scratch_bytes()) --order;
    return order;
  }

  PERIODIZE_INLINE explicit RegisterBatch(const LinkRange<float>& links)
      : LinkRange(links),
        lanes_(team_.scratch<Lane>(0, lanes())),
        rows_(team_.scratch<float>(lanes() * sizeof(Lane), lanes() * width(out_order_))) {}

  /// Leaves the results in scratch memory.
  PERIODIZE_INLINE void translate() const {
    prepare();
    team_.barrier();
    load();
    // The stages form a loop, so that the long code of the rotations exists once.
    PERIODIZE_KEEP_LOOP
    for (int stage = 0; stage < 3; ++stage) {
      team_.barrier();
      stage == 1 ? along_z() : rotate(stage == 2);
    }
    team_.barrier();
  }

  /// Adds the results of all lanes to `row`, but for the further degree that each has for the
  /// virial.
  template <bool WithVirial>
  PERIODIZE_INLINE void add_to(float* row) const {
    team_.share_out(in_order_ * in_order_, [&](int t) {
      const auto of = [&](int lane) {
        const int order = lanes_[lane].link.order;
        return WithVirial && t >= order * order ? 0 : terms(lane)[t];
      };
      float sum = 0;
      PERIODIZE_KEEP_LOOP
      for (int lane = 0; lane < lanes(); lane += 4) {
        sum += (of(lane) + of(lane + 1)) + (of(lane + 2) + of(lane + 3));
      }
      row[t] += sum;
    });
  }

  PERIODIZE_INLINE Link link(int lane) const { return lanes_[lane].link; }
  PERIODIZE_INLINE Harmonic<float> result(int n, int m, int lane) const {
    return harmonic_in(terms(lane), n, m);
  }

 private:
  struct alignas(16) Four {
    float of[4];
  };

  /// A row holds whole fours, and its width is odd so that the lanes' terms lie in different banks.
  PERIODIZE_INLINE static constexpr int width(int order) { return (order * order + 3) / 4 * 4 + 1; }

  PERIODIZE_INLINE float* terms(int lane) const {
    return rows_.range(lane * width(afresh(out_order_)), width(out_order_));
  }

  /// Calls `visit(task, lane)`. Tasks get shorter as their number rises, so the warps take their
  /// second ones in reverse.
  template <class Visit>
  PERIODIZE_INLINE void share_tasks(int tasks, const Visit& visit) const {
    const int turns = tasks > warps && tasks < 2 * warps ? 2 * warps : tasks;
    team_.share_out(turns * lanes(), [&](int item) {
      const int turn = item >> warp_bits;
      const int task = turn >= warps && turn < 2 * warps ? 3 * warps - 1 - turn : turn;
      if (task < tasks) visit(task, item & (lanes() - 1));
    });
  }

  PERIODIZE_INLINE void prepare() const {
    team_.share_out(lanes(), [&](int lane) {
      const Link link = fetch_link(lane);
      const Direction<float> to = direction_of<float>(
          offset_in_space<float, float>(job_.leaf, link.offset[0], link.offset[1], link.offset[2]));
      lanes_[lane] = {link,
                      {{to.azimuth.cosine, to.azimuth.sine}, {to.polar.cosine, to.polar.sine}},
                      job_.source_radius * to.inverse_distance,
                      job_.weight * to.inverse_distance,
                      job_.has_addends() ? job_.arm(link.offset) : 0};
    });
  }

  /// Here threads go along a source's row, so that their loads coalesce.
  PERIODIZE_INLINE void load() const {
    const int fours = (afresh(in_order_) * in_order_ + 3) / 4;
    const int bits = fours <= 16 ? 4 : (fours <= 32 ? 5 : 6);
    team_.share_out(lanes() << bits, [&](int item) {
      const int lane = item >> bits;
      const int four = item - (lane << bits);
      if (four >= fours) return;
      const Link link = lanes_[lane].link;
      Four values{};
      if (link.order > 0) {
        values = four_of(job_.sources.row(link.source), four);
        if (job_.has_addends()) {
          const Four more = four_of(job_.addends.row(link.source), four);
          for (int i = 0; i < 4; ++i) values.of[i] += lanes_[lane].arm * more.of[i];
        }
      }
      for (int i = 0; i < 4; ++i) terms(lane)[4 * four + i] = values.of[i];
    });
  }

  /// Rows start at multiples of 16 entries.
  PERIODIZE_INLINE static Four four_of(const float* row, int four) {
    return reinterpret_cast<const Four*>(row)[four];
  }

  PERIODIZE_INLINE void rotate(bool back) const {
    const int order = afresh(back ? out_order_ : in_order_);
    share_tasks(order, [&](int task, int lane) {
      const int n = order - 1 - task;
      const Lane& own = lanes_[lane];
      LinkTurns turns = own.turns;
      float scale = back ? own.factor : 1;
      float power = own.step;
      PERIODIZE_UNROLL_FIXED
      for (int bit = 1; bit < highest_order; bit *= 2) {
        scale *= (n & bit) != 0 ? power : 1;
        power *= power;
      }
      // A link is cut off at its own order.
      if (n >= static_cast<int>(own.link.order) + order - in_order_) scale = 0;
      if (back) turns.azimuth.sine = -turns.azimuth.sine;
      if (back) turns.polar.sine = -turns.polar.sine;
      rotate_degree<0, highest_order - 1>(n, terms(lane) + term(n, 0), turns, scale, back);
    });
  }

  PERIODIZE_INLINE void along_z() const {
    share_tasks(afresh(out_order_), [&](int m, int lane) {
      const int pieces = (out_order_ - m + 3) / 4;
      if (pieces == 1) along_z<1>(m, terms(lane));
      if (pieces == 2) along_z<2>(m, terms(lane));
      if (pieces == 3) along_z<3>(m, terms(lane));
      if (pieces == 4) along_z<4>(m, terms(lane));
    });
  }

  template <int Pieces>
  PERIODIZE_INLINE void along_z(int m, float* row) const {
    const Factors<float>* factors =
        tables_.columns.range(first_column(m, m), 4 * (highest_order - m));
    Harmonic<float> sums[4 * Pieces] = {};
    const float* centre = row + term(m, 0);
    PERIODIZE_KEEP_LOOP
    for (int k = m; k < in_order_; ++k, centre += 2 * k, factors += 4) {
      const Harmonic<float> value{centre[m], centre[-m]};
      PERIODIZE_UNROLL_FIXED
      for (int j = 0; j < Pieces; ++j) {
        const Factors<float> factor = factors[j];
        PERIODIZE_UNROLL_FIXED
        for (int i = 0; i < 4; ++i) add(sums[4 * j + i], factor.of[i], value);
      }
    }
    m = afresh(m);
    float* result = row + term(m, 0);
    PERIODIZE_UNROLL_FIXED
    for (int i = 0; i < 4 * Pieces; ++i) {
      if (i > 4 * Pieces - 4 && m + i >= out_order_) break;
      result[-m] = sums[i].sine;
      result[m] = sums[i].cosine;
      result += 2 * (m + i + 1);
    }
  }

  Span<Lane> lanes_;
  Span<float> rows_;
};

}  // namespace periodize::kernels
