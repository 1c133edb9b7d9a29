// Ends well only if the compiler keeps the tests for NaN and the order of a sum.
#include <cmath>

int main() {
  const volatile double zero = 0, infinity = HUGE_VAL, one = 1, huge = 1e20;
  const double large = huge;
  return std::isnan(zero * infinity) && (one + large) - large == 0 ? 0 : 1;
}
