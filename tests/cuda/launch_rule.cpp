// Applies Kokkos's own launch check to the lines of periodize_launch_shapes, for each card. It runs
// on the host. It fails if a launch is refused, or if the simulated device's rule would differ.
#include <Kokkos_Core.hpp>

#ifdef KOKKOS_ENABLE_CUDA
#include <cstdio>
#include <iostream>
#include <string>
#include <vector>

#include "tests/device/cards.hpp"

namespace {

using namespace periodize::simulator;

constexpr int registers_of_a_multiprocessor = 65536;

struct Shape {
  int threads;
  int scratch_bytes;
  Bounds bounds;
  std::string kernel;
};

/// Takes the place of Kokkos::LaunchBounds, whose numbers are fixed at compile time.
struct RunningBounds {
  static inline int maxTperB, minBperSM;
};

/// The most registers that any compiler may give a thread under these bounds. They come in eights,
/// and each quarter of a multiprocessor holds whole warps.
int most_registers(const Bounds& bounds) {
  const int warps = ((bounds.threads + 31) / 32 * bounds.blocks + 3) / 4 * 4;
  return std::min(255, registers_of_a_multiprocessor / (32 * warps) / 8 * 8);
}

int largest_team_by_kokkos(const Card& card, const Shape& shape) {
  cudaDeviceProp properties{};
  properties.regsPerMultiprocessor = registers_of_a_multiprocessor;
  properties.maxThreadsPerMultiProcessor = card.threads;
  properties.maxBlocksPerMultiProcessor = card.blocks;
  properties.sharedMemPerMultiprocessor = card.shared_bytes;
  properties.maxThreadsPerBlock = card.threads_of_a_block;
  properties.sharedMemPerBlock = card.shared_bytes_of_a_block;
  cudaFuncAttributes attributes{};
  attributes.numRegs = most_registers(shape.bounds);
  attributes.maxThreadsPerBlock = shape.bounds.threads;
  attributes.maxDynamicSharedSizeBytes = card.shared_bytes_of_a_block;
  RunningBounds::maxTperB = shape.bounds.threads;
  RunningBounds::minBperSM = shape.bounds.blocks;
  const auto shared_bytes = [&](int team) { return shared_bytes_of(team, shape.scratch_bytes); };
  return Kokkos::Impl::cuda_deduce_block_size(true, properties, attributes, shared_bytes,
                                              RunningBounds{});
}

}  // namespace

int main() {
  std::vector<Shape> shapes;
  Shape next;
  while (std::cin >> next.threads >> next.scratch_bytes >> next.bounds.threads >>
             next.bounds.blocks &&
         std::getline(std::cin, next.kernel)) {
    shapes.push_back(next);
  }
  bool failed = shapes.empty();
  for (const Card& card : cards) {
    int refused = 0;
    for (const Shape& shape : shapes) {
      const int largest = largest_team_by_kokkos(card, shape);
      const int simulated = largest_team(card, shape.bounds, shape.scratch_bytes);
      if (shape.threads <= largest && simulated == largest) continue;
      std::printf("%s:%s has %d threads and %d bytes; Kokkos allows %d threads, the simulator %d\n",
                  card.name, shape.kernel.c_str(), shape.threads, shape.scratch_bytes, largest,
                  simulated);
      refused += shape.threads > largest ? 1 : 0;
      failed = true;
    }
    std::printf("%s: %d of %zu launch shapes refused\n", card.name, refused, shapes.size());
  }
  return failed ? 1 : 0;
}
#endif
