#include "kokkos_kernels/cpu/mirror_level.hpp"

#include <algorithm>

#include "kokkos_kernels/cpu/cpu_launch.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
int lanes_of(const Device& device) {
  return vector_bytes(device.variant()) / static_cast<int>(sizeof(Real));
}

/// Large blocks read the matrices less often, and small ones keep all threads busy.
int block_size(int targets, int threads) {
  return sets_in_a_tile * std::clamp(targets / (4 * threads * sets_in_a_tile), 3, 16);
}

// These two are rough fits to a core with AVX2.
double rotation_cycles(const Links& links, int lanes) {
  double cycles = 0;
  for (std::int64_t k = 0; k < links.links.size; ++k) {
    const double order = links.links[k].order;
    cycles += (170 + order * order * (15 + 1.3 * order)) / lanes;
  }
  return cycles;
}

double mirror_cycles(const MirrorSets& sets, int lanes) {
  double cycles = 0;
  for (const MirrorRun& run : sets.runs) {
    const MirrorMatrix& matrix = sets.matrices[run.matrix];
    double per_set = 100 + 1.5 * (matrix.order * matrix.order << matrix.axis_count) / lanes;
    for (const MirrorPanel& panel : matrix.panels) per_set += 0.6 * panel.columns * panel.vectors;
    cycles += per_set * (run.first_crossing - run.first);
  }
  return cycles;
}

template <class Real>
struct FillJob {
  const MirrorLayout& layout;
  const MirrorJob<Real>& job;
  Real* entries;

  static void fill(const FillJob& all, int matrix) {
    all.layout.fill(all.job.matrices[matrix], all.job.m2l, all.entries);
  }
};

template <class T>
Span<const T> span_of(const std::vector<T>& values) {
  return {values.data(), static_cast<std::int64_t>(values.size())};
}

}  // namespace

template <class Real>
MirrorLevel<Real>::MirrorLevel(Device& device, const Links& links, const Level& level,
                               Span<const Key> keys)
    : device_(device),
      layout_(level.order, lanes_of<Real>(device)),
      blocks_(device, "periodize::mirror_blocks"),
      runs_(device, "periodize::mirror_runs"),
      sets_(device, "periodize::mirror_sets"),
      arms_(device, "periodize::mirror_arms"),
      matrices_(device, "periodize::mirror_matrices"),
      entries_(device, "periodize::mirror_entries"),
      signs_(device, "periodize::mirror_signs"),
      sums_(device, "periodize::mirror_sums"),
      whole_sums_(device, "periodize::mirror_sums") {
  const int lanes = lanes_of<Real>(device);
  MirrorSets sets(links, level, keys, block_size(int(links.first.size) - 1, device.threads()));
  entry_count_ = layout_.arrange(sets.matrices);
  saving_ = rotation_cycles(links, lanes) - mirror_cycles(sets, lanes);
  blocks_.assign(sets.blocks);
  runs_.assign(sets.runs);
  sets_.assign(sets.sets);
  arms_.assign(sets.arms);
  matrices_.assign(sets.matrices);

  const int width = Expansions<Real>{{}, level.order}.width();
  const Span<Real> signs = signs_.zeros(4 * width);
  for (int n = 0; n < level.order; ++n) {
    for (int m = -n; m <= n; ++m) {
      for (int a = 0; a < 3; ++a)
        signs[a * width + term(n, m)] = 1 - 2 * (parity_of(n, m) >> a & 1);
    }
  }
}

template <class Real>
bool MirrorLevel<Real>::suits(const Triangle& leaf) {
  return std::fabs(leaf.xy) + std::fabs(leaf.xz) + std::fabs(leaf.yz) < 1e-15;
}

template <class Real>
void MirrorLevel<Real>::run(const TranslationJob<Real>& m2l) {
  const std::int64_t size = layout_.first_of_parity.back();
  MirrorJob<Real> job{m2l,
                      blocks_.span(),
                      runs_.span(),
                      sets_.span(),
                      arms_.span(),
                      matrices_.span(),
                      entries_.resize(entry_count_),
                      span_of(layout_.columns),
                      signs_.span(),
                      span_of(layout_.place_of_term),
                      {},
                      sums_.resize(size * m2l.target_count()),
                      whole_sums_.resize(m2l.virials.wanted() ? size * arms_.span().size : 0)};
  std::copy(layout_.first_of_parity.begin(), layout_.first_of_parity.end(), job.first_of_parity);

  const Point edges{m2l.leaf.xx, m2l.leaf.yy, m2l.leaf.zz};
  if (!edges_ || !std::equal(edges.values, edges.values + 3, edges_->values)) {
    static const std::string label = "periodize::m2l_matrices";
    on_each_cell(label, FillJob<Real>::fill, FillJob<Real>{layout_, job, entries_.span().data},
                 static_cast<int>(job.matrices.size));
    edges_ = edges;
  }
  static const std::string label = "periodize::m2l";
  with_lanes<Real>(device_.variant(), [&](auto lanes) {
    on_each_cell(label, lanes.mirrored_m2l, job, static_cast<int>(job.blocks.size) - 1);
  });
}

template class MirrorLevel<float>;
template class MirrorLevel<double>;

}  // namespace periodize::kernels
