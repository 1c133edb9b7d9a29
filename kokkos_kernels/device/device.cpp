#include "kokkos_kernels/device/device.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <mutex>

#include "kokkos_kernels/device/launch.hpp"

namespace periodize::kernels {
namespace {

using Memory = Space::memory_space;
#if defined(KOKKOS_HAS_SHARED_HOST_PINNED_SPACE)
using PinnedMemory = Kokkos::SharedHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_CUDA)
using PinnedMemory = Kokkos::CudaHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_HIP) && KOKKOS_VERSION < 40000
using PinnedMemory = Kokkos::Experimental::HIPHostPinnedSpace;
#else
using PinnedMemory = Kokkos::HostSpace;
#endif
template <class Byte, class Where>
using Bytes = Kokkos::View<Byte*, Where, Kokkos::MemoryUnmanaged>;

std::atomic<std::int64_t> allocated_blocks{0};
/// Fences are numbered as they start. Solvers on several threads share the device's one queue.
std::atomic<Device::Mark> last_started_fence{0}, last_ended_fence{0};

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
  ++allocated_blocks;
  count(static_cast<std::int64_t>(bytes));
  return memory;
}

void Device::release(void* memory, std::size_t bytes) noexcept {
  // A solver may outlive a Kokkos that its owner has stopped.
  if (Kokkos::is_initialized()) Kokkos::kokkos_free<Memory>(memory);
  count(-static_cast<std::int64_t>(bytes));
}

void* Device::allocate_pinned(const char* label, std::size_t bytes) {
  void* memory = Kokkos::kokkos_malloc<PinnedMemory>(label, bytes);
  std::memset(memory, 0, bytes);
  ++allocated_blocks;
  count(static_cast<std::int64_t>(bytes));
  return memory;
}

void Device::release_pinned(void* memory, std::size_t bytes) noexcept {
  if (Kokkos::is_initialized()) {
    finish();  // a copy may still be in the queue
    Kokkos::kokkos_free<PinnedMemory>(memory);
  }
  count(-static_cast<std::int64_t>(bytes));
}

std::int64_t Device::allocations() {
  return allocated_blocks;
}

void Device::count(std::int64_t bytes) noexcept {
  bytes_in_use_ += bytes;
  peak_bytes_ = std::max(peak_bytes_, bytes_in_use_);
}

void Device::copy_in(void* device, const void* host, std::size_t bytes) {
  start_copy_in(device, host, bytes);
  finish();
}

void Device::copy_out(void* host, const void* device, std::size_t bytes) {
  start_copy_out(host, device, bytes);
  finish();
}

void Device::start_copy_in(void* device, const void* pinned, std::size_t bytes) {
  copy<Memory, Kokkos::HostSpace>(device, pinned, bytes);
}

void Device::start_copy_out(void* pinned, const void* device, std::size_t bytes) {
  copy<Kokkos::HostSpace, Memory>(pinned, device, bytes);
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
  if (on_host) return;
  const Mark fence = ++last_started_fence;
#if KOKKOS_VERSION >= 30500
  // The default name would be allocated each time. A static solver may fence as the process ends.
  static const std::string& name = *new std::string("periodize::finish");
  instance<Space>().fence(name);
#else
  instance<Space>().fence();
#endif
  last_ended_fence = fence;
}

Device::Mark Device::mark() {
  return last_started_fence;
}

void Device::finish(Mark mark) {
  if (last_ended_fence <= mark) finish();
}

bool Device::is_gpu() {
  return !on_host;
}

}  // namespace periodize::kernels
