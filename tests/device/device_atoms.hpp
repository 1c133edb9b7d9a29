#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "tests/solver/harness.hpp"

namespace periodize::testing {

/// A system's atoms, exclusions and forces in the memory of the device, as a caller that works
/// there has them.
class DeviceAtoms {
 public:
  explicit DeviceAtoms(const System& system) {
    const Input input(system);
    atoms_ = input.atoms();
    atoms_.on_device = true;
    atoms_.positions = positions_.assign(system.positions).data;
    atoms_.charges = charges_.assign(system.charges).data;
    forces_.zeros(3 * atoms_.count);
    Exclusions& lists = atoms_.exclusions;
    if (lists.first == nullptr) return;
    const int entries = lists.first[atoms_.count];
    lists.first = first_.assign(lists.first, atoms_.count + 1).data;
    lists.partner = partners_.assign(lists.partner, entries).data;
    lists.weight = weights_.assign(lists.weight, entries).data;
    lists.revision = 1;
    lists.on_device = true;
  }

  Atoms atoms() const { return atoms_; }
  double* forces() const { return forces_.span().data; }

  std::vector<double> copy_of_forces() const {
    std::vector<double> copy(forces_.span().size);
    kernels::Device::copy_out(copy.data(), forces(), copy.size() * sizeof(double));
    return copy;
  }

 private:
  kernels::Device device_{kernels::Variant::teams, 0};
  kernels::Buffer<double> positions_{device_, "positions"}, charges_{device_, "charges"};
  kernels::Buffer<double> weights_{device_, "weights"}, forces_{device_, "forces"};
  kernels::Buffer<int> first_{device_, "first"}, partners_{device_, "partners"};
  Atoms atoms_;
};

}  // namespace periodize::testing
