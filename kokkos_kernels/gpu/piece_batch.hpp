// A team translates a batch of one target's links: rotate each onto z, translate, rotate back.
//
// Each link has a lane. In each stage a thread takes a piece of one lane, reads its inputs from one
// array in scratch memory, sums in registers, and writes to the other array. Threads of a warp have
// the same piece, or the next, so they read the same constants and do not diverge.
#pragma once

#include "kokkos_kernels/gpu/link_range.hpp"
#include "kokkos_kernels/gpu/side_by_side.hpp"

namespace periodize::kernels {

/// The scratch memory of a batch: its links, the rows of their angles and scales, and two arrays.
/// A row has two numbers for each lane. The settings are a Workspace without its spare part:
/// `order` rows of azimuths, as many of polar angles, and half as many each of the two scales and
/// the powers.
template <class Real>
struct BatchShape {
  int order;  ///< see batch_order
  LaneCount lanes;

  PERIODIZE_INLINE constexpr int setting_rows() const { return 7 * order / 2 + 1; }
  PERIODIZE_INLINE constexpr int rows() const { return setting_rows() + 2 * harmonic(order, 0); }
  PERIODIZE_INLINE constexpr int link_bytes() const { return lanes.count() * int{sizeof(Link)}; }
  PERIODIZE_INLINE constexpr int bytes() const {
    return link_bytes() + rows() * lanes.stride() * int{sizeof(Harmonic<Real>)};
  }

  /// Takes as many of the links as fit, so a low order has more lanes than a high one.
  PERIODIZE_INLINE static BatchShape fitting(int order, int links, int scratch_bytes) {
    BatchShape shape{order, LaneCount::for_items(links)};
    while (shape.bytes() > scratch_bytes && shape.lanes.bits > 0) --shape.lanes.bits;
    return shape;
  }
};

/// The order for which a batch has room. That of M2L always includes the virial's further degree,
/// so that the number of lanes does not depend on the virial.
template <class Real>
PERIODIZE_INLINE int batch_order(bool is_m2l, const TranslationJob<Real>& job, int in_order) {
  if (is_m2l) return in_order + 1;
  const int out_order = result_order(job, in_order);
  return in_order > out_order ? in_order : out_order;
}

template <class Real, bool IsM2L>
class PieceBatch : public LinkRange<Real> {
  using Base = LinkRange<Real>;
  using Base::in_order_, Base::job_, Base::out_order_, Base::tables_, Base::team_;

 public:
  /// Takes as many of the links as fit.
  PERIODIZE_INLINE PieceBatch(const LinkRange<Real>& links, int scratch_bytes)
      : Base(links),
        shape_(BatchShape<Real>::fitting(batch_order(IsM2L, job_, afresh(in_order_)),
                                         this->end_ - this->first_, scratch_bytes)),
        stride_(shape_.lanes.stride()),
        links_(team_.template scratch<Link>(0, lanes())),
        rows_(team_.template scratch<Pair>(shape_.link_bytes(), shape_.rows() * stride_)) {}

  PERIODIZE_INLINE int lanes() const { return shape_.lanes.count(); }

  /// Leaves the results in scratch memory.
  PERIODIZE_INLINE void translate() const {
    const int one = shape_.setting_rows();
    const int other = one + harmonic(shape_.order, 0);
    prepare();
    team_.barrier();
    load_and_turn(one);
    team_.barrier();
    swap(in_order_, one, other, [&](int lane, int, int m, const Pair& value) {
      return turned<false>(value, polar(lane, m));
    });
    team_.barrier();
    swap(in_order_, other, one, [&](int lane, int n, int, const Pair& value) {
      return scaled(value, settings(lane).in_scale[n]);
    });
    team_.barrier();
    along_z(one, other);
    team_.barrier();
    swap(out_order_, other, one, [&](int lane, int, int m, const Pair& value) {
      return turned<true>(value, polar(lane, m));
    });
    team_.barrier();
    swap(out_order_, one, other, [&](int lane, int, int m, const Pair& value) {
      return turned<true>(value, azimuth(lane, m));
    });
    team_.barrier();
  }

