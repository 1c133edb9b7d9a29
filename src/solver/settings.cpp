#include "src/solver/settings.hpp"

#include <cstdlib>
#include <sstream>

#include "src/solver/common/levels.hpp"

namespace periodize {
namespace {

using kernels::Variant;

/// The fastest first.
constexpr std::array<std::pair<Variant, const char*>, 4> variants{{{Variant::avx512, "avx512"},
                                                                   {Variant::avx2, "avx2"},
                                                                   {Variant::generic, "generic"},
                                                                   {Variant::teams, "teams"}}};

}  // namespace

Options checked(Options options) {
  if (!(options.accuracy > 0) || !std::isfinite(options.accuracy)) {
    throw Error("The accuracy is not a positive number: give the RMS force error to stay under");
  }
  if (options.order && (*options.order < min_order || *options.order > max_order)) {
    throw Error("The order is " + std::to_string(*options.order) + ": use one from " +
                std::to_string(min_order) + " to " + std::to_string(max_order));
  }
  if (options.smooth && (!(*options.smooth >= 0) || !std::isfinite(*options.smooth))) {
    throw Error("The smooth width is negative or not finite: give a length, or 0 for hard cells");
  }
  if (options.threads < 0) throw Error("The number of threads is negative: give 0 or more");
  return options;
}

Variant chosen_variant() {
  const char* variable = std::getenv("PERIODIZE_KERNELS");
  const std::string wanted = variable != nullptr ? variable : "";
  std::string available;
  for (const auto& [variant, name] : variants) {
    if (!kernels::can_run(variant)) continue;
    if (wanted.empty() || wanted == name) return variant;
    available += std::string(" ") + name;
  }
  throw Error("PERIODIZE_KERNELS is '" + wanted +
              "', which cannot run here: unset it, or use one of" + available);
}

std::string description(const Plan& plan, Variant variant) {
  const Eigen::Vector3d edges = plan.leaf(plan.lattice).colwise().norm();
  std::ostringstream text;
  text.precision(3);
  text << "leaves of " << edges[0] << " x " << edges[1] << " x " << edges[2];
  for (int a = 0; a < plan.lattice.periods; ++a) text << (a == 0 ? " (" : " x ") << plan.leaves[a];
  text << (plan.lattice.periods > 0 ? " to a cell), " : ", ") << leaf_stencil(plan).near_leaves
       << " near";
  for (const auto& [known, name] : variants) {
    if (known == variant) text << ", " << name << " kernels";
  }
  return text.str();
}

std::string shortfall(const Options& options, const Plan& plan, double error) {
  std::ostringstream text;
  text.precision(3);
  text << "The measured force error is " << error / options.accuracy << " times the accuracy: ";
  if (options.order) {
    text << "raise the order or leave it automatic";
  } else if (plan.mixed) {
    text << "use double precision";
  } else if (options.smooth.value_or(0) > 0) {
    text << "widen the smoothing or ask for less";
  } else {
    text << "rounding allows no better, so ask for less";
  }
  return text.str();
}

}  // namespace periodize
