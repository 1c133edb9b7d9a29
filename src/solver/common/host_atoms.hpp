#pragma once

namespace periodize {

/// The atoms of this rank, on the host.
struct HostAtoms {
  int count;
  bool probes;
  const double* positions;
  const double* charges;
};

}  // namespace periodize
