#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace periodize {

/// All that the solver asks of MPI. With one rank it calls nothing.
class Communicator {
 public:
  /// Works on a duplicate of the communicator whose Fortran handle is given.
  explicit Communicator(std::optional<int> handle, bool gpu_aware = false);
  ~Communicator();

  int rank() const { return rank_; }
  int size() const { return size_; }
  /// Whether `send` and `receive` take arrays in the device's memory.
  bool gpu_aware() const { return gpu_aware_; }

  void sum(double* values, std::size_t count);
  void maximum(double* values, std::size_t count);
  /// The values of all ranks, in the order of the ranks.
  std::vector<double> gather(const std::vector<double>& values);

  using Mail = std::map<int, std::vector<std::uint64_t>>;
  /// Delivers to ranks that do not know who writes to them, with no all-to-all.
  Mail deliver(const Mail& by_receiver);

  /// Messages between ranks that know of each other. Each channel is waited for on its own.
  void send(int channel, int peer, const void* data, std::size_t bytes);
  void receive(int channel, int peer, void* data, std::size_t bytes);
  std::size_t incoming_bytes(int channel, int peer);
  void finish_receiving(int channel);
  void finish_sending();

  struct Traffic {
    std::int64_t messages = 0;
    std::int64_t bytes = 0;
  };
  /// What this rank has sent. A reduction counts as one message.
  Traffic traffic;

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
  int rank_ = 0;
  int size_ = 1;
  bool gpu_aware_ = false;
};

}  // namespace periodize
