// M2L by mirror images: see mirror_job.hpp. The lanes take rows of a matrix.
#include "kokkos_kernels/cpu/lane_kernels.hpp"
#include "kokkos_kernels/expansions/translation.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
class BlockOfTargets {
 public:
  BlockOfTargets(const MirrorJob<Real>& job, int block)
      : job_(job),
        m2l_(job.m2l),
        block_(job.blocks[block]),
        next_(job.blocks[block + 1]),
        size_(job.first_of_parity[parities]),
        with_virial_(job.m2l.virials.wanted()) {}

  void sum() {
    clear(job_.sums, block_.first_target, next_.first_target);
    if (with_virial_) {
      clear(job_.whole_sums, block_.first_target, next_.first_target);
      clear(job_.whole_sums, block_.first_crossing_sum, next_.first_crossing_sum);
    }
    for (int run = block_.first_run; run < next_.first_run; ++run) add_run(job_.runs[run]);
    int crossing = block_.first_crossing_sum;
    for (int target = block_.first_target; target < next_.first_target; ++target) {
      const int first = crossing;
      while (crossing < next_.first_crossing_sum && job_.arms[crossing].target == target)
        ++crossing;
      if (m2l_.skips_target(target)) continue;
      write_local(target);
      if (with_virial_) add_virial(target, first, crossing);
    }
  }

 private:
  using Pack = Lanes<Real>;
  static constexpr int width = lanes<Real>;
  static constexpr int tile = sets_in_a_tile;
  static constexpr int most_terms = (highest_mirror_order + 1) * (highest_mirror_order + 1);
  static constexpr int most_sums = most_terms + parities * width;
  static constexpr int most_vectors = most_terms / width + 1;

  Real* row_of(const Span<Real>& sums, int row) const {
    return sums.range(std::int64_t{row} * size_, size_);
  }

  void clear(const Span<Real>& sums, int first, int end) const {
    for (int row = first; row < end; ++row) {
      for (int t = 0; t < size_; t += width) store(row_of(sums, row) + t, Pack{});
    }
  }

  void add_run(const MirrorRun& run) {
    const MirrorMatrix& matrix = job_.matrices[run.matrix];
    vectors_ = (matrix.order * matrix.order + width - 1) / width;
    if (m2l_.has_addends()) set_arms(matrix);
    for (int k = run.first; k < (with_virial_ ? run.end : run.first_crossing); ++k) {
      const MirrorSet& set = job_.sets[k];
      if (m2l_.skips_target(set.target)) continue;
      if (!(m2l_.has_addends() ? take<true>(set, matrix) : take<false>(set, matrix))) continue;
      sums_[count_] = k < run.first_crossing ? row_of(job_.sums, set.sum) : discarded_;
      if (with_virial_) whole_[count_] = row_of(job_.whole_sums, set.sum);
      if (++count_ == tile) multiply(matrix);
    }
    if (count_ == 0) return;
    for (int idle = count_; idle < tile; ++idle) {
      for (int k = 0; k < vectors_ * parities; ++k) tile_[k * tile + idle] = Pack{};
      sums_[idle] = whole_[idle] = discarded_;
    }
    multiply(matrix);
  }

  /// Puts the signed sums of a set's multipoles into the tile. False if all its cells are empty.
  template <bool Addends>
  PERIODIZE_INLINE bool take(const MirrorSet& set, const MirrorMatrix& matrix) {
    if (matrix.axis_count == 3) return take<Addends, 3>(set, matrix);
    return matrix.axis_count == 2 ? take<Addends, 2>(set, matrix) : take<Addends, 1>(set, matrix);
  }

