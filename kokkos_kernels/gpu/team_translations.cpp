// A team sums the links of a target, one batch after another. A level with few targets would leave
// most of a GPU idle, so there several teams take a part of the links each, and a second kernel
// joins their sums.
#include "kokkos_kernels/gpu/link_batch.hpp"
#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::kernels {
namespace {

/// Parts are multiples of this many links, so that they fill their batches.
constexpr int least_part = 16;
/// So many jobs fit into the arguments of a kernel.
constexpr int levels_in_a_launch = 8;

template <class Real>
int links_of_a_target(const TranslationJob<Real>& job) {
  return static_cast<int>((job.links.links.size - 1) / std::max(1, job.target_count())) + 1;
}

/// The scratch memory with which a team takes this many links at once, if there is as much.
template <class Real>
int scratch_for(const TranslationJob<Real>& job, int links, int threads) {
  const int order = std::max(job.sources.order, result_order(job, job.sources.order));
  const int for_batch = BatchShape<Real>{order, LaneCount::for_items(links)}.bytes();
  const int for_virial = job.virials.wanted() ? ThreadTeam::bytes_to_add_virials(threads) : 0;
  return std::max(std::min(for_batch, most_scratch_bytes), for_virial);
}

template <class Real, bool IsM2L, bool WithVirial>
struct LinkSum {
  static constexpr int most_threads = 256;
  static constexpr int resident = sizeof(Real) == 4 ? 4 : 3;
  PieceTables<Real> tables;
  int scratch_bytes;

  PERIODIZE_INLINE static void clear(const ThreadTeam& team, Real* row, int order) {
    team.share_out(order * order, [&](int t) { row[t] = 0; });
  }

  /// Adds the links from `first` to `end` to `row`, and their virial to `virial_row`.
  PERIODIZE_INLINE void add(const ThreadTeam& team, const TranslationJob<Real>& job, int target,
                            int first, int end, Real* row, double* virial_row) const {
    Real virial[6] = {};
    while (first < end) {
      const LinkBatch<Real, IsM2L> batch(team, scratch_bytes, job, tables, first, end);
      batch.translate();
      if constexpr (WithVirial) {
        batch.add_to(row, job.target_multipoles.row(target), virial);
      } else {
        batch.add_to(row);
      }
      first += batch.lanes();
      if (first < end) team.barrier();
    }
    if constexpr (WithVirial) {
      team.hand_in_virial(virial);
      team.add_virials(finished_virial(job, 1.0), virial_row);
    }
  }
};

template <class Real, bool WithVirial>
struct Shift : LinkSum<Real, false, WithVirial> {
  static constexpr const char* label = "periodize::shift";
  TranslationJob<Real> job;

  PERIODIZE_INLINE void operator()(const ThreadTeam& team) const {
    const int target = team.index();
    if (job.skips_target(target)) return;
    const int first = job.links.first[target];
    const int end = job.links.first[target + 1];
    if (job.kind == Translation::m2m) {
      this->clear(team, job.targets.row(target), job.targets.order);
      if (team.thread() == team.size() - 1) {
        bool occupied = false;
        for (int k = first; k < end; ++k) occupied |= !job.skips(job.links.links[k]);
        job.targets.occupied(target) = occupied ? 1 : 0;
      }
    }
    this->add(team, job, target, first, end, job.targets.row(target),
              WithVirial ? job.virials.row(target) : nullptr);
  }
};

template <class Real>
struct SplitLevel {
  TranslationJob<Real> job;
  int parts;  ///< of each target
  /// Where the level ends among the teams of M2L, and among the threads that join parts.
  int end_team, end_sum;
  /// A row for each part, if there are several.
  Expansions<Real> part_rows;
  Virials part_virials;

  /// A target has its terms to join, and then the six sums of its virial.
  PERIODIZE_INLINE int sums() const { return job.targets.order * job.targets.order + 6; }
};

template <class Real>
struct SplitLevels {
  SplitLevel<Real> of[levels_in_a_launch];
};

template <class Real, bool WithVirial>
struct M2L : LinkSum<Real, true, WithVirial> {
  static constexpr const char* label = "periodize::m2l";
  SplitLevels<Real> levels;

  PERIODIZE_INLINE void operator()(const ThreadTeam& team) const {
    int depth = 0;
    while (team.index() >= levels.of[depth].end_team) ++depth;
    const SplitLevel<Real>& level = levels.of[depth];
    const TranslationJob<Real>& job = level.job;
    const int index = team.index() - (depth > 0 ? levels.of[depth - 1].end_team : 0);
    const int target = index / level.parts;
    if (job.skips_target(target)) return;

    const int start = job.links.first[target];
    const int stop = job.links.first[target + 1];
    const int share = ((stop - start - 1) / (level.parts * least_part) + 1) * least_part;
    const int first = start + index % level.parts * share;
    Real* row = (level.parts > 1 ? level.part_rows : job.targets).row(index);
    double* virial = nullptr;
    if (WithVirial) {
      virial = (level.parts > 1 ? level.part_virials : job.virials).row(index);
      if (level.parts > 1) team.share_out(6, [&](int c) { virial[c] = 0; });
    }
    this->clear(team, row, job.targets.order);
    this->add(team, job, target, first, first + share < stop ? first + share : stop, row, virial);
  }
};

template <class Real>
struct JoinParts {
  static constexpr const char* label = "periodize::join_parts";
  SplitLevels<Real> levels;

