// Every build of the kernels gives the same answer.
#include "tests/solver/harness.hpp"
#include "tests/solver/kernel_choice.hpp"

namespace periodize::testing {
namespace {

Result solve_with(const char* kernels, const System& system, const Options& options) {
  const KernelChoice choice(kernels);
  return solve(system, options, with_probes());
}

// Scaled pairs, a coincident pair, a probe and a net charge reach every branch of the kernels.
System with_everything(System system) {
  system.pairs[0].weight = 0.5;
  system.move_to(4, system.position(3));
  system.add(system.position(9), 0.0);
  system.charges[20] += 1.0;
  return wrapped(system);
}

std::vector<System> systems() {
  return {with_everything(water(tilted(cube(29), 5, -4, 3), 1)),
          with_everything(water(box(25, 12.4, 19, "pfp"), 2)),
          with_everything(water(box(31, 9.3, 12.4, "pff"), 3)),
          with_everything(droplets(cube(70, "fff"), 8, 4))};
}

class Kernels : public ::testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    if (!available(GetParam())) {
      GTEST_SKIP() << "this build or processor has no such kernels";
    }
  }
};

TEST_P(Kernels, MatchTheGpuShapedOnesToRounding) {
  for (const System& system : systems()) {
    for (const int order : {3, 10}) {
      const Result expected = solve_with("teams", system, fixed_order(order));
      const Result result = solve_with(GetParam(), system, fixed_order(order));
      SCOPED_TRACE(::testing::Message() << system.count() << " atoms, order " << order);
      EXPECT_TRUE(meets(1e-13, system, result, expected));
      EXPECT_LT(largest_difference(result.fields, expected.fields), 1e-11);
      EXPECT_LT(largest_difference(result.virial, expected.virial), 1e-13 * system.count());
    }
  }
}

TEST_P(Kernels, MatchTheGpuShapedOnesInMixedPrecision) {
  Options options = fixed_order(8);
  options.precision = Precision::mixed;
  for (const System& system : systems()) {
    const Result expected = solve_with("teams", system, options);
    const Result result = solve_with(GetParam(), system, options);
    EXPECT_TRUE(meets(1e-6, system, result, expected));
    EXPECT_LT(largest_difference(result.virial, expected.virial), 5e-7 * system.count());
    EXPECT_TRUE(identical(solve_with(GetParam(), system, options), result));
  }
}

INSTANTIATE_TEST_SUITE_P(, Kernels, ::testing::Values("generic", "avx2", "avx512"), text_name);

TEST(KernelsShapedForAGpu, MeetTheAccuracy) {
  const System system = with_everything(water(cube(15.5), 5));
  const Field exact = ewald(system);
  for (const double accuracy : {1e-5, 1e-8}) {
    const Result result = solve_with("teams", system, accurate_to(accuracy, Near::fmm));
    EXPECT_TRUE(meets(accuracy, system, result, exact));
  }
}

TEST(KernelsShapedForAGpu, MatchTheDefaultOnes) {
  const System system = with_everything(water(box(15.5, 12.4, 12.4), 6));
  const Result result = solve_with("teams", system, fixed_order(4));
  const Result expected = solve_with("", system, fixed_order(4));
  EXPECT_TRUE(meets(1e-13, system, result, expected));
  EXPECT_LT(largest_difference(result.virial, expected.virial), 1e-13 * system.count());
}

// All other tests would pass too if the solver fell back to other kernels.
TEST(KernelsByName, EachPassesItsSelfCheck) {
  for (const char* kernels : {"generic", "avx2", "avx512", "teams"}) {
    if (!available(kernels)) continue;
    Log log;
    solve_with(kernels, water(cube(9.3, "fff"), 1), log.attached_to(fixed_order(3)));
    EXPECT_EQ(log.warnings, std::vector<std::string>{});
    EXPECT_NE(log.notes.at(0).find(kernels), std::string::npos) << log.notes[0];
  }
}

TEST(KernelsByName, AnUnknownNameIsRefused) {
  EXPECT_FALSE(available("abacus"));
  EXPECT_TRUE(available("teams"));
}

}  // namespace
}  // namespace periodize::testing
