#include "kokkos_kernels/device/device.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <mutex>

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

using Memory = Space::memory_space;
template <class Byte, class Where>
using Bytes = Kokkos::View<Byte*, Where, Kokkos::MemoryUnmanaged>;

// Kokkos can start only once in a process, so it runs until the process ends.
void start_kokkos(int threads) {
  static std::mutex starting;
  const std::lock_guard<std::mutex> lock(starting);
  if (Kokkos::is_initialized()) return;
#if KOKKOS_VERSION >= 30700
  Kokkos::InitializationSettings settings;
  settings.set_disable_warnings(true);
  if (threads > 0) settings.set_num_threads(threads);
#else
  Kokkos::InitArguments settings;
  settings.disable_warnings = true;
  if (threads > 0) settings.num_threads = threads;
#endif
  Kokkos::initialize(settings);
  std::atexit([] {
    if (Kokkos::is_initialized()) Kokkos::finalize();
  });
}

template <class To, class From>
void copy(void* to, const void* from, std::size_t bytes) {
  if (bytes == 0) return;
  if (on_host) {  // deep_copy would allocate the label of a fence
    std::memcpy(to, from, bytes);
    return;
  }
  Kokkos::deep_copy(instance<Space>(), Bytes<char, To>(static_cast<char*>(to), bytes),
                    Bytes<const char, From>(static_cast<const char*>(from), bytes));
}

}  // namespace

Device::Device(Variant variant, int threads) : variant_(variant) {
  start_kokkos(threads);
  threads_ = instance<Space>().concurrency();
}

void* Device::allocate(const char* label, std::size_t bytes) {
  void* memory = Kokkos::kokkos_malloc<Memory>(label, bytes);
  zero(memory, bytes);
  count(static_cast<std::int64_t>(bytes));
  return memory;
}

void Device::release(void* memory, std::size_t bytes) noexcept {
  // A solver may outlive a Kokkos that its owner has stopped.
  if (Kokkos::is_initialized()) Kokkos::kokkos_free<Memory>(memory);
  count(-static_cast<std::int64_t>(bytes));
}

void Device::count(std::int64_t bytes) noexcept {
  bytes_in_use_ += bytes;
  peak_bytes_ = std::max(peak_bytes_, bytes_in_use_);
}

void Device::copy_in(void* device, const void* host, std::size_t bytes) {
  copy<Memory, Kokkos::HostSpace>(device, host, bytes);
  finish();
}

void Device::copy_out(void* host, const void* device, std::size_t bytes) {
  copy<Kokkos::HostSpace, Memory>(host, device, bytes);
  finish();
}

void Device::copy_within(void* to, const void* from, std::size_t bytes) {
  copy<Memory, Memory>(to, from, bytes);
}

void Device::zero(void* device, std::size_t bytes) {
  if (bytes == 0) return;
  if (on_host) {
    std::memset(device, 0, bytes);
    return;
  }
  Kokkos::deep_copy(instance<Space>(), Bytes<char, Memory>(static_cast<char*>(device), bytes),
                    char{0});
}

void Device::finish() {
#if KOKKOS_VERSION >= 30500
  static const std::string name = "periodize::finish";  // the default name would be allocated
  if (!on_host) instance<Space>().fence(name);
#else
  if (!on_host) instance<Space>().fence();
#endif
}

bool Device::is_gpu() {
  return !on_host;
}

}  // namespace periodize::kernels
