#include "kokkos_kernels/atoms/motion.hpp"

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

struct SumMotion : Summing<MotionSums::count> {
  static constexpr const char* label = "periodize::motion";
  static constexpr float uncharged = -1;
  static constexpr double most_periods = 1e9;
  AtomArrays atoms;
  Coordinates coordinates;
  Span<Triple<float>> last;

  PERIODIZE_INLINE void operator()(int atom, double* sums) const {
    const Triple<float> before = last[atom];
    last[atom][0] = uncharged;
    if (atoms.charges[atom] == 0) return;
    const Point x = atoms.position(atom);
    const Point& origin = coordinates.origin;
    Point now =
        coordinates.from_position * Point{x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]};
    Triple<float> kept{};
    for (int a = 0; a < 3; ++a) {
      const bool periodic = a < coordinates.periods;
      if (!(std::fabs(now[a]) < (periodic ? most_periods : 1e150))) {
        sums[MotionSums::unusable] += 1;
        return;
      }
      if (periodic) {
        if (now[a] < 0 || now[a] >= 1) now[a] -= std::floor(now[a]);
        double step = now[a] - before[a];
        if (std::fabs(step) > 0.5) step -= step > 0 ? 1 : -1;
        sums[MotionSums::step + a] += step;
        sums[MotionSums::squared_step] += step * step;
        kept[a] = static_cast<float>(now[a]);
      }
      sums[MotionSums::coordinate + a] += now[a];
    }
    last[atom] = kept;
    sums[MotionSums::charged] += 1;
    sums[MotionSums::strangers] += before[0] == uncharged ? 1 : 0;
  }
};

}  // namespace

void sum_motion(const AtomArrays& atoms, const Coordinates& coordinates, Span<Triple<float>> last,
                Span<double> sums) {
  sum_each(atoms.count, SumMotion{{}, atoms, coordinates, last}, sums);
}

}  // namespace periodize::kernels
