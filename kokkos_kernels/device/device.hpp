// Kokkos's default execution space and its memory, behind an interface that needs no Kokkos header.
#pragma once

#include <cstddef>
#include <cstdint>

namespace periodize::kernels {

/// The builds of the kernels that work on whole cells. `teams` has the shape for a GPU.
enum class Variant { teams, generic, avx2, avx512 };

constexpr int vector_bytes(Variant variant) {
  return variant == Variant::avx512 ? 64 : (variant == Variant::avx2 ? 32 : 16);
}

/// Whether this build and this processor can run the variant.
bool can_run(Variant variant);

class Device {
 public:
  /// Starts Kokkos with `threads` (0: its own choice), unless it is running already.
  Device(Variant variant, int threads);

  /// Whether Kokkos's default execution space is other than the host's.
  static bool is_gpu();

  Variant variant() const { return variant_; }
  /// With teams on a CPU, the host keeps out of the kernels' memory as it must on a GPU.
  bool shaped_for_gpu() const { return variant_ == Variant::teams; }
  int threads() const { return threads_; }
  std::int64_t bytes_in_use() const { return bytes_in_use_; }
  std::int64_t peak_bytes() const { return peak_bytes_; }

  /// Zeroed memory of the execution space.
  void* allocate(const char* label, std::size_t bytes);
  void release(void* memory, std::size_t bytes) noexcept;
  /// Zeroed memory of the host, which a GPU can copy from and to while the host goes on.
  void* allocate_pinned(const char* label, std::size_t bytes);
  void release_pinned(void* memory, std::size_t bytes) noexcept;
  /// Books memory that is held on the host; negative when it is given back.
  void count(std::int64_t bytes) noexcept;
  /// How many blocks of either kind this process has allocated.
  static std::int64_t allocations();

  /// `copy_in` and `copy_out` return when the host's array may be used again.
  static void copy_in(void* device, const void* host, std::size_t bytes);
  static void copy_out(void* host, const void* device, std::size_t bytes);
  /// All other copies, and `zero`, join the device's queue and return at once.
  static void start_copy_in(void* device, const void* pinned, std::size_t bytes);
  static void start_copy_out(void* pinned, const void* device, std::size_t bytes);
  static void copy_within(void* to, const void* from, std::size_t bytes);
  static void zero(void* device, std::size_t bytes);

  /// Waits for all kernels and copies: a fence.
  static void finish();
  /// A mark stands for the work that is in the device's queue now.
  using Mark = std::uint64_t;
  static Mark mark();
  /// Waits for that work, unless a fence has done so already.
  static void finish(Mark mark);

 private:
  Variant variant_;
  int threads_;
  std::int64_t bytes_in_use_ = 0;
  std::int64_t peak_bytes_ = 0;
};

}  // namespace periodize::kernels
