#include "kokkos_kernels/atoms/cell_survey.hpp"

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

template <class Real>
struct SurveyCells : Summing<SurveySums::count> {
  static constexpr const char* label = "periodize::survey";
  /// A cell with less power holds only probes, whose copies have Copies::least_charge.
  static constexpr double least_power = 1e-18;
  SurveyJob<Real> job;

  /// One over the mean of (r / radius)^(2 degree) in a cube, to within 10% up to degree 12.
  PERIODIZE_INLINE static double scale_of(int degree) {
    const double root = 1 + 0.3 * degree;
    return root * root * root * root;
  }

  PERIODIZE_INLINE int charges_in(int leaf) const {
    if (!job.has_probes) return job.first_copy[leaf + 1] - job.first_copy[leaf];
    int count = 0;
    for (int copy = job.first_copy[leaf]; copy < job.first_copy[leaf + 1]; ++copy) {
      count += job.charges[copy] != Copies<Real>::least_charge ? 1 : 0;
    }
    return count;
  }

  PERIODIZE_INLINE void operator()(int item, double* sums) const {
    int depth = 0;
    while (depth + 1 < job.levels.size && job.levels[depth + 1].first_cell <= item) ++depth;
    const SurveyedLevel<Real>& level = job.levels[depth];
    const int cell = item - level.first_cell;
    const Real* row = level.rows.range(std::int64_t{cell} * level.width, level.width);
    if (row[level.width - 1] == Real(no_copies)) return;

    const int middle = level.order / 2;
    double lower = 0;
    double upper = 0;
    const double shrink = 1 / (job.stretch * job.stretch);
    double unstretched = 1;
    for (int degree = 0; degree < level.order; ++degree, unstretched *= shrink) {
      double power = 0;
      for (int k = degree * degree; k < (degree + 1) * (degree + 1); ++k) {
        power += double(row[k]) * row[k];
      }
      (degree < middle ? lower : upper) += scale_of(degree) * unstretched * power;
    }
    sums[SurveySums::cells] += lower + upper > least_power ? 1 : 0;
    sums[SurveySums::low_power] += level.weight * lower / middle;
    sums[SurveySums::high_power] += level.weight * upper / (level.order - middle);
    if (cell >= level.leaves) return;
    const double count = charges_in(level.first_leaf + cell);
    sums[SurveySums::copies] += count;
    sums[SurveySums::squared_copies] += count * count;
  }
};

}  // namespace

template <class Real>
void survey_cells(const SurveyJob<Real>& job, Span<double> sums) {
  sum_each(job.cells, SurveyCells<Real>{{}, job}, sums);
}

template void survey_cells(const SurveyJob<float>&, Span<double>);
template void survey_cells(const SurveyJob<double>&, Span<double>);

}  // namespace periodize::kernels
