// Makes the real MPI reach the simulated device's memory, through its profiling interface.
//
// Like a network card, this does not wait for the device's queue. It reads a message when the send
// starts, and spoils the room for one when the receive starts. So a missing fence gives a wrong
// result, and a message that changes while it is being sent stops the program.
#include "tests/device/gpu_aware_mpi.hpp"

#include <mpi.h>

#include <map>
#include <vector>

#include "tests/device/simulator.hpp"

namespace periodize::simulator {
namespace {

struct Transfer {
  const void* source = nullptr;  ///< null in a receive
  void* target = nullptr;        ///< null in a send
  std::vector<char> bytes;
};

std::map<MPI_Request, Transfer> transfers;
std::int64_t started = 0;

std::vector<char> read(const void* source, std::size_t count) {
  std::vector<char> bytes(count);
  copy_past_the_queue(bytes.data(), source, count);
  return bytes;
}

void keep(MPI_Request request, MPI_Datatype type, Transfer transfer) {
  if (type != MPI_BYTE) fail("only messages of bytes are simulated");
  transfers[request] = std::move(transfer);
  ++started;
}

void complete(MPI_Request request) {
  const auto found = transfers.find(request);
  if (found == transfers.end()) return;
  const auto& [source, target, bytes] = found->second;
  if (target != nullptr) copy_past_the_queue(target, bytes.data(), bytes.size());
  if (source != nullptr && read(source, bytes.size()) != bytes) fail("a message changed in flight");
  transfers.erase(found);
}

}  // namespace

std::int64_t messages_in_device_memory() {
  return started;
}

}  // namespace periodize::simulator

namespace simulator = periodize::simulator;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
int MPI_Isend(const void* data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm comm,
              MPI_Request* request) {
  if (count == 0 || !simulator::is_on_device(data)) {
    return PMPI_Isend(data, count, type, peer, tag, comm, request);
  }
  simulator::Transfer transfer{data, nullptr, simulator::read(data, count)};
  // A synchronous send has a handle of its own, while those that end at once may share one.
  const int status = PMPI_Issend(transfer.bytes.data(), count, type, peer, tag, comm, request);
  simulator::keep(*request, type, std::move(transfer));
  return status;
}

int MPI_Irecv(void* data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm comm,
              MPI_Request* request) {
  if (count == 0 || !simulator::is_on_device(data)) {
    return PMPI_Irecv(data, count, type, peer, tag, comm, request);
  }
  simulator::Transfer transfer{nullptr, data, std::vector<char>(count, '\xFF')};
  simulator::copy_past_the_queue(data, transfer.bytes.data(), count);
  const int status = PMPI_Irecv(transfer.bytes.data(), count, type, peer, tag, comm, request);
  simulator::keep(*request, type, std::move(transfer));
  return status;
}

int MPI_Test(MPI_Request* request, int* done, MPI_Status* status) {
  const MPI_Request handle = *request;
  const int result = PMPI_Test(request, done, status);
  if (*done != 0) simulator::complete(handle);
  return result;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