  PERIODIZE_INLINE void operator()(int item) const {
    int depth = 0;
    while (item >= levels.of[depth].end_sum) ++depth;
    const SplitLevel<Real>& level = levels.of[depth];
    const int index = item - (depth > 0 ? levels.of[depth - 1].end_sum : 0);
    const int target = index / level.sums();
    const int t = index % level.sums();
    const int c = t - (level.sums() - 6);
    if (level.job.skips_target(target) || (c >= 0 && !level.job.virials.wanted())) return;
    double sum = 0;
    for (int part = target * level.parts; part < (target + 1) * level.parts; ++part) {
      sum += c < 0 ? level.part_rows.row(part)[t] : level.part_virials.row(part)[c];
    }
    if (c < 0) level.job.targets.row(target)[t] = Real(sum);
    if (c >= 0) level.job.virials.row(target)[c] += sum;
  }
};

template <class Real>
int parts_of(const TranslationJob<Real>& job) {
  const int most = std::max(1, (links_of_a_target(job) - 1) / least_part + 1);
  return std::clamp(teams_to_fill_a_gpu / std::max(1, job.target_count()), 1, most);
}

template <class Real>
std::int64_t part_rows_of(const TranslationJob<Real>& job) {
  return parts_of(job) > 1 ? parts_of(job) * job.target_count() : 0;
}

template <class Real>
class TeamTranslations final : public Translations<Real> {
 public:
  TeamTranslations(Device& device, const PieceTables<Real>& tables)
      : tables_(tables),
        part_rows_(device, "periodize::m2l_parts"),
        part_virials_(device, "periodize::m2l_part_virials") {}

  void run(const TranslationJob<Real>* jobs, int count) override {
    if (jobs->kind != Translation::m2l) return shift(*jobs);
    for (int first = 0; first < count; first += levels_in_a_launch) {
      multipoles_to_locals(jobs + first, std::min(levels_in_a_launch, count - first));
    }
  }

 private:
  void shift(const TranslationJob<Real>& job) const;
  void multipoles_to_locals(const TranslationJob<Real>* jobs, int count);

  PieceTables<Real> tables_;
  /// The sums of teams that share a target.
  Buffer<Real> part_rows_;
  Buffer<double> part_virials_;
};

template <class Real>
void TeamTranslations<Real>::shift(const TranslationJob<Real>& job) const {
  const int links = links_of_a_target(job);
  const int threads = std::min(64 * LaneCount::for_items(links).count(), 256);
  const int bytes = scratch_for(job, links, threads);
  if (job.virials.wanted()) {
    launch_teams(job.target_count(), threads, bytes, Shift<Real, true>{{tables_, bytes}, job});
  } else {
    launch_teams(job.target_count(), threads, bytes, Shift<Real, false>{{tables_, bytes}, job});
  }
}

template <class Real>
void TeamTranslations<Real>::multipoles_to_locals(const TranslationJob<Real>* jobs, int count) {
  std::int64_t values = 0;
  std::int64_t rows = 0;
  for (int depth = 0; depth < count; ++depth) {
    values += part_rows_of(jobs[depth]) * jobs[depth].targets.width();
    rows += part_rows_of(jobs[depth]);
  }
  Span<Real> free_rows = part_rows_.resize(values);
  Span<double> free_virials = part_virials_.resize(6 * rows);
  const auto take = [](auto& free, std::int64_t size) {
    const auto taken = free.part(0, size);
    free = free.part(size, free.size - size);
    return taken;
  };

  constexpr int threads = 256;
  SplitLevels<Real> levels{};
  int teams = 0, sums = 0, bytes = 0;
  bool with_virial = false;
  for (int depth = 0; depth < count; ++depth) {
    const TranslationJob<Real>& job = jobs[depth];
    SplitLevel<Real>& level = levels.of[depth];
    level.job = job;
    level.parts = parts_of(job);
    level.end_team = teams += level.parts * job.target_count();
    level.end_sum = sums += level.parts > 1 ? level.sums() * job.target_count() : 0;
    level.part_rows = {take(free_rows, part_rows_of(job) * job.targets.width()), job.targets.order};
    level.part_virials = {take(free_virials, 6 * part_rows_of(job))};
    bytes = std::max(bytes, scratch_for(job, links_of_a_target(job), threads));
    with_virial = with_virial || job.virials.wanted();
  }
  if (with_virial) {
    launch_teams(teams, threads, bytes, M2L<Real, true>{{tables_, bytes}, levels});
  } else {
    launch_teams(teams, threads, bytes, M2L<Real, false>{{tables_, bytes}, levels});
  }
  for_each(sums, JoinParts<Real>{levels});
}

}  // namespace

template <class Real>
std::unique_ptr<Translations<Real>> TeamKernels<Real>::translations(
    Device& device, const PieceTables<Real>& tables) {
  return std::make_unique<TeamTranslations<Real>>(device, tables);
}

template std::unique_ptr<Translations<float>> TeamKernels<float>::translations(
    Device&, const PieceTables<float>&);
template std::unique_ptr<Translations<double>> TeamKernels<double>::translations(
    Device&, const PieceTables<double>&);

}  // namespace periodize::kernels
