#include "tests/device/fiber.hpp"

#include <ucontext.h>

namespace periodize::simulator {

#ifdef __x86_64__

// The stack pointer goes to place[2], where __builtin_setjmp keeps it too. The next fiber waits at
// another barrier than this one has reached, so the processor would mispredict each `ret`. It does
// predict a `jmp`.
asm(R"(
  .pushsection .text
  .globl periodize_jump
  .p2align 6
periodize_jump:
  .irp saved, rbp, rbx, r12, r13, r14, r15
  push %\saved
  .endr
  mov %rsp, 16(%rdi)
  mov 16(%rsi), %rsp
  .irp saved, r15, r14, r13, r12, rbx, rbp
  pop %\saved
  .endr
  pop %rax
  jmp *%rax
  .popsection
)");

// From the top: no caller for `main`, `main` itself, and six registers.
void Fiber::prepare(void (*main)(), char* stack, std::size_t stack_bytes) {
  auto* const top = reinterpret_cast<void (**)()>(stack + stack_bytes);
  top[-1] = nullptr;
  top[-2] = main;
  place[2] = static_cast<void*>(top - 8);
}

#else

namespace {

__attribute__((noinline)) void go_to(Fiber& fiber) {
  __builtin_longjmp(fiber.place.data(), 1);
}

Fiber creator;
Fiber* created;
void (*main_of_created)();

void wait_for_first_turn() {
  const auto main = main_of_created;
  jump(*created, creator);
  main();
}

}  // namespace

// Or GCC would let callers keep values in registers that only other fibers change.
__attribute__((noipa)) void jump(Fiber& from, Fiber& to) {
  if (__builtin_setjmp(from.place.data()) == 0) go_to(to);
}

void Fiber::prepare(void (*main)(), char* stack, std::size_t stack_bytes) {
  static ucontext_t context;
  getcontext(&context);
  context.uc_stack = {stack, 0, stack_bytes};
  makecontext(&context, wait_for_first_turn, 0);
  created = this;
  main_of_created = main;
  if (__builtin_setjmp(creator.place.data()) == 0) setcontext(&context);
}

#endif

}  // namespace periodize::simulator