  template <bool Addends, int Axes>
  PERIODIZE_INLINE bool take(const MirrorSet& set, const MirrorMatrix& matrix) {
    constexpr int images = 1 << Axes;
    const int stride = m2l_.sources.width();
    const Real* rows[images];
    const Real* addends[images];
    bool any = false;
    PERIODIZE_UNROLL
    for (int image = 0; image < images; ++image) {
      const int source = set.sources[image];
      const bool present = source != MirrorSet::absent && !m2l_.skips_source(source);
      rows[image] = present ? m2l_.sources.row(source) : job_.signs.data + 3 * stride;
      if constexpr (Addends) addends[image] = present ? m2l_.addends.row(source) : rows[image];
      any = any || present;
    }
    if (!any) return false;

    const Real* signs[Axes];
    for (int k = 0; k < Axes; ++k) signs[k] = job_.signs.data + matrix.axes[k] * stride;
    const int vectors = vectors_;
    Pack* out = tile_ + count_;
    for (std::int64_t t = 0; t < vectors * width; t += width, out += parities * tile) {
      Pack terms[images];
      PERIODIZE_UNROLL
      for (int image = 0; image < images; ++image) {
        terms[image] = in_register(load(rows[image] + t));
        if constexpr (Addends) terms[image] += arms_[image] * load(addends[image] + t);
      }
      PERIODIZE_UNROLL
      for (int k = 0; k < Axes; ++k) {
        const Pack sign = in_register(load(signs[k] + t));
        PERIODIZE_UNROLL
        for (int image = 0; image < images; ++image) {
          if ((image >> k & 1) != 0) continue;
          const Pack plain = terms[image];
          const Pack mirrored = terms[image | 1 << k];
          terms[image] = plain + sign * mirrored;
          terms[image | 1 << k] = plain - sign * mirrored;
        }
      }
      PERIODIZE_UNROLL
      for (int image = 0; image < images; ++image) out[image * tile] = terms[image];
    }
    return true;
  }

  void set_arms(const MirrorMatrix& matrix) {
    for (int image = 0; image < 1 << matrix.axis_count; ++image) {
      Triple<float> offset = matrix.offset;
      for (int k = 0; k < matrix.axis_count; ++k)
        offset[matrix.axes[k]] *= 1 - 2 * (image >> k & 1);
      arms_[image] = broadcast(m2l_.arm(offset.values));
    }
  }

  PERIODIZE_OUT_OF_LINE void multiply(const MirrorMatrix& matrix) {
    for (int parity = 0; parity < parities; ++parity) {
      const MirrorPanel& panel = matrix.panels[parity];
      const int vectors = with_virial_ ? panel.vectors : (panel.rows + width - 1) / width;
      for (int first = 0; first < vectors;) {
        const int left = vectors - first;
        const int count = left == 4 ? 2 : (left < 3 ? left : 3);
        if (count == 1) multiply<1>(panel, parity, first);
        if (count == 2) multiply<2>(panel, parity, first);
        if (count == 3) multiply<3>(panel, parity, first);
        first += count;
      }
    }
    count_ = 0;
  }

  /// `Count` vectors of a panel's rows, from `first` on. A single vector takes two columns at a
  /// time, so that there are enough independent sums to keep the multipliers busy.
  template <int Count>
  PERIODIZE_INLINE void multiply(const MirrorPanel& panel, int parity, int first) {
    const auto* terms = reinterpret_cast<const Real*>(tile_ + panel.signed_sum * tile);
    const std::uint16_t* column = job_.columns.data + panel.first_column;
    const std::uint16_t* const end = column + panel.columns;
    const Real* entries = job_.entries.data + panel.first_entry + first * width;
    const std::int64_t height = panel.vectors * width;
    const auto add_column = [&](Pack(&sums)[tile][Count]) {
      const Real* term = terms + *column++;
      Pack factors[Count];
      PERIODIZE_UNROLL
      for (int v = 0; v < Count; ++v) factors[v] = in_register(load(entries + v * width));
      entries += height;
      PERIODIZE_UNROLL
      for (int s = 0; s < tile; ++s) {
        const Pack value = broadcast(term[s * width]);
        PERIODIZE_UNROLL
        for (int v = 0; v < Count; ++v) sums[s][v] += factors[v] * value;
      }
    };
    Pack sums[tile][Count] = {};
    if constexpr (Count == 1) {
      Pack others[tile][Count] = {};
      while (column + 1 < end) {
        add_column(sums);
        add_column(others);
      }
      PERIODIZE_UNROLL
      for (int s = 0; s < tile; ++s) sums[s][0] += others[s][0];
    }
    while (column < end) add_column(sums);

    const int place = job_.first_of_parity[parity] + first * width;
    PERIODIZE_UNROLL
    for (int v = 0; v < Count; ++v) {
      const int at = place + v * width;
      const Pack kept = first_lanes<Real>(broadcast(Real(1)), panel.rows - (first + v) * width);
      PERIODIZE_UNROLL
      for (int s = 0; s < tile; ++s) store(sums_[s] + at, load(sums_[s] + at) + kept * sums[s][v]);
      if (!with_virial_) continue;
      PERIODIZE_UNROLL
      for (int s = 0; s < tile; ++s) store(whole_[s] + at, load(whole_[s] + at) + sums[s][v]);
    }
  }

