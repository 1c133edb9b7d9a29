// The vector kernels on one core in single precision, each as a share of that core's peak.
// Flops are those that the method needs, with a fused multiply-add as two and no idle lane.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>
#include <random>

#include "kokkos_kernels/cell_kernels.hpp"
#include "kokkos_kernels/expansions/rotation.hpp"
#include "src/solver/settings.hpp"
#include "src/solver/step/operator_tables.hpp"

namespace periodize::kernels {
namespace {

/// Twelve independent chains hide the latency of the units.
template <class Pack>
PERIODIZE_INLINE double multiply_and_add() {
  constexpr int rounds = 20000;
  volatile float seed = 0.5F;
  const Pack factor = Pack{} + seed;
  Pack chains[12];
  for (Pack& chain : chains) chain = Pack{} + seed;
  for (int round = 0; round < rounds; ++round) {
    PERIODIZE_UNROLL
    for (Pack& chain : chains) chain = chain * factor + factor;
  }
  for (const Pack chain : chains) seed = chain[0] + chain[sizeof chain / 4 - 1];
  return 2.0 * rounds * sizeof chains / sizeof(float);
}

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) double multiply_and_add_avx2() {
  return multiply_and_add<float __attribute__((vector_size(32)))>();
}
__attribute__((target("avx512f"))) double multiply_and_add_avx512() {
  return multiply_and_add<float __attribute__((vector_size(64)))>();
}
#endif

template <class Work>
double least_seconds(int repeats, const Work& work) {
  double least = 1e300;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(
        least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

double peak_flops([[maybe_unused]] Variant variant) {
  double (*work)() = [] { return multiply_and_add<float __attribute__((vector_size(16)))>(); };
#ifdef __x86_64__
  if (variant == Variant::avx2) work = multiply_and_add_avx2;
  if (variant == Variant::avx512) work = multiply_and_add_avx512;
#endif
  return work() / least_seconds(5, work);
}

/// Takes turns between the peak and the kernel, and compares the best time of each.
template <class Work>
void measure(benchmark::State& state, const char* unit, double items, double flops,
             const Work& work) {
  double peak = 0.0;
  double least = 1e300;
  while (state.KeepRunning()) {
    peak = std::max(peak, peak_flops(chosen_variant()));
    const double seconds = least_seconds(3, work);
    state.SetIterationTime(3 * seconds);
    least = std::min(least, seconds);
  }
  state.counters[unit] = items / least;
  state.counters["peak"] = peak;
  state.counters["share_of_peak"] = items * flops / least / peak;
}

/// A periodic grid of 4 x 4 x 4 unit leaves, with as many copies in each as water has.
class Leaves {
 public:
  static constexpr int count = 64;
  static constexpr int copies_each = 80;
  static constexpr int copies = count * copies_each;

  explicit Leaves(int order) : order_(order) {
    std::mt19937 random(1);
    std::uniform_real_distribution<float> uniform(-0.5F, 0.5F);
    for (auto* values : {&sources_, &multipoles_, &locals_}) {
      std::generate(values->begin(), values->end(), [&] { return uniform(random); });
    }
    for (int leaf = 0; leaf <= count; ++leaf) first_copy_.push_back(leaf * copies_each);
    std::iota(all_.begin(), all_.end(), 0);
  }

  void p2m() { kernels_.p2m(leaf_job(multipoles_), count); }
  void l2p() { kernels_.l2p(leaf_job(locals_), count); }

  /// Returns the number of links of each leaf.
  template <class Keep>
  int link(const Keep& keep) {
    for (int leaf = 0; leaf < count; ++leaf) {
      for (int k = 0; k < 216; ++k) {
        const Index to{k % 6 - 2, k / 6 % 6 - 2, k / 36 - 2};
        if (!keep(Point{1.0 * to[0], 1.0 * to[1], 1.0 * to[2]})) continue;
        Link& link = links_.emplace_back(Link{{float(to[0]), float(to[1]), float(to[2])}, 0, 0});
        link.source = (leaf + to[0] + 4 * to[1] + 16 * to[2] + count) % count;
        link.order = order_;
      }
      first_link_.push_back(static_cast<int>(links_.size()));
    }
    return first_link_[1];
  }

  void p2p() {
    Frame frame{};
    frame.leaf = unit_;
    kernels_.p2p({copy_arrays(), links(), {}, frame, {}, {}, {}}, span(all_));
  }

  void m2l() {
    const Expansions<float> multipoles{span(multipoles_), order_};
    const TranslationJob<float> job{Translation::m2l,
                                    links(),
                                    tables_.translation(),
                                    multipoles,
                                    {span(locals_), order_},
                                    multipoles,
                                    unit_,
                                    0.87F,
                                    0.87F,
                                    1,
                                    {},
                                    0};
    translations_->run(&job, 1);
  }

 private:
  static constexpr std::size_t padded = copies + copy_padding;

  template <class T>
  static Span<T> span(std::vector<T>& values) {
    return {values.data(), static_cast<std::int64_t>(values.size())};
  }
  Links links() { return {span(first_link_), span(links_)}; }
  LeafJob<float> leaf_job(std::vector<float>& values) {
    return {copy_arrays(), tables_.recurrence(), {span(values), order_}, {}};
  }
  Copies<float> copy_arrays() {
    const auto in = [&](int k) { return span(sources_).part(k * padded, padded); };
    const auto out = [&](int k) { return span(results_).part(k * padded, padded); };
    return {
        span(first_copy_), in(0), in(1), in(2), in(3), {}, {}, out(0), out(1), out(2), out(3), {}};
  }

  int order_;
  Triangle unit_{1, 1, 1, 0, 0, 0};
  Device device_{chosen_variant(), 1};
  CellKernels<float> kernels_{device_.variant()};
  OperatorTables<float> tables_{device_, order_};
  std::unique_ptr<Translations<float>> translations_ = kernels_.translations(device_, {});
  std::vector<float> sources_ = std::vector<float>(4 * padded);
  std::vector<double> results_ = std::vector<double>(4 * padded);
  std::vector<float> multipoles_ =
      std::vector<float>(count * Expansions<float>{{}, order_}.width());
  std::vector<float> locals_ = multipoles_;
  std::vector<int> all_ = std::vector<int>(count);
  std::vector<int> first_copy_, first_link_{0};
  std::vector<Link> links_;
};

bool adjacent(const Point& offset) {
  return std::max({std::abs(offset[0]), std::abs(offset[1]), std::abs(offset[2])}) < 2;
}

// A pair gives two forces for 28 flops, of which the inverse root counts as 5.
void p2p(benchmark::State& state) {
  Leaves leaves(2);
  const int links = leaves.link([](const Point& to) { return adjacent(to) && in_upper_half(to); });
  const double forces = Leaves::copies * ((2.0 * links - 1) * Leaves::copies_each - 1);
  measure(state, "pair_forces/s", forces, 14, [&] { leaves.p2p(); });
}

void m2l(benchmark::State& state) {
  const auto order = static_cast<int>(state.range(0));
  Leaves leaves(order);
  const int links = leaves.link([](const Point& to) { return !adjacent(to); });
  // Four turns and swaps, the translation along z, two scalings and the sum.
  double flops = 4 * (3 * order * (order - 1) + 2 * first_swap_entry(order)) + 3 * order * order;
  for (int m = 0; m < order; ++m) flops += (m == 0 ? 2 : 4) * (order - m) * (order - m);
  measure(state, "links/s", Leaves::count * links, flops, [&] { leaves.m2l(); });
}

// The recurrence takes 4 flops for each degree and m >= 0, and each sum 2.
void p2m(benchmark::State& state) {
  const auto order = static_cast<int>(state.range(0));
  Leaves leaves(order);
  measure(state, "atoms/s", Leaves::copies, 4 * order * (order + 2), [&] { leaves.p2m(); });
}

void l2p(benchmark::State& state) {
  const auto order = static_cast<int>(state.range(0));
  Leaves leaves(order);
  measure(state, "atoms/s", Leaves::copies, 9.5 * order * order + 20 * order,
          [&] { leaves.l2p(); });
}

BENCHMARK(p2p)->UseManualTime();
BENCHMARK(m2l)->Arg(4)->Arg(6)->Arg(8)->Arg(11)->Arg(14)->UseManualTime();
BENCHMARK(p2m)->Arg(8)->Arg(11)->Arg(14)->UseManualTime();
BENCHMARK(l2p)->Arg(8)->Arg(11)->Arg(14)->UseManualTime();

}  // namespace
}  // namespace periodize::kernels

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (periodize::chosen_variant() == periodize::kernels::Variant::teams) {
    std::puts("These cases time the vector kernels of a CPU, which are not in use.");
    return 0;
  }
  benchmark::RunSpecifiedBenchmarks();
}
