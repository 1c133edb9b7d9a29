#include "src/solver/settings.hpp"

#include <cstdlib>
#include <iomanip>
#include <sstream>

#include "src/solver/common/communicator.hpp"
#include "src/solver/common/levels.hpp"
#include "src/solver/self_check.hpp"

namespace periodize {
namespace {

using kernels::Variant;

/// The variants and their names, with the fastest first.
constexpr std::array<std::pair<Variant, const char*>, 4> variants{{{Variant::avx512, "avx512"},
                                                                   {Variant::avx2, "avx2"},
                                                                   {Variant::generic, "generic"},
                                                                   {Variant::teams, "teams"}}};

bool on_any(Communicator& ranks, bool here) {
  double any = here ? 1 : 0;
  ranks.maximum(&any, 1);
  return any > 0;
}

/// Calls chosen_variant, and throws on all ranks if that throws on one.
Variant chosen_on_all(Communicator& ranks) {
  Variant chosen{};
  try {
    chosen = chosen_variant();
  } catch (const Error&) {
    on_any(ranks, true);
    throw;
  }
  if (!on_any(ranks, false)) return chosen;
  throw Error("PERIODIZE_KERNELS names kernels that another rank cannot run: unset it");
}

std::string failure(const std::string& kernels) {
  return "The " + kernels + " kernels failed their self-check on a small test system";
}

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
  if (!(options.splitting >= 0) || !std::isfinite(options.splitting)) {
    throw Error("The splitting parameter is negative or not finite: give Ewald's g, or 0");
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

Variant checked_variant(const Options& options) {
  Communicator ranks(options.communicator);
  const Variant wanted = chosen_on_all(ranks);
  // Ranks may have different processors, so all go through the whole list.
  std::optional<Variant> sound;
  bool reached = false;
  for (const auto& [variant, name] : variants) {
    if (variant == Variant::teams) break;
    reached = reached || variant == wanted;
    const bool tried = reached && !sound && kernels::can_run(variant);
    if (tried && passes_self_check(variant, options.threads)) sound = variant;
    if (on_any(ranks, tried && !sound) && options.log) {
      options.log(Severity::warning,
                  failure(name) + ", so slower ones take their place. Please report this with " +
                      "the processor and compiler");
    }
  }
  // Teams need other lists than lanes, so no rank may take them alone.
  if (!on_any(ranks, !sound)) return *sound;
  if (!on_any(ranks, !passes_self_check(Variant::teams, options.threads))) return Variant::teams;
  if (kernels::Device::is_gpu()) {
    throw Error(failure("GPU's") + ". Please report this with the GPU, driver and compiler, " +
                "and use a build for the CPU meanwhile");
  }
  throw Error(failure("teams") + ", and no others are left. Please report this with the " +
              "processor and compiler, and try another compiler");
}

std::string description(const Plan& plan, Variant variant) {
  const Eigen::Vector3d edges = plan.leaf(plan.lattice).colwise().norm();
  std::ostringstream text;
  text.precision(3);
  text << "leaves of " << edges[0] << " x " << edges[1] << " x " << edges[2];
  for (int a = 0; a < plan.lattice.periods; ++a) text << (a == 0 ? " (" : " x ") << plan.leaves[a];
  text << (plan.lattice.periods > 0 ? " to a cell), " : ", ") << leaf_stencil(plan).near_leaves
       << " near";
  if (plan.refinement.top() > 0) text << ", wider leaves where atoms are sparse";
  for (const auto& [known, name] : variants) {
    if (known == variant) text << ", " << name << " kernels";
  }
  return text.str();
}

std::string changes(const Plan& from, const Plan& to) {
  std::string list;
  const auto compare = [&](const char* name, const auto& property) {
    std::array<std::ostringstream, 2> texts;
    texts[0] << std::setprecision(4) << property(from);
    texts[1] << std::setprecision(4) << property(to);
    if (texts[0].str() == texts[1].str()) return;
    list +=
        (list.empty() ? "" : ", ") + (name + (" from " + texts[0].str())) + " to " + texts[1].str();
  };
  compare("order", [](const Plan& plan) { return plan.order; });
  compare("precision", [](const Plan& plan) { return plan.mixed ? "mixed" : "double"; });
  compare("leaf size", [](const Plan& plan) { return plan.leaf_side(); });
  compare("near leaves", [](const Plan& plan) { return leaf_stencil(plan).near_leaves; });
  compare("smoothing width", [](const Plan& plan) { return plan.smooth; });
  compare("levels with wider leaves", [](const Plan& plan) { return plan.refinement.top(); });
  return list.empty() ? "only the places of the leaves" : list;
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
