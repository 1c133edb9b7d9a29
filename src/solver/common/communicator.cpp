#include "src/solver/common/communicator.hpp"

#include <mpi.h>

#include <limits>
#include <numeric>
#include <stdexcept>
#include <thread>

#include "periodize/error.hpp"

namespace periodize {
namespace {

/// Tags below this alternate between deliveries, so that a fast rank's next one cannot be mistaken
/// for the current.
constexpr int first_channel_tag = 2;

/// Gives way while it waits, so that more ranks than cores stay usable.
template <class Done>
void wait_until(const Done& done) {
  for (int tries = 0; !done(); ++tries) {
    if (tries > 50) std::this_thread::yield();
  }
}

bool completed(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

void finish(std::vector<MPI_Request>& requests) {
  for (MPI_Request& request : requests) wait_until([&] { return completed(request); });
  requests.clear();
}

int message_size(std::size_t bytes) {
  if (bytes > std::numeric_limits<int>::max()) {
    throw std::length_error("A message between two ranks is over 2 GB: use more ranks");
  }
  return static_cast<int>(bytes);
}

}  // namespace

struct Communicator::Handles {
  MPI_Comm comm = MPI_COMM_NULL;
  std::vector<MPI_Request> sends;
  std::vector<std::vector<MPI_Request>> receives;
  int delivery_tag = 0;

  void reduce(double* values, std::size_t count, MPI_Op operation, Traffic& traffic) const {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation, comm,
                   &request);
    wait_until([&] { return completed(request); });
    traffic.messages += 1;
    traffic.bytes += static_cast<std::int64_t>(count * sizeof(double));
  }
};

Communicator::Communicator(std::optional<int> handle, bool gpu_aware)
    : handles_(std::make_unique<Handles>()), gpu_aware_(gpu_aware) {
  if (!handle) return;
  int started = 0;
  int stopped = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&stopped);
  if (started == 0 || stopped != 0 || MPI_Comm_f2c(*handle) == MPI_COMM_NULL) {
    throw Error(
        "The communicator is null or MPI is not running: call MPI_Init first, or give none");
  }
  MPI_Comm_dup(MPI_Comm_f2c(*handle), &handles_->comm);
  MPI_Comm_rank(handles_->comm, &rank_);
  MPI_Comm_size(handles_->comm, &size_);
}

Communicator::~Communicator() {
  if (handles_->comm == MPI_COMM_NULL) return;
  int stopped = 0;
  MPI_Finalized(&stopped);
  if (stopped == 0) MPI_Comm_free(&handles_->comm);
}

void Communicator::sum(double* values, std::size_t count) {
  if (size_ > 1) handles_->reduce(values, count, MPI_SUM, traffic);
}

void Communicator::maximum(double* values, std::size_t count) {
  if (size_ > 1) handles_->reduce(values, count, MPI_MAX, traffic);
}

std::vector<double> Communicator::gather(const std::vector<double>& values) {
  if (size_ == 1) return values;
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(size_);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, handles_->comm, &request);
  wait_until([&] { return completed(request); });
  std::vector<int> first(size_ + 1);
  std::partial_sum(counts.begin(), counts.end(), first.begin() + 1);
  std::vector<double> all(first.back());
  MPI_Iallgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), first.data(),
                  MPI_DOUBLE, handles_->comm, &request);
  wait_until([&] { return completed(request); });
  return all;
}

// The non-blocking consensus of Hoefler, Siebert and Lumsdaine (2010): a rank whose synchronous
// sends have all been received joins a barrier, and listens until that completes.
Communicator::Mail Communicator::deliver(const Mail& by_receiver) {
  Mail by_sender;
  if (size_ == 1) return by_sender;
  const int tag = handles_->delivery_tag ^= 1;
  std::vector<MPI_Request> sends;
  for (const auto& [peer, words] : by_receiver) {
    MPI_Issend(words.data(), message_size(words.size() * sizeof words[0]), MPI_BYTE, peer, tag,
               handles_->comm, &sends.emplace_back());
    traffic.messages += 1;
    traffic.bytes += static_cast<std::int64_t>(words.size() * sizeof(std::uint64_t));
  }
  std::optional<MPI_Request> barrier;
  wait_until([&] {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, handles_->comm, &found, &status);
    if (found != 0) {
      int bytes = 0;
      MPI_Get_count(&status, MPI_BYTE, &bytes);
      std::vector<std::uint64_t>& words = by_sender[status.MPI_SOURCE];
      words.resize(bytes / sizeof words[0]);
      MPI_Recv(words.data(), bytes, MPI_BYTE, status.MPI_SOURCE, tag, handles_->comm,
               MPI_STATUS_IGNORE);
    }
    while (!sends.empty() && completed(sends.back())) sends.pop_back();
    if (sends.empty() && !barrier) MPI_Ibarrier(handles_->comm, &barrier.emplace());
    return barrier && completed(*barrier);
  });
  return by_sender;
}

void Communicator::send(int channel, int peer, const void* data, std::size_t bytes) {
  MPI_Isend(data, message_size(bytes), MPI_BYTE, peer, first_channel_tag + channel, handles_->comm,
            &handles_->sends.emplace_back());
  traffic.messages += 1;
  traffic.bytes += static_cast<std::int64_t>(bytes);
}

void Communicator::receive(int channel, int peer, void* data, std::size_t bytes) {
  auto& receives = handles_->receives;
  if (static_cast<int>(receives.size()) <= channel) receives.resize(channel + 1);
  MPI_Irecv(data, message_size(bytes), MPI_BYTE, peer, first_channel_tag + channel, handles_->comm,
            &receives[channel].emplace_back());
}

std::size_t Communicator::incoming_bytes(int channel, int peer) {
  MPI_Status status;
  wait_until([&] {
    int found = 0;
    MPI_Iprobe(peer, first_channel_tag + channel, handles_->comm, &found, &status);
    return found != 0;
  });
  int bytes = 0;
  MPI_Get_count(&status, MPI_BYTE, &bytes);
  return bytes;
}

void Communicator::finish_receiving(int channel) {
  if (channel < static_cast<int>(handles_->receives.size())) finish(handles_->receives[channel]);
}

void Communicator::finish_sending() {
  finish(handles_->sends);
}

}  // namespace periodize
