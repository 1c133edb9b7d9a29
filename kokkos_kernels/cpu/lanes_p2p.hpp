// P2P on a CPU. The copies of a leaf's near leaves are gathered into arrays that fit the
// first-level cache, so vectors stay full however few atoms a leaf has. Each pair is summed once.
#pragma once

#include <initializer_list>

#include "kokkos_kernels/expansions/close_pair.hpp"
#include "kokkos_kernels/expansions/pack.hpp"

namespace periodize::kernels {
inline namespace PERIODIZE_TARGET {

template <class Real, bool AtomVirials>
class LeafPairs {
 public:
  LeafPairs(const PairJob<Real>& job, int leaf)
      : job_(job),
        copies_(job.copies),
        leaf_(leaf),
        first_(copies_.first[leaf]),
        end_(copies_.first[leaf + 1]) {}

  void sum() {
    if (first_ == end_) return;
    for (int k = job_.near.first[leaf_]; k < job_.near.first[leaf_ + 1]; ++k) {
      const Link& link = job_.near.links[k];
      if (link.offset[0] != 0 || link.offset[1] != 0 || link.offset[2] != 0) gather(link);
    }
    for (int copy = first_; copy < end_;) {
      if (is_full()) sum_gathered(0);
      const int count = add_run(copy, end_);
      sum_gathered(count);
      copy += count;
    }
    for (int c = 0; job_.virials.wanted() && c < 6; ++c) job_.virials.row(leaf_)[c] += virial_[c];
  }

 private:
  using Pack = Lanes<Real>;
  static constexpr int width = lanes<Real>;
  static constexpr int capacity = (AtomVirials ? 1536 : 3072) / sizeof(Real);
  static constexpr int most_runs = 64;
  /// The loop over the sources reads this far ahead.
  static constexpr int lead = 3 * width;
  /// Close pairs are moved to this squared distance.
  static constexpr Real far_away = sizeof(Real) == 4 ? Real(1e30) : Real(1e100);

  /// Copies from one leaf that lie together in the gathered arrays.
  struct Run {
    int copy, start, count;
  };
  struct ClosePairs {
    int start;
    unsigned lanes;
  };

  bool is_full() const { return size_ == capacity || run_count_ == most_runs; }

  /// Makes room for as many of these copies as fit, and returns their number.
  int add_run(int copy, int end) {
    const int count = end - copy < capacity - size_ ? end - copy : capacity - size_;
    runs_[run_count_++] = {copy, size_, count};
    size_ += count;
    return count;
  }

  void gather(const Link& link) {
    const Point shift = job_.frame.leaf * Point{link.offset[0], link.offset[1], link.offset[2]};
    const Triple<Real> by{Real(shift[0]), Real(shift[1]), Real(shift[2])};
    const Copies<Real> from = copies_;
    const int end = from.first[link.source + 1];
    for (int copy = from.first[link.source]; copy < end;) {
      if (is_full()) sum_gathered(0);
      const int start = size_;
      const int count = add_run(copy, end);
      for (int i = copy, j = start; i < copy + count; i += width, j += width) {
        store(x_ + j, load(from.x.data + i) + by[0]);
        store(y_ + j, load(from.y.data + i) + by[1]);
        store(z_ + j, load(from.z.data + i) + by[2]);
        store(charge_ + j, load(from.charge.data + i));
      }
      copy += count;
    }
  }

  /// The last `own` places are for copies of the leaf itself. Each of those is filled in after it
  /// has been a target, so the targets meet only the copies before them.
  void sum_gathered(int own) {
    int filled = size_ - own;
    for (int j = filled; j < size_ + lead + width; j += width) {
      store(x_ + j, broadcast(Real(1e6)));
      store(y_ + j, Pack{});
      store(z_ + j, Pack{});
      store(charge_ + j, Pack{});
    }
    for (int j = 0; j < size_; j += width) {
      for (Real* sums : {energy_, force_x_, force_y_, force_z_}) store(sums + j, Pack{});
      for (int c = 0; AtomVirials && c < 6; ++c) store(outer_[c] + j, Pack{});
    }
    const int first_own = own > 0 ? runs_[run_count_ - 1].copy : end_;
    for (int target = first_; target < end_; ++target) {
      if (filled > 0 && (AtomVirials || job_.splitting.terms > 0)) {
        sum_target_in_stages(target, filled);
      } else if (filled > 0) {
        sum_target(target, filled);
      }
      if (target < first_own || filled == size_) continue;
      x_[filled] = copies_.x[target];
      y_[filled] = copies_.y[target];
      z_[filled] = copies_.z[target];
      charge_[filled++] = copies_.charge[target];
    }
    scatter();
    size_ = 0;
    run_count_ = 0;
  }

  /// A product that feeds two sums. Processors that stop at AVX2 mostly have adders to spare, so
  /// there it pays not to multiply twice in fused operations.
  PERIODIZE_INLINE static Pack shared_product(Pack product) {
    return PERIODIZE_VECTOR_BYTES == 32 ? in_register(product) : product;
  }

  /// A pair is one long chain of operations, longer than a processor looks ahead. So the loop is a
  /// pipeline, in which four vectors of sources are at four stages.
  /// The sums carry the factors 2 and 8 that twice_inverse_root leaves in them.
  PERIODIZE_INLINE void sum_target(int target, int count) {
    const Pack x = broadcast(copies_.x[target]);
    const Pack y = broadcast(copies_.y[target]);
    const Pack z = broadcast(copies_.z[target]);
    const Pack charge = broadcast(copies_.charge[target]);
    const Pack close = broadcast(Real(job_.frame.close * job_.frame.close));
    ClosePairs* found = close_pairs_;
    const auto without_close = [&](Pack r2, std::int64_t j) {
      const unsigned close_lanes = lanes_less(r2, close);
      if (__builtin_expect(close_lanes == 0, 1)) return r2;
      *found++ = {static_cast<int>(j), close_lanes};
      return r2 < close ? broadcast(far_away) : r2;
    };
    const auto squared_distance = [&](std::int64_t j) {
      const Pack dx = x - load(x_ + j);
      const Pack dy = y - load(y_ + j);
      const Pack dz = z - load(z_ + j);
      return dx * dx + dy * dy + dz * dz;
    };

    Pack inverse = twice_inverse_root(without_close(squared_distance(0), 0));
    Pack energy = charge * load(charge_) * inverse;
    Pack strength = energy * (inverse * inverse);
    inverse = twice_inverse_root(without_close(squared_distance(width), width));
    Pack r2 = squared_distance(2 * width);
    Pack sums[4] = {};
    for (std::int64_t j = 0; j < count; j += width) {
      asm("" : "+r"(j));  // or the compiler keeps the differences of three turns ago, and spills
      r2 = without_close(r2, j + 2 * width);
      const Pack next_inverse = twice_inverse_root(r2);
      r2 = squared_distance(j + lead);
      const Pack force_x = shared_product(strength * (x - load(x_ + j)));
      const Pack force_y = shared_product(strength * (y - load(y_ + j)));
      const Pack force_z = shared_product(strength * (z - load(z_ + j)));
      sums[0] += energy;
      store(energy_ + j, load(energy_ + j) + energy);
      energy = charge * load(charge_ + j + width) * inverse;
      strength = energy * (inverse * inverse);
      sums[1] += force_x;
      sums[2] += force_y;
      sums[3] += force_z;
      store(force_x_ + j, load(force_x_ + j) + force_x);
      store(force_y_ + j, load(force_y_ + j) + force_y);
      store(force_z_ + j, load(force_z_ + j) + force_z);
      inverse = next_inverse;
    }
    add_to_target(target, sums);
    for (const ClosePairs* pairs = close_pairs_; pairs < found; ++pairs) sum_close(target, *pairs);
  }

  /// Leaves the energy of each pair of a run of sources in `energies`, and its force over its
  /// distance in `strengths`, with the factors 2 and 8. Takes four vectors at a time.
  PERIODIZE_INLINE void pair_terms(const Triple<Pack>& x, Pack charge, int first, int count,
                                   Pack* energies, Pack* strengths, ClosePairs*& found) const {
    constexpr int group = 4;
    const Pack close = broadcast(Real(job_.frame.close * job_.frame.close));
    for (int j = first; j < first + count; j += group * width) {
      Pack r2[group];
      Pack least = close;
      PERIODIZE_UNROLL
      for (int i = 0; i < group; ++i) {
        const Triple<Pack> r = from_source(x, j + i * width);
        r2[i] = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
        least = r2[i] < least ? r2[i] : least;
      }
      if (__builtin_expect(lanes_less(least, close) != 0, 0)) {
        PERIODIZE_UNROLL
        for (int i = 0; i < group; ++i) {
          *found = {j + i * width, lanes_less(r2[i], close)};
          found += found->lanes != 0 ? 1 : 0;
          r2[i] = r2[i] < close ? broadcast(far_away) : r2[i];
        }
      }
      Softened<Pack> pairs[group];
      PERIODIZE_UNROLL
      for (int i = 0; i < group; ++i) pairs[i] = {r2[i], broadcast(Real(1))};
      if (!AtomVirials || job_.splitting.terms > 0) soften<group>(job_.splitting, r2, pairs);
      PERIODIZE_UNROLL
      for (int i = 0; i < group; ++i) {
        const Pack inverse = twice_inverse_root(pairs[i].square);
        const Pack energy = charge * load(charge_ + j + i * width) * inverse;
        *energies++ = energy;
        *strengths++ = (energy * inverse) * (inverse * pairs[i].slope);
      }
    }
  }

  PERIODIZE_INLINE Triple<Pack> from_source(const Triple<Pack>& x, int j) const {
    return {x[0] - load(x_ + j), x[1] - load(y_ + j), x[2] - load(z_ + j)};
  }

  /// For an Ewald split and for per-atom virials, which need more registers than the pipeline has.
  PERIODIZE_OUT_OF_LINE void sum_target_in_stages(int target, int count) {
    const Triple<Pack> x{broadcast(copies_.x[target]), broadcast(copies_.y[target]),
                         broadcast(copies_.z[target])};
    ClosePairs* found = close_pairs_;
    Pack sums[4] = {};
    Pack outer[6] = {};
    constexpr int stage = 32;
    for (int first = 0; first < count; first += stage * width) {
      const int size = count - first < stage * width ? count - first : stage * width;
      Pack energies[stage], strengths[stage];
      pair_terms(x, broadcast(copies_.charge[target]), first, size, energies, strengths, found);
      for (int j = first, k = 0; j < first + size; j += width, ++k) {
        const auto add = [j](Pack term, Pack& own, Real* others) {
          own += term;
          store(others + j, load(others + j) + term);
        };
        const Triple<Pack> r = from_source(x, j);
        const Triple<Pack> force{strengths[k] * r[0], strengths[k] * r[1], strengths[k] * r[2]};
        add(energies[k], sums[0], energy_);
        add(force[0], sums[1], force_x_);
        add(force[1], sums[2], force_y_);
        add(force[2], sums[3], force_z_);
        if constexpr (AtomVirials) {
          add(force[0] * r[0], outer[0], outer_[0]);
          add(force[1] * r[1], outer[1], outer_[1]);
          add(force[2] * r[2], outer[2], outer_[2]);
          add(force[0] * r[1], outer[3], outer_[3]);
          add(force[0] * r[2], outer[4], outer_[4]);
          add(force[1] * r[2], outer[5], outer_[5]);
        }
      }
    }
    add_to_target(target, sums);
    for (int c = 0; AtomVirials && c < 6; ++c) {
      copies_.virial(c)[target] += 0.125 * sum_of_lanes(outer[c]);
    }
    for (const ClosePairs* pairs = close_pairs_; pairs < found; ++pairs) sum_close(target, *pairs);
  }

  PERIODIZE_INLINE void add_to_target(int target, const Pack (&sums)[4]) {
    const Point force{0.125 * sum_of_lanes(sums[1]), 0.125 * sum_of_lanes(sums[2]),
                      0.125 * sum_of_lanes(sums[3])};
    copies_.energy[target] += 0.5 * sum_of_lanes(sums[0]);
    copies_.force_x[target] += force[0];
    copies_.force_y[target] += force[1];
    copies_.force_z[target] += force[2];
    if (job_.virials.wanted()) {
      add_outer(virial_, force, Point{copies_.x[target], copies_.y[target], copies_.z[target]});
    }
  }

  PERIODIZE_OUT_OF_LINE void sum_close(int target, const ClosePairs& pairs) {
    for (unsigned bits = pairs.lanes; bits != 0; bits &= bits - 1) {
      const int j = pairs.start + __builtin_ctz(bits);
      int run = 0;
      for (int r = 1; r < run_count_; ++r) run += j >= runs_[r].start ? 1 : 0;
      const int source = runs_[run].copy + j - runs_[run].start;
      if (copies_.site[target] == copies_.site[source]) continue;
      add_close_pair(job_, target, source, virial_);
      add_close_pair(job_, source, target, virial_);
    }
  }

  void scatter() {
    const Copies<Real> to = copies_;
    for (int r = 0; r < run_count_; ++r) {
      const auto [copy, start, count] = runs_[r];
      add_scaled(energy_ + start, 0.5, to.energy.range(copy, count), count);
      add_scaled(force_x_ + start, -0.125, to.force_x.range(copy, count), count);
      add_scaled(force_y_ + start, -0.125, to.force_y.range(copy, count), count);
      add_scaled(force_z_ + start, -0.125, to.force_z.range(copy, count), count);
      for (int c = 0; AtomVirials && c < 6; ++c) {
        add_scaled(outer_[c] + start, 0.125, to.virial(c).range(copy, count), count);
      }
    }
    if (!job_.virials.wanted()) return;
    Pack virial[6] = {};
    for (int j = 0; j < size_; j += width) {
      add_outer(virial, Triple<Pack>{load(force_x_ + j), load(force_y_ + j), load(force_z_ + j)},
                Triple<Pack>{load(x_ + j), load(y_ + j), load(z_ + j)});
    }
    for (int c = 0; c < 6; ++c) virial_[c] -= 0.125 * sum_of_lanes(virial[c]);
  }

  const PairJob<Real>& job_;
  const Copies<Real>& copies_;
  int leaf_;
  int first_;
  int end_;
  int size_ = 0;
  int run_count_ = 0;
  double virial_[6] = {};
  Run runs_[most_runs];
  ClosePairs close_pairs_[capacity / width + 2];
  static constexpr int padded = capacity + 320 / sizeof(Real);
  alignas(64) Real x_[padded], y_[padded], z_[padded], charge_[padded];
  alignas(64) Real energy_[padded], force_x_[padded], force_y_[padded], force_z_[padded];
  alignas(64) Real outer_[6][AtomVirials ? padded : 1];
};

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
