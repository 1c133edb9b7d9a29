#include "src/solver/step/atom_virials.hpp"

#include <algorithm>

#include "kokkos_kernels/device/buffer.hpp"

namespace periodize {

// Central differences of the whole sum. The potential scales as one over length, so the trace is
// the energy, and five strains are enough.
void write_atom_virials(Context& context, Engine& engine, const Lattice& lattice,
                        const HostAtoms& atoms, double scale, double* virials) {
  constexpr double step = 1e-5;
  constexpr int zz = 2;
  const std::int64_t count = virials != nullptr ? atoms.count : 0;
  std::fill_n(virials, 6 * count, 0.0);
  kernels::Mirrored<double> potentials(context.device, "periodize::strained_potentials");
  for (int c = 0; c < 6; ++c) {
    if (c == zz) continue;
    for (const double amount : {step, -step}) {
      Eigen::Matrix3d strain = Eigen::Matrix3d::Zero();
      strain(tensor_entries[c][0], tensor_entries[c][1]) = amount;
      engine.sum({scale, false, {}, potentials.resize(atoms.count), {}}, false, strain);
      const double* potential = potentials.download();
      for (std::int64_t atom = 0; atom < count; ++atom) {
        const double energy = 0.5 * atoms.charges[atom] * potential[atom];
        virials[6 * atom + c] -= energy / (2 * amount);
        if (c == 0) virials[6 * atom + zz] += energy / 2;
      }
    }
  }
  for (double* virial = virials; virial < virials + 6 * count; virial += 6) {
    virial[zz] -= virial[0] + virial[1];
    write_entries(lattice.axes.transpose() * symmetric(virial) * lattice.axes, virial);
  }
}

}  // namespace periodize
