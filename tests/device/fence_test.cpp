// How often the host waits for the device in a warm step on several ranks.
#include "tests/device/gpu_aware_mpi.hpp"
#include "tests/device/simulator.hpp"
#include "tests/solver/mpi/ranks.hpp"

namespace periodize::testing {
namespace {

/// P2P and M2L take most of the time, and change only the forces, so this leaves them out.
struct WaitCounter final : simulator::Observer {
  int fences = 0;
  int unpinned_copies = 0;
  bool skips = false;

  void fenced() override { ++fences; }
  void copied_unpinned() override { ++unpinned_copies; }
  void launched(const char* label, const simulator::Grid& /*grid*/) override {
    skips = label == std::string("periodize::p2p") || label == std::string("periodize::m2l");
  }
  bool wants_block() override { return !skips; }
};

class WarmStepOnRanks : public ::testing::TestWithParam<Case> {};

TEST_P(WarmStepOnRanks, HasAtMostTwelveFencesAndOnlyPinnedCopies) {
  const System system = wrapped(GetParam().build());
  const Owners owners = bricks(system, size_of());
  Options options = shared_by(MPI_COMM_WORLD, accurate_to(1e-3));
  options.check = false;
  Solver solver(system.cell, options);
  for (int step = 0; step < 3; ++step) {
    const Share share(rattled(system, 0.02, step + 1), owners);
    const std::int64_t messages_before = simulator::messages_in_device_memory();
    WaitCounter counter;
    simulator::observer = &counter;
    evaluate(solver, share.atoms());
    simulator::observer = nullptr;
    if (step == 0) continue;
    std::printf("rank %d: %d fences\n", rank_in(), counter.fences);
    EXPECT_LE(counter.fences, size_of() > 1 ? 12 : 5);
    EXPECT_EQ(counter.unpinned_copies, 0);
    EXPECT_EQ(simulator::messages_in_device_memory() > messages_before,
              options.gpu_aware_mpi && size_of() > 1);
  }
}

// The long wire has over a thousand leaves, so the ranks share more than one level of its tree.
INSTANTIATE_TEST_SUITE_P(
    , WarmStepOnRanks,
    ::testing::Values(Case{"bulk", [] { return water(cube(93), 1); }},

                      Case{"wire", [] { return water(box(15.5, 6200, 15.5, "fpf"), 3); }},
                      Case{"vapour", [] { return drop_in_vapour(cube(400), 16, 150, 7); }}),
    case_name);

}  // namespace
}  // namespace periodize::testing
