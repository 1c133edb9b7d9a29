// P2P for a GPU, with a team for each leaf.
//
// The copies of the near leaves pass through scratch memory, one tile at a time. The threads form a
// grid: each has one or two targets and a slice of the tile. So the warps are full however few
// targets a leaf has. The fast loop works in the copies' precision alone. After each tile, one
// thread for each target adds up the slices in double precision, and sums the close pairs.
#include "kokkos_kernels/expansions/close_pair.hpp"
#include "kokkos_kernels/gpu/fast_roots.hpp"
#include "kokkos_kernels/gpu/team.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
struct alignas(16) Source {
  Triple<Real> x;  ///< from the centre of the target's leaf
  Real charge;
};

template <class Real>
struct NearLeaf {
  int first, count;
  Triple<Real> shift;
};

/// Two loops ask whether a pair is close, so the compiler must not be free to round them apart.
template <class Real>
PERIODIZE_INLINE Real squared_length(const Triple<Real>& r) {
#if defined(PERIODIZE_ON_GPU) || defined(__FP_FAST_FMA)
  return std::fma(r[2], r[2], std::fma(r[1], r[1], r[0] * r[0]));
#else
  return r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
#endif
}

template <class Real, bool WithVirial, bool Split>
struct P2P {
  static constexpr const char* label = "periodize::p2p";
  static constexpr int most_threads = 256;
  static constexpr int resident = 4;
  /// With a split in double precision the fast loop is short of registers, so it reads some values
  /// again from scratch memory. It also sums the potential in one run, as the error of the split's
  /// polynomial is larger than that of the rounding.
  static constexpr bool rereads = Split && sizeof(Real) == 8;
  /// A thread has this many targets, which share the loads of the sources.
  static constexpr int each = sizeof(Real) == 4 ? 2 : 1;
  /// A pass with this many targets has four slices, and so under a fifth of the threads idle.
  static constexpr int most_targets = most_threads / 4 * each;
  /// The 27 near leaves of a regular grid are then listed at once.
  static constexpr int most_near = 32;
  /// A larger tile would not let `resident` teams share the scratch memory of an A100.
  static constexpr int largest_tile = 384 * each;
  /// A target sums its potential and field, and for the virial the field times the distance.
  static constexpr int sums = WithVirial ? 10 : 4;

  // Where the arrays start in scratch memory. Adding up the virial overwrites only the first.
  static constexpr int cells = each * most_threads;
  static constexpr int at_near = sums * cells * sizeof(Real);
  static constexpr int at_flags = at_near + most_near * sizeof(NearLeaf<Real>);
  static constexpr int at_job = at_flags + cells;
  static constexpr int at_sources = (at_job + sizeof(PairJob<Real>) + 15) / 16 * 16;
  static constexpr int bytes_of_a_source = sizeof(Source<Real>) + sizeof(int);
  static_assert(!WithVirial || ThreadTeam::bytes_to_add_virials(most_threads) <= at_near);

  PairJob<Real> job;
  Span<const int> leaves;
  Real squared_close;
  int tile;  ///< the number of sources in scratch memory at a time

  /// The targets of one pass over the near leaves, and the grid of threads for them.
  struct Pass {
    int first, count;
    int columns, slices;

    /// An odd length keeps the slices that one warp reads in different banks.
    PERIODIZE_INLINE int slice_length(int sources) const {
      return ((sources - 1) / slices + 1) | 1;
    }
    /// Where the first slice of a target leaves its results.
    PERIODIZE_INLINE int first_cell(int index) const {
      return index < columns ? index : most_threads + index - columns;
    }
  };

  struct Scratch {
    Span<Real> partial;  ///< by sum, by a thread's target, and by thread
    Span<Source<Real>> sources;
    Span<int> copies;  ///< the index of each source among the copies
    Span<NearLeaf<Real>> near;
    Span<bool> has_close_pair;
    Span<PairJob<Real>> job;
  };

  /// Code that is short of registers reads a copy of the job in scratch memory. What it derived
  /// from the kernel's argument, nvcc would compute once and hold in 14 registers throughout. An
  /// AMD GPU has the registers, and clang would make that copy by way of private memory.
#ifdef KOKKOS_ENABLE_HIP
  static constexpr bool copies_job = false;
#else
  static constexpr bool copies_job = true;
#endif
  PERIODIZE_INLINE const PairJob<Real>& job_in(const Scratch& scratch, int zero = 0) const {
    return copies_job ? scratch.job[zero] : job;
  }

  PERIODIZE_INLINE Triple<Real> position(int copy) const {
    return {job.copies.x[copy], job.copies.y[copy], job.copies.z[copy]};
  }
  PERIODIZE_INLINE static Triple<Real> apart(const Triple<Real>& x, const Source<Real>& source) {
    return {x[0] - source.x[0], x[1] - source.x[1], x[2] - source.x[2]};
  }

