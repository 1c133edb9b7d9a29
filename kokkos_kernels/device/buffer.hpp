// Arrays that keep their memory from step to step.
#pragma once

#include <cstdint>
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

/// An array that the host uses too. On a CPU the two sides are one, and nothing is copied.
template <class T>
class Mirrored {
 public:
  Mirrored(Device& device, const char* label) : device_(device), buffer_(device, label) {}
  ~Mirrored() { device_.count(-host_bytes()); }
  Mirrored(const Mirrored&) = delete;
  Mirrored& operator=(const Mirrored&) = delete;

  Span<T> resize(std::int64_t size) {
    if (device_.shaped_for_gpu()) {
      const std::int64_t before = host_bytes();
      host_.resize(size);
      device_.count(host_bytes() - before);
    }
    return buffer_.resize(size);
  }

  Span<T> span() const { return buffer_.span(); }
  T* host() { return device_.shaped_for_gpu() ? host_.data() : span().data; }

  Span<T> upload() {
    if (device_.shaped_for_gpu()) buffer_.assign(host_);
    return span();
  }
  T* download() {
    if (device_.shaped_for_gpu()) Device::copy_out(host(), span().data, host_.size() * sizeof(T));
    return host();
  }

 private:
  std::int64_t host_bytes() const { return host_.capacity() * sizeof(T); }

  Device& device_;
  Buffer<T> buffer_;
  std::vector<T> host_;
};

}  // namespace periodize::kernels
