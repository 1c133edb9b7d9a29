#pragma once

#include <cstdlib>
#include <optional>
#include <string>

#include "tests/solver/harness.hpp"

namespace periodize::testing {

/// Selects the kernels of the solvers that are constructed during its life.
class KernelChoice {
 public:
  explicit KernelChoice(const char* name) {
    if (const char* previous = std::getenv(variable)) {
      previous_ = previous;
    }
    setenv(variable, name, 1);
  }
  ~KernelChoice() {
    if (previous_) {
      setenv(variable, previous_->c_str(), 1);
    } else {
      unsetenv(variable);
    }
  }
  KernelChoice(const KernelChoice&) = delete;
  KernelChoice(KernelChoice&&) = delete;
  KernelChoice& operator=(const KernelChoice&) = delete;
  KernelChoice& operator=(KernelChoice&&) = delete;

 private:
  static constexpr const char* variable = "PERIODIZE_KERNELS";
  std::optional<std::string> previous_;
};

inline bool available(const char* kernels) {
  const KernelChoice choice(kernels);
  return !refuses([] { const Solver solver(cube(1), {}); }, "PERIODIZE_KERNELS");
}

}  // namespace periodize::testing