  /// Most close pairs are two copies of one site, or a pair that is skipped.
  PERIODIZE_INLINE bool may_act(int target, int source) const {
    const int to = job.copies.site[afresh(target)];
    const int from = job.copies.site[source];
    return to != from && job.sites[to].skip != job.sites[from].id;
  }

  /// Loads `count` of the near leaves' copies, from the one with the number `start` on.
  PERIODIZE_INLINE void load(const ThreadTeam& team, const Scratch& scratch, int start,
                             int count) const {
    int k = 0;
    int passed = -start;
    team.share_out(count, [&](int j) {
      PERIODIZE_KEEP_LOOP
      while (j - passed >= scratch.near[k].count) passed += scratch.near[k++].count;
      const NearLeaf<Real>& near = scratch.near[k];
      const int copy = near.first + j - passed;
      const Triple<Real> x = position(copy);
      scratch.sources[j] = {{x[0] + near.shift[0], x[1] + near.shift[1], x[2] + near.shift[2]},
                            job.copies.charge[copy]};
      scratch.copies[j] = copy;
    });
  }

  /// The fast loop, for one thread of the grid.
  PERIODIZE_INLINE void sum_slice(const Scratch& scratch, const Pass& pass, int count,
                                  int thread) const {
    const int length = pass.slice_length(count);
    const int first = thread / pass.columns * length;
    const int end = first + length < count ? first + length : count;
    int targets[each];
    Triple<Real> x[each];
    Real own[each][sums] = {};
    PERIODIZE_UNROLL_FIXED
    for (int i = 0; i < each; ++i) {
      const int target = thread % pass.columns + i * pass.columns;
      targets[i] = pass.first + (target < pass.count ? target : 0);
      x[i] = position(targets[i]);
      scratch.has_close_pair[i * most_threads + thread] = false;
    }

    // The weights' slope magnifies the rounding of the potential, so that is summed in short runs.
    for (int j = first; j < end;) {
      Real potential[each] = {};
      const int stop = !rereads && j + 16 < end ? j + 16 : end;
      PERIODIZE_KEEP_LOOP
      for (; j < stop; ++j) {
        Source<Real> source = scratch.sources[j];
        Triple<Real> r[each];
        Real r2[each];
        bool any_close = false;
        PERIODIZE_UNROLL_FIXED
        for (int i = 0; i < each; ++i) {
          r[i] = apart(x[i], source);
          r2[i] = squared_length(r[i]);
          any_close |= r2[i] < squared_close;
        }
        if (__builtin_expect(any_close, false)) {
          PERIODIZE_UNROLL_FIXED
          for (int i = 0; i < each; ++i) {
            if (!(r2[i] < squared_close)) continue;
            r2[i] = Real(HUGE_VALF);  // at which a source has no effect
            if (!may_act(targets[i], scratch.copies[j])) continue;
            scratch.has_close_pair[i * most_threads + thread] = true;
          }
        }
        Softened<Real> pairs[each];
        if constexpr (Split) {
          soften<each>((rereads ? job_in(scratch, afresh(0)) : job).splitting, r2, pairs);
        }
        if constexpr (rereads) {
          source = scratch.sources[afresh(j)];
          r[0] = apart(x[0], source);
        }
        PERIODIZE_UNROLL_FIXED
        for (int i = 0; i < each; ++i) {
          const Real square = Split ? pairs[i].square : r2[i];
          const Real inverse = inverse_distance(square);
          const Real term = source.charge * inverse;
          const Real strength =
              term * inverse_square(square, inverse) * (Split ? pairs[i].slope : 1);
          const Triple<Real> push{strength * r[i][0], strength * r[i][1], strength * r[i][2]};
          potential[i] += term;
          for (int a = 0; a < 3; ++a) own[i][1 + a] += push[a];
          if constexpr (WithVirial) add_outer(own[i] + 4, push, r[i]);
        }
      }
      for (int i = 0; i < each; ++i) own[i][0] += potential[i];
    }

    PERIODIZE_UNROLL_FIXED
    for (int s = 0; s < sums * each; ++s) {
      scratch.partial[s * most_threads + thread] = own[s % each][s / each];
    }
  }

  PERIODIZE_INLINE void add_slices(const Scratch& scratch, const Pass& pass, int index,
                                   double* virial) const {
    const Copies<Real>& copies = job.copies;
    const int target = pass.first + index;
    const int cell = pass.first_cell(index);
    const auto total = [&](int s) {
      double sum = 0;
      PERIODIZE_KEEP_LOOP
      for (int slice = 0; slice < pass.slices; ++slice) {
        sum += scratch.partial[s * cells + cell + slice * pass.columns];
      }
      return copies.charge[target] * sum;
    };
    copies.energy[target] += total(0);
    copies.force_x[target] += total(1);
    copies.force_y[target] += total(2);
    copies.force_z[target] += total(3);
    PERIODIZE_UNROLL_FIXED
    for (int c = 0; c < sums - 4; ++c) {
      const double outer = total(4 + c);
      virial[c] += 0.5 * outer;
      if (copies.have_virials()) copies.virial(c)[target] += outer;
    }
  }