  /// Adds the results of all lanes to `row`, but for the further degree that each has for the
  /// virial.
  template <bool WithVirial>
  PERIODIZE_INLINE void add_to(Real* row) const {
    team_.share_out(harmonic(out_order_ - (WithVirial ? 1 : 0), 0), [&](int h) {
      const int n = degree_of_harmonic(h);
      const int m = h - harmonic(n, 0);
      Pair sum{};
      PERIODIZE_KEEP_LOOP
      for (int lane = 0; lane < lanes(); ++lane) {
        if (IsM2L && WithVirial && n >= static_cast<int>(links_[lane].order)) continue;
        add(sum, Real(1), result(n, m, lane));
      }
      add_harmonic(row, n, m, sum);
    });
  }

  PERIODIZE_INLINE Link link(int lane) const { return links_[lane]; }
  PERIODIZE_INLINE Harmonic<Real> result(int n, int m, int lane) const {
    return at(shape_.setting_rows() + harmonic(shape_.order, 0) + harmonic(n, m), lane);
  }

 private:
  using Pair = Harmonic<Real>;

  /// One lane's numbers in the rows, two to a row.
  struct Column {
    Span<Pair> rows;
    int lane, stride, start;

    PERIODIZE_INLINE Real& operator[](int i) const {
      Pair& pair = rows[((start + i) >> 1) * stride + lane];
      return ((start + i) & 1) == 0 ? pair.cosine : pair.sine;
    }
    PERIODIZE_INLINE Column operator+(int i) const { return {rows, lane, stride, start + i}; }
  };

  /// Only the angles and the scales of this workspace exist. They start in row 0.
  PERIODIZE_INLINE Workspace<Column> settings(int lane) const {
    return {{rows_, lane, stride_, -2 * shape_.order}, shape_.order};
  }
  PERIODIZE_INLINE Pair& at(int row, int lane) const { return rows_[row * stride_ + lane]; }
  PERIODIZE_INLINE Pair& azimuth(int lane, int m) const { return at(m, lane); }
  PERIODIZE_INLINE Pair& polar(int lane, int m) const { return at(shape_.order + m, lane); }
  PERIODIZE_INLINE Real& arm(int lane) const { return settings(lane).powers[shape_.order]; }

  PERIODIZE_INLINE static Pair scaled(const Pair& value, Real factor) {
    return {factor * value.cosine, factor * value.sine};
  }

  PERIODIZE_INLINE void prepare() const {
    team_.share_out(lanes(), [&](int lane) {
      const Link link = this->fetch_link(lane);
      links_[lane] = link;
      const Batch<Real> batch{
          offset_in_space<Real, Real>(job_.leaf, link.offset[0], link.offset[1], link.offset[2]),
          Real(link.order), in_order_};
      prepare_batch(job_, batch, settings(lane));
      azimuth(lane, 0) = polar(lane, 0) = {1, 0};
      if (job_.has_addends()) arm(lane) = job_.arm(link.offset);
    });
  }

  /// Here runs of 16 threads go along a source's row, so that their loads coalesce.
  PERIODIZE_INLINE void load_and_turn(int to) const {
    const int harmonics = harmonic(in_order_, 0);
    team_.share_out((harmonics + 15) / 16 * 16 * lanes(), [&](int item) {
      const int lane = shape_.lanes.lane(item >> 4);
      const int h = 16 * shape_.lanes.task(item >> 4) + (item & 15);
      if (h >= harmonics) return;
      const int n = degree_of_harmonic(h);
      const int m = h - harmonic(n, 0);
      const Link& link = links_[lane];
      Pair value{};
      if (n < static_cast<int>(link.order)) {
        value = harmonic_in(job_.sources.row(link.source), n, m);
        if (job_.has_addends())
          add(value, arm(lane), harmonic_in(job_.addends.row(link.source), n, m));
      }
      at(to + h, lane) = turned<false>(value, azimuth(lane, m));
    });
  }

