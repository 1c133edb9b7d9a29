// The solver's settings, coming in from the caller and going out to the log.
#pragma once

#include <string>

#include "kokkos_kernels/device/device.hpp"
#include "periodize/solver.hpp"
#include "src/solver/common/plan.hpp"

namespace periodize {

/// Returns the options, or throws if one is unsound.
Options checked(Options options);

/// The fastest variant of the kernels that can run, or the one that PERIODIZE_KERNELS names.
kernels::Variant chosen_variant();

/// The chosen variant, unless it fails its self-check. A CPU then takes the next with a warning,
/// and a GPU, which has no other, throws. Collective.
kernels::Variant checked_variant(const Options& options);

std::string description(const Plan& plan, kernels::Variant variant);

/// Lists what differs between two plans, for the log.
std::string changes(const Plan& from, const Plan& to);

/// Says that the accuracy is not met, and what would help.
std::string shortfall(const Options& options, const Plan& plan, double error);

}  // namespace periodize