  PERIODIZE_INLINE void add_close_pairs(const Scratch& scratch, const Pass& pass, int count,
                                        int index, double* virial) const {
    const int target = pass.first + index;
    const int length = pass.slice_length(count);
    PERIODIZE_KEEP_LOOP
    for (int j = 0, cell = pass.first_cell(index); j < count; cell += pass.columns) {
      const int end = j + length < count ? j + length : count;
      if (!scratch.has_close_pair[cell]) j = end;
      PERIODIZE_KEEP_LOOP
      for (; j < end; ++j) {
        if (squared_length(apart(position(target), scratch.sources[j])) < squared_close) {
          add_close_pair(job_in(scratch), target, scratch.copies[j], virial);
        }
      }
    }
  }

  /// All targets of the leaf, against one tile.
  PERIODIZE_INLINE void sum_tile(const ThreadTeam& team, const Scratch& scratch, int leaf,
                                 int count) const {
    const int end = job.copies.first[leaf + 1];
    for (int first = job.copies.first[leaf]; first < end; first += most_targets) {
      const int targets = end - first < most_targets ? end - first : most_targets;
      const int columns = (targets + each - 1) / each;
      const Pass pass{first, targets, columns, most_threads / (columns > 8 ? columns : 8)};
      team.barrier();
      team.share_out(pass.columns * pass.slices,
                     [&](int thread) { sum_slice(scratch, pass, count, thread); });
      team.barrier();
      double own[6] = {};
      team.share_out(targets, [&](int index) { add_slices(scratch, pass, index, own); });
      double* virial = WithVirial ? team.hand_in_virial(own) : own;
      team.share_out(targets,
                     [&](int index) { add_close_pairs(scratch, pass, count, index, virial); });
      if (WithVirial && job.virials.wanted()) team.add_virials(1.0, job.virials.row(leaf));
    }
  }

  PERIODIZE_INLINE void operator()(const ThreadTeam& team) const {
    const int leaf = leaves[team.index()];
    const Span<const int> first_copy = job.copies.first;
    if (first_copy[leaf] == first_copy[leaf + 1]) return;
    const Scratch scratch{team.scratch<Real>(0, sums * cells),
                          team.scratch<Source<Real>>(at_sources, tile),
                          team.scratch<int>(at_sources + tile * sizeof(Source<Real>), tile),
                          team.scratch<NearLeaf<Real>>(at_near, most_near),
                          team.scratch<bool>(at_flags, cells),
                          team.scratch<PairJob<Real>>(at_job, 1)};
    if (copies_job && team.thread() == team.size() - 1) scratch.job[0] = job;

    for (int link = job.near.first[leaf]; link < job.near.first[leaf + 1]; link += most_near) {
      team.share_out(most_near, [&](int k) {
        scratch.near[k].count = 0;
        if (link + k >= job.near.first[leaf + 1]) return;
        const Link to = job.near.links[link + k];
        const Point shift = job.frame.leaf * Point{to.offset[0], to.offset[1], to.offset[2]};
        scratch.near[k] = {first_copy[to.source],
                           first_copy[to.source + 1] - first_copy[to.source],
                           {Real(shift[0]), Real(shift[1]), Real(shift[2])}};
      });
      for (int start = 0;; start += tile) {
        team.barrier();
        int left = -start;
        PERIODIZE_KEEP_LOOP
        for (int k = 0; k < most_near; ++k) left += scratch.near[k].count;
        if (left <= 0) break;
        const int count = left < tile ? left : tile;
        load(team, scratch, start, count);
        sum_tile(team, scratch, leaf, count);
      }
      team.barrier();
    }
  }
};

template <bool WithVirial, bool Split, class Real>
void launch_p2p(const PairJob<Real>& job, Span<const int> leaves) {
  using Kernel = P2P<Real, WithVirial, Split>;
  // The tile leaves room for the virial in any case, so that the forces round alike without it.
  const int room = most_scratch_bytes() - P2P<Real, true, Split>::at_sources;
  const int tile = std::clamp(room / Kernel::bytes_of_a_source, 1, Kernel::largest_tile);
  launch_teams(static_cast<int>(leaves.size), Kernel::most_threads,
               Kernel::at_sources + tile * Kernel::bytes_of_a_source,
               Kernel{job, leaves, Real(job.frame.close * job.frame.close), tile});
}

}  // namespace

template <class Real>
void TeamKernels<Real>::p2p(const PairJob<Real>& job, Span<const int> leaves) {
  const bool split = job.splitting.terms > 0;
  if (job.virials.wanted() || job.copies.have_virials()) {
    return split ? launch_p2p<true, true>(job, leaves) : launch_p2p<true, false>(job, leaves);
  }
  split ? launch_p2p<false, true>(job, leaves) : launch_p2p<false, false>(job, leaves);
}

template void TeamKernels<float>::p2p(const PairJob<float>&, Span<const int>);
template void TeamKernels<double>::p2p(const PairJob<double>&, Span<const int>);

}  // namespace periodize::kernels
