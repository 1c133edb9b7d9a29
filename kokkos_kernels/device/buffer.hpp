// Arrays that keep their memory from step to step.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "kokkos_kernels/device/device.hpp"
#include "kokkos_kernels/device/span.hpp"

namespace periodize::kernels {

/// An array of plain data in the execution space's memory.
template <class T>
class Buffer {
 public:
  Buffer(Device& device, const char* label) : device_(device), label_(label) {}
  ~Buffer() { replace(nullptr, 0); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  /// The first `kept` entries survive. A size that wavers soon stops causing allocations.
  Span<T> resize(std::int64_t size, std::int64_t kept = 0) {
    if (size > capacity_) {
      const std::int64_t capacity = size + size / 8 + 256 / static_cast<std::int64_t>(sizeof(T));
      T* data = static_cast<T*>(device_.allocate(label_, capacity * sizeof(T)));
      Device::copy_within(data, span_.data, kept * sizeof(T));
      replace(data, capacity);
    }
    span_.size = size;
    return span_;
  }

  Span<T> zeros(std::int64_t size) {
    Device::zero(resize(size).data, size * sizeof(T));
    return span_;
  }

  Span<T> assign(const T* host, std::int64_t size) {
    Device::copy_in(resize(size).data, host, size * sizeof(T));
    return span_;
  }
  Span<T> assign(const std::vector<T>& host) {
    return assign(host.data(), static_cast<std::int64_t>(host.size()));
  }

  Span<T> span() const { return span_; }
  std::int64_t capacity() const { return capacity_; }

 private:
  void replace(T* data, std::int64_t capacity) {
    if (span_.data != nullptr) device_.release(span_.data, capacity_ * sizeof(T));
    span_.data = data;
    capacity_ = capacity;
  }

  Device& device_;
  const char* label_;
  Span<T> span_;
  std::int64_t capacity_ = 0;
};

/// An array that the host uses too. On a GPU the host's side is pinned memory, and only `host` and
/// `download` ever wait. On a CPU the two sides are one, and nothing is copied.
template <class T>
class Mirrored {
 public:
  /// With `in_place`, the two sides are one on a GPU too. That suits an array which the host only
  /// hands to an MPI that can reach the device's memory.
  Mirrored(Device& device, const char* label, bool in_place = false)
      : device_(device),
        label_(label),
        separate_(device.shaped_for_gpu() && !in_place),
        buffer_(device, label) {}
  ~Mirrored() { release_pinned(); }
  Mirrored(const Mirrored&) = delete;
  Mirrored& operator=(const Mirrored&) = delete;

  /// The entries are lost if the array outgrows its memory.
  Span<T> resize(std::int64_t size) {
    const bool grows = size > buffer_.capacity();
    buffer_.resize(size);
    if (grows && !separate_) last_use_ = Device::mark();  // the device zeroes new memory
    if (separate_ && size > pinned_.size) {
      release_pinned();
      const std::int64_t capacity = buffer_.capacity();
      pinned_ = {static_cast<T*>(device_.allocate_pinned(label_, capacity * sizeof(T))), capacity};
    }
    return span();
  }

  Span<T> span() const { return buffer_.span(); }

  /// The host's side, once the last upload or download has ended.
  T* host() {
    if (last_use_) Device::finish(*last_use_);
    last_use_.reset();
    return separate_ ? pinned_.data : span().data;
  }

  /// Launch the kernels that read the result before the next fence: in place, `host` takes that
  /// fence as the sign that they have ended.
  Span<T> upload() {
    if (separate_) Device::start_copy_in(span().data, pinned_.data, span().size * sizeof(T));
    last_use_ = Device::mark();
    return span();
  }
  /// Uploads a copy of the values.
  Span<T> assign(const T* values, std::int64_t size) {
    resize(size);
    std::copy_n(values, size, host());
    return upload();
  }

  /// Several arrays that start their downloads one after the other share one fence.
  void start_download() {
    if (separate_) Device::start_copy_out(pinned_.data, span().data, span().size * sizeof(T));
    last_use_ = Device::mark();
  }
  T* download() {
    start_download();
    return host();
  }

 private:
  void release_pinned() {
    if (pinned_.data != nullptr) device_.release_pinned(pinned_.data, pinned_.size * sizeof(T));
    pinned_ = {};
  }

  Device& device_;
  const char* label_;
  bool separate_;
  Buffer<T> buffer_;
  Span<T> pinned_;
  /// Work up to this mark may still use the host's side.
  std::optional<Device::Mark> last_use_;
};

}  // namespace periodize::kernels
