// A program in which the wide vector kernels are wrong: these definitions take the place of the
// library's at link time, and leave out L2P.
#include "kokkos_kernels/cpu/lane_kernels.hpp"
#include "tests/solver/harness.hpp"

namespace periodize::kernels {

template <>
void LaneKernels<float, Variant::avx2>::l2p(const LeafJob<float>& /*job*/, int /*leaf*/) {}
template <>
void LaneKernels<double, Variant::avx512>::l2p(const LeafJob<double>& /*job*/, int /*leaf*/) {}

}  // namespace periodize::kernels

namespace periodize::testing {
namespace {

TEST(SelfCheckOfAProcessor, FallsBackFromAWrongKernelWithAWarning) {
  if (!kernels::can_run(kernels::Variant::avx2)) GTEST_SKIP() << "there are no AVX2 kernels here";
  Log log;
  EXPECT_TRUE(meets(log.attached_to(accurate_to(1e-5, Near::fmm)), water(cube(15.5), 1)));
  ASSERT_FALSE(log.warnings.empty());
  EXPECT_NE(log.warnings.back().find("avx2 kernels failed their self-check"), std::string::npos);
  ASSERT_FALSE(log.notes.empty());
  EXPECT_EQ(log.notes.front().find("avx"), std::string::npos) << log.notes.front();
}

}  // namespace
}  // namespace periodize::testing
