// Prints the threads, the scratch bytes, the two bounds and the name of launches of teams, for
// scripts/check-cuda. With the argument `every` those are all that the kernels can ask for, and
// otherwise those that water needs at accuracies from 1e-4 to 1e-6.
#include <cstdio>

#include "tests/device/every_shape.hpp"
#include "tests/device/simulator.hpp"
#include "tests/solver/harness.hpp"

namespace {

struct Printer final : periodize::simulator::Observer {
  void launched(const char* /*label*/, const periodize::simulator::Grid& grid) override {
    if (!grid.has_barriers) return;
    std::printf("%d %d %d %d %s\n", grid.threads, grid.asked_bytes(), grid.bounds.threads,
                grid.bounds.blocks, grid.functor);
  }
  bool wants_block() override { return runs_blocks; }

  bool runs_blocks = true;
};

void evaluate_water() {
  using namespace periodize;
  using namespace periodize::testing;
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
}

}  // namespace

int main(int argc, char** argv) {
  namespace simulator = periodize::simulator;
  // This card refuses nothing, so each launch shows the shape that it prefers.
  simulator::card = {"boundless", 1 << 20, 1 << 20, 1 << 30};
  Printer printer;
  simulator::observer = &printer;
  printer.runs_blocks = argc < 2 || std::string(argv[1]) != "every";
  printer.runs_blocks ? evaluate_water() : simulator::launch_every_shape();
  simulator::observer = nullptr;
}
