#pragma once

#include "src/solver/common/host_atoms.hpp"
#include "src/solver/step/engine.hpp"

namespace periodize {

/// Writes six entries for each atom: minus the strain derivative of half its charge times its
/// potential, which is how Ewald sums share out the virial. The engine must be in double precision,
/// and have placed the atoms. Collective, but a rank may give null for `virials`.
void write_atom_virials(Context& context, Engine& engine, const Lattice& lattice,
                        const HostAtoms& atoms, double scale, double* virials);

}  // namespace periodize
