#pragma once

namespace periodize::testing {

inline constexpr double pi = 3.14159265358979323846;

}  // namespace periodize::testing