  void write_local(int target) const {
    const Real* sums = row_of(job_.sums, target);
    Real* local = m2l_.targets.row(target);
    for (int t = 0; t < m2l_.targets.order * m2l_.targets.order; ++t) {
      local[t] = sums[job_.place_of_term[t]];
    }
  }

  PERIODIZE_OUT_OF_LINE void add_virial(int target, int first_crossing, int end_crossing) {
    // The gradient's moments, sorted as the sums are.
    Real moments[3][most_sums];
    for (int a = 0; a < 3; ++a) {
      for (int t = 0; t < size_; t += width) store(moments[a] + t, Pack{});
    }
    const Real* multipole = m2l_.target_multipoles.row(target);
    for (int n = 1; n <= m2l_.targets.order; ++n) {
      for (int m = 0; m <= n; ++m) {
        const GradientMoments<Real> both = gradient_moments(m2l_.tables, multipole, n, m);
        for (int a = 0; a < 3; ++a) {
          moments[a][job_.place_of_term[term(n, -m)]] = both.sine[a];
          moments[a][job_.place_of_term[term(n, m)]] = both.cosine[a];
        }
      }
    }
    double virial[6] = {};
    const auto add = [&](int row) {
      const Real* sums = row_of(job_.whole_sums, row);
      Triple<Pack> pull{};
      for (int t = 0; t < size_; t += width) {
        for (int a = 0; a < 3; ++a) pull[a] += load(moments[a] + t) * load(sums + t);
      }
      const Triple<float>& arm = job_.arms[row].arm;
      add_outer(virial, Point{sum_of_lanes(pull[0]), sum_of_lanes(pull[1]), sum_of_lanes(pull[2])},
                m2l_.leaf * Point{arm[0], arm[1], arm[2]});
    };
    add(target);
    for (int row = first_crossing; row < end_crossing; ++row) add(row);
    for (int c = 0; c < 6; ++c) m2l_.virials.row(target)[c] += finished_virial(m2l_, virial[c]);
  }

  const MirrorJob<Real>& job_;
  const TranslationJob<Real>& m2l_;
  const MirrorBlock block_, next_;
  const int size_;  ///< of a row of sums
  const bool with_virial_;

  int vectors_ = 0;  ///< that hold the terms of the matrix at hand
  int count_ = 0;    ///< of the sets in the tile
  /// The rows to which they add.
  Real* sums_[tile] = {};
  Real* whole_[tile] = {};
  alignas(64) Real discarded_[most_sums] = {};
  /// By vector of terms, signed sum and set.
  Pack tile_[parities * most_vectors * tile];
  Pack arms_[parities] = {};  ///< of the addends, by image
};

}  // namespace

template <class Real, Variant variant>
void LaneKernels<Real, variant>::mirrored_m2l(const MirrorJob<Real>& job, int block) {
  [[maybe_unused]] const FlushToZero flush;
  BlockOfTargets<Real>(job, block).sum();
}

template void LaneKernels<float, Variant::PERIODIZE_VARIANT>::mirrored_m2l(const MirrorJob<float>&,
                                                                           int);
template void LaneKernels<double, Variant::PERIODIZE_VARIANT>::mirrored_m2l(
    const MirrorJob<double>&, int);

}  // namespace periodize::kernels
