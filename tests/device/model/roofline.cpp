// The time of one step of water on an A100, from counts of the simulated device. It is a model.
// Usage: periodize_gpu_model [MOLECULES_ALONG_AN_EDGE [ACCURACY [virial] [double] [check] [all]]]
#include <algorithm>
#include <cstdio>
#include <set>

#include "tests/device/device_atoms.hpp"
#include "tests/device/model/warp_counts.hpp"
#include "tests/device/simulator.hpp"

namespace periodize::simulator {
namespace {

namespace a100 {
constexpr double multiprocessors = 108;
constexpr double cycles_a_microsecond = 1410;
/// Instructions of warps that a multiprocessor can start in a cycle.
constexpr double instructions = 4, single = 2, doubles = 1, special = 0.5, accesses = 1;
constexpr double memory_bytes_a_microsecond = 1.555e6;
constexpr double scratch_bytes = 164 * 1024;
/// The rest is assumed: the share of a peak rate that a kernel reaches, and microseconds.
constexpr double efficiency = 0.7;
constexpr double launch = 4, copy = 4, fence = 10, reduction = 5;
constexpr double bus_bytes_a_microsecond = 1e4;
}  // namespace a100

struct Launch {
  std::string label;
  Grid grid;
  Counts sum;
  double longest_chain = 0;
  double overhead = a100::launch;

  /// Blocks on a multiprocessor. scripts/check-cuda shows that the registers allow as many.
  double resident() const {
    const double scratch = grid.scratch_bytes + 8.0 * (grid.threads + 2) + 1024;
    const int by_registers = grid.bounds.threads * grid.bounds.blocks / grid.threads;
    return std::min<double>(by_registers, std::floor(a100::scratch_bytes / scratch));
  }

  /// The time of the busiest unit.
  double busy() const {
    const double cycles = std::max({sum.instructions / a100::instructions,
                                    sum.single / a100::single, sum.doubles / a100::doubles,
                                    sum.special / a100::special, sum.accesses / a100::accesses});
    return std::max(cycles / a100::multiprocessors / a100::cycles_a_microsecond,
                    sum.bytes / a100::memory_bytes_a_microsecond) /
           a100::efficiency;
  }

  /// The busiest unit or the blocks' chains limit a launch, and its last block runs alone.
  double microseconds() const {
    const double waiting = (sum.chain - longest_chain) / (a100::multiprocessors * resident());
    return overhead + std::max(busy(), waiting / a100::cycles_a_microsecond) +
           longest_chain / a100::cycles_a_microsecond;
  }
};

class Roofline final : public Observer {
 public:
  bool recording = false;
  bool needs_forces = true;
  /// This many blocks of a launch are counted.
  int sample = 400;

  void fenced() override { fences_ += recording ? 1 : 0; }

  void copied(std::size_t bytes, bool crosses_bus) override {
    if (!recording) return;
    ++copies_;
    copying_ += a100::copy + bytes / (crosses_bus ? a100::bus_bytes_a_microsecond
                                                  : a100::memory_bytes_a_microsecond / 2);
  }

  void launched(const char* label, const Grid& grid) override {
    WarpCounter::discard();
    if (recording) launches_.push_back({label, grid, {}});
    blocks_ = 0;
    only_forces_ = std::string(label) == "periodize::p2p" || std::string(label) == "periodize::m2l";
  }

  void added_up() override {
    if (recording) launches_.back().overhead += a100::reduction;
  }

  bool wants_block() override {
    return !only_forces_ || (recording ? blocks_ < sample : needs_forces);
  }

  void thread_starts(int thread) override { counter_.thread_starts(thread); }
  void thread_stops(int thread) override { counter_.thread_stops(thread); }

  // Blocks come in a shuffled order, so the first few hundred stand for all.
  void threads_met(bool at_end) override {
    if (recording && blocks_ < sample) {
      Launch& launch = launches_.back();
      counter_.count(launch.grid.threads);
      if (at_end) {
        const Counts block = counter_.take();
        launch.sum.add(block, std::max(1.0, 1.0 * launch.grid.blocks / sample));
        launch.longest_chain = std::max(launch.longest_chain, block.chain);
        ++blocks_;
      }
    }
    WarpCounter::discard();
  }

  void print() const {
    std::printf("%-16s %6s %7s | %s\n%-31s | %8s %8s %8s %8s | %6s %8s %8s %8s\n", "kernel",
                "blocks", "threads", "millions of warps' instructions", "", "all", "single",
                "double", "accesses", "MB", "chain us", "busy us", "total us");
    double total = copying_ + a100::fence * fences_;
    double idlest = 0;
    for (const Launch& launch : launches_) {
      const Counts& sum = launch.sum;
      std::printf("%-16s %6d %7d | %8.2f %8.2f %8.2f %8.2f | %6.1f %8.1f %8.1f %8.1f\n",
                  launch.label.substr(launch.label.rfind(':') + 1).c_str(), launch.grid.blocks,
                  launch.grid.threads, sum.instructions / 1e6, sum.single / 1e6, sum.doubles / 1e6,
                  sum.accesses / 1e6, sum.bytes / 1e6,
                  launch.longest_chain / a100::cycles_a_microsecond, launch.busy(),
                  launch.microseconds());
      total += launch.microseconds();
      if (2 * launch.busy() < launch.microseconds()) {
        idlest = std::max(idlest, launch.microseconds());
      }
    }
    std::printf("%zu launches; %d copies and fills, %.0f us; %d fences, %.0f us\n",
                launches_.size(), copies_, copying_, fences_, a100::fence * fences_);
    std::printf("a step: %.3f ms\n", total / 1000);
    std::printf("the longest launch that leaves most of the device idle: %.1f%% of it\n",
                100 * idlest / total);
  }

 private:
  WarpCounter counter_;
  /// Whether blocks of the running kernel may be left out: that changes the forces, but not the
  /// work of other kernels.
  bool only_forces_ = false;
  std::vector<Launch> launches_;
  int blocks_ = 0;
  int fences_ = 0, copies_ = 0;
  double copying_ = 0;
};

}  // namespace
}  // namespace periodize::simulator

int main(int argc, char** argv) {
  using namespace periodize;
  using namespace periodize::testing;
  const std::set<std::string> words(argv + 1, argv + argc);
  const int molecules = argc > 1 ? std::stoi(argv[1]) : 32;
  const System system = water(cube(3.1 * molecules), 1);
  Options options;
  options.accuracy = argc > 2 ? std::stod(argv[2]) : 1e-5;
  options.check = words.count("check") > 0;
  if (words.count("double") > 0) options.precision = Precision::full;
  options.log = [](Severity, const std::string& message) { std::puts(message.c_str()); };

  static simulator::Roofline roofline;
  simulator::observer = &roofline;
  Solver solver(system.cell, options);
  roofline.needs_forces = options.check;
  if (words.count("all") > 0) roofline.sample = 1 << 30;
  DeviceAtoms atoms(system);
  Request request;
  request.forces = atoms.forces();
  request.virial = words.count("virial") > 0;
  solver.evaluate(atoms.atoms(), request);
  roofline.recording = true;
  solver.evaluate(atoms.atoms(), request);
  roofline.recording = false;

  const Report report = solver.report();
  std::printf("%d atoms, order %d, %s precision\n", system.count(), report.order,
              report.mixed_precision ? "mixed" : "double");
  if (report.measured_error) std::printf("measured error %.2g\n", *report.measured_error);
  roofline.print();
}
