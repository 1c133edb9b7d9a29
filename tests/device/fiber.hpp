// Threads that take turns on one core. swapcontext would make a system call at each turn.
#pragma once

#include <array>
#include <cstddef>

namespace periodize::simulator {

/// Where a fiber, or the program's own thread, has stopped.
struct Fiber {
  std::array<void*, 5> place;

  /// `main` starts at the first jump to this fiber, and must never return.
  void prepare(void (*main)(), char* stack, std::size_t stack_bytes);

  /// The stacks of a team exceed the fastest cache.
  void prefetch() const {
#pragma GCC unroll 8
    for (int line = 0; line < 8; ++line)
      __builtin_prefetch(static_cast<char*>(place[2]) + 64 * line);
  }
};

/// Stops `from`, which is running, and goes on with `to`.
void jump(Fiber& from, Fiber& to) asm("periodize_jump");

}  // namespace periodize::simulator
