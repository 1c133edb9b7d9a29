// In a build without MPI, the only rank has no peer and nothing to reduce.
#include "periodize/error.hpp"
#include "src/solver/common/communicator.hpp"

namespace periodize {

struct Communicator::Handles {};

Communicator::Communicator(std::optional<int> handle, bool /*gpu_aware*/) {
  if (handle) throw Error("This build has no MPI: give no communicator, or set PERIODIZE_MPI");
}

Communicator::~Communicator() = default;

void Communicator::sum(double*, std::size_t) {}
void Communicator::maximum(double*, std::size_t) {}
void Communicator::send(int, int, const void*, std::size_t) {}
void Communicator::receive(int, int, void*, std::size_t) {}
void Communicator::finish_receiving(int) {}
void Communicator::finish_sending() {}

std::vector<double> Communicator::gather(const std::vector<double>& values) {
  return values;
}

Communicator::Mail Communicator::deliver(const Mail&) {
  return {};
}

std::size_t Communicator::incoming_bytes(int, int) {
  return 0;
}

}  // namespace periodize
