// Ends the tree early where atoms are sparse, so that the cost follows the atoms.
#pragma once

#include "src/solver/common/plan.hpp"
#include "src/solver/planning/census.hpp"

namespace periodize {

/// Collective. Gives the plan wide leaves if they save much. They tie it to where the atoms are
/// now, so otherwise all its leaves are of the finest level. The ranks do not affect the result.
Plan refined(Plan plan, const Census& census, Communicator& ranks);

}  // namespace periodize
