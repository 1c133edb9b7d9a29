// Brings the caller's arrays to the device and back. On a CPU the kernels use them where they are.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "src/solver/common/host_atoms.hpp"
#include "src/solver/step/engine.hpp"

namespace periodize {

class Staging {
 public:
  explicit Staging(Context& context);

  /// Atoms whose arrays are unsound are replaced by none, and the fault is noted.
  Input input(const Atoms& atoms, bool probes);
  /// The atoms of an input, on the host. `storage` holds them if they have to be copied.
  HostAtoms on_host(const Input& input, std::vector<double>& storage) const;

  Output output(const Atoms& atoms, const Request& request);
  /// Brings the results of `output` to where the request wants them.
  void finish(const Output& output, const Request& request);

 private:
  /// Counts the entries of the exclusions. On the device that is done once for each revision.
  int count_entries(const Atoms& atoms);
  template <class T>
  kernels::Span<const T> staged(const T* host, std::int64_t size, kernels::Mirrored<T>& buffer,
                                bool unchanged = false) const;

  Context& context_;
  bool separate_;
  std::uint64_t revision_ = 0;  ///< the revision of the exclusions that the buffers hold
  struct {
    std::uint64_t revision;
    const int* end;
    int entries;
  } counted_{};
  kernels::Mirrored<double> positions_, charges_, weights_, potentials_, fields_;
  kernels::Mirrored<std::int64_t> ids_;
  kernels::Mirrored<int> first_, partners_;
  kernels::Mirrored<double> forces_;
};

}  // namespace periodize
