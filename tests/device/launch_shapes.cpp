// Prints the threads, the scratch bytes and the name of each launch that water needs at accuracies
// from 1e-4 to 1e-6, for scripts/check-cuda.
#include <cstdio>

#include "tests/device/simulator.hpp"
#include "tests/solver/harness.hpp"

namespace {

struct Printer final : periodize::simulator::Observer {
  void launched(const char* /*label*/, const periodize::simulator::Grid& grid) override {
    if (grid.has_barriers)
      std::printf("%d %zu %s\n", grid.threads, grid.scratch_bytes, grid.functor);
  }
};

}  // namespace

int main() {
  using namespace periodize;
  using namespace periodize::testing;
  Printer printer;
  simulator::observer = &printer;
  System system = water(cube(18.6), 1);
  system.pairs.clear();
  const Input input(system);
  for (const double accuracy : {1e-4, 1e-5, 1e-6}) {
    for (const Precision precision : {Precision::mixed, Precision::full}) {
      Options options = accurate_to(accuracy, Near::fmm);
      options.check = false;
      options.precision = precision;
      options.splitting = accuracy == 1e-4 ? 0.6 : 0.0;
      Solver solver(system.cell, options);
      Request request;
      for (const bool virial : {false, true}) {
        request.virial = virial;
        solver.evaluate(input.atoms(), request);
      }
    }
  }
  simulator::observer = nullptr;
}