  /// Exchanges x and z, and stores `finish(lane, n, m, value)`.
  template <class Finish>
  PERIODIZE_INLINE void swap(int order, int from, int to, const Finish& finish) const {
    team_.share_out(pieces_of(order) * lanes(), [&](int item) {
      const int lane = shape_.lanes.lane(item);
      const Piece piece = tables_.swap_pieces[shape_.lanes.task(item)];
      const int n = piece.n;
      const Factors<Real>* factors = tables_.swap.range(piece.factors, n + 1) + n;
      int input = (from + harmonic(n, n)) * stride_ + lane;
      Pair sums[Piece::results] = {};
      const auto take = [&](bool even) {
        const Pair value = rows_[input];
        const Factors<Real> factor = *factors--;
        input -= stride_;
        PERIODIZE_UNROLL_FIXED
        for (int i = 0; i < Piece::results; ++i) {
          if (even == (i % 2 == 0)) sums[i].cosine += factor.of[i] * value.cosine;
          if (even != (i % 2 == 0)) sums[i].sine += factor.of[i] * value.sine;
        }
      };
      take(true);
      PERIODIZE_KEEP_LOOP
      for (int left = n; left > 1; left -= 2) {
        take(false);
        take(true);
      }
      if (n % 2 == 1) take(false);
      PERIODIZE_UNROLL_FIXED
      for (int i = 0; i < Piece::results; ++i) {
        const int m = piece.m + i;
        if (m <= n) at(to + harmonic(n, m), lane) = finish(lane, n, m, sums[i]);
      }
    });
  }

  /// M2M feeds a degree from lower ones, and L2L from higher ones.
  PERIODIZE_INLINE Real shift_power(int lane, int n, int k) const {
    const int apart = job_.kind == Translation::m2m ? n - k : k - n;
    return apart >= 0 && apart < shape_.order ? settings(lane).powers[apart] : Real(0);
  }

  PERIODIZE_INLINE void along_z(int from, int to) const {
    team_.share_out(pieces_of(out_order_) * lanes(), [&](int item) {
      const int lane = shape_.lanes.lane(item);
      const Piece piece = tables_.axial_pieces[shape_.lanes.task(item)];
      const Factors<Real>* factors =
          (IsM2L ? tables_.multipole_to_local : tables_.shift).range(piece.factors, in_order_);
      Pair sums[Piece::results] = {};
      const bool upward = !IsM2L && job_.kind == Translation::m2m;
      const int start = IsM2L || upward ? piece.m : piece.n;
      const int end = upward && piece.n + 4 < in_order_ ? piece.n + 4 : in_order_;
      int input = (from + harmonic(start, piece.m)) * stride_ + lane;
      // A shift multiplies by the distance to the power |n - k|. When k rises by one, result i
      // needs the power that result i - 1 has just used, so only the first loads a new one.
      Real powers[Piece::results] = {};
      PERIODIZE_UNROLL_FIXED
      for (int i = 0; i + 1 < Piece::results; ++i) {
        if (upward) powers[i] = shift_power(lane, piece.n + i + 1, start);
      }
      PERIODIZE_KEEP_LOOP
      for (int k = start; k < end; ++k, input += k * stride_) {
        const Pair value = rows_[input];
        const Factors<Real> factor = factors[k];
        PERIODIZE_UNROLL_FIXED
        for (int i = Piece::results - 1; i >= 0; --i) {
          if (!IsM2L) powers[i] = i > 0 ? powers[i - 1] : shift_power(lane, piece.n, k);
          add(sums[i], factor.of[i] * (IsM2L ? 1 : powers[i]), value);
        }
      }
      PERIODIZE_UNROLL_FIXED
      for (int i = 0; i < Piece::results; ++i) {
        const int n = piece.n + i;
        if (n >= out_order_) break;
        at(to + harmonic(n, piece.m), lane) = scaled(sums[i], settings(lane).out_scale[n]);
      }
    });
  }

  BatchShape<Real> shape_;
  int stride_;
  Span<Link> links_;
  Span<Pair> rows_;
};

}  // namespace periodize::kernels
