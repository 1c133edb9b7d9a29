#include "src/solver/step/staging.hpp"

namespace periodize {
namespace {

/// With eight copies of each, the chain of copies stays within an int.
constexpr int most_atoms = 30000000;

std::optional<Fault> fault_of(const Atoms& atoms, int entries, int ranks) {
  const Exclusions& exclusions = atoms.exclusions;
  if (atoms.count < 0 || atoms.ghosts < 0) return Fault::negative_count;
  if (atoms.count > most_atoms) return Fault::too_many_atoms;
  if (atoms.count == 0) return std::nullopt;
  if (atoms.positions == nullptr || atoms.charges == nullptr) return Fault::missing_array;
  if (entries == 0) return std::nullopt;
  if (entries < 0 || exclusions.partner == nullptr || exclusions.weight == nullptr) {
    return Fault::bad_exclusion;
  }
  if (exclusions.ids == nullptr && (atoms.ghosts > 0 || ranks > 1)) return Fault::missing_ids;
  return std::nullopt;
}

}  // namespace

Staging::Staging(Context& context)
    : context_(context),
      separate_(context.device.shaped_for_gpu()),
      positions_(context.device, "periodize::positions"),
      charges_(context.device, "periodize::charges"),
      weights_(context.device, "periodize::exclusion_weights"),
      potentials_(context.device, "periodize::potentials"),
      fields_(context.device, "periodize::atom_fields"),
      ids_(context.device, "periodize::ids"),
      first_(context.device, "periodize::first_exclusion"),
      partners_(context.device, "periodize::partners"),
      forces_(context.device, "periodize::forces") {}

template <class T>
kernels::Span<const T> Staging::staged(const T* host, std::int64_t size,
                                       kernels::Mirrored<T>& buffer, bool unchanged) const {
  if (!separate_) return {host, size};
  return unchanged && buffer.span().size == size ? buffer.span() : buffer.assign(host, size);
}

int Staging::count_entries(const Atoms& atoms) {
  const Exclusions& exclusions = atoms.exclusions;
  if (exclusions.first == nullptr || atoms.count <= 0 || atoms.count > most_atoms) return 0;
  const int* end = exclusions.first + atoms.count;
  if (!exclusions.on_device) return *end;
  if (exclusions.revision == 0 || exclusions.revision != counted_.revision || end != counted_.end) {
    counted_ = {exclusions.revision, end, 0};
    kernels::Device::copy_out(&counted_.entries, end, sizeof *end);
  }
  return counted_.entries;
}

Input Staging::input(const Atoms& atoms, bool probes) {
  const auto timed = context_.stopwatch.time(Phase::bin);
  Input input;
  const int entries = count_entries(atoms);
  const std::optional<Fault> fault = fault_of(atoms, entries, context_.ranks.size());
  if (fault) input.faults[*fault] = 1;
  if (fault || atoms.count == 0) return input;

  const Exclusions& exclusions = atoms.exclusions;
  const std::int64_t all = std::int64_t{atoms.count} + (entries > 0 ? atoms.ghosts : 0);
  kernels::AtomArrays& arrays = input.atoms;
  arrays.count = atoms.count;
  arrays.probes = probes;
  arrays.first_id = -1 - (std::int64_t{context_.ranks.rank()} << 32);
  arrays.positions = {atoms.positions, 3 * all};
  arrays.charges = {atoms.charges, all};
  if (!atoms.on_device) {
    arrays.positions = staged(atoms.positions, 3 * all, positions_);
    arrays.charges = staged(atoms.charges, all, charges_);
  }
  const bool unchanged = exclusions.revision != 0 && exclusions.revision == revision_;
  revision_ = exclusions.on_device ? 0 : exclusions.revision;
  const auto list = [&](const auto* values, std::int64_t size, auto& buffer) {
    using List = decltype(staged(values, size, buffer));
    return exclusions.on_device ? List{values, size} : staged(values, size, buffer, unchanged);
  };
  if (exclusions.ids != nullptr) arrays.ids = list(exclusions.ids, all, ids_);
  if (entries > 0) {
    arrays.first_exclusion = list(exclusions.first, atoms.count + 1, first_);
    arrays.partners = list(exclusions.partner, entries, partners_);
    arrays.weights = list(exclusions.weight, entries, weights_);
  }
  return input;
}

HostAtoms Staging::on_host(const Input& input, std::vector<double>& storage) const {
  const kernels::AtomArrays& atoms = input.atoms;
  if (!separate_) return {atoms.count, atoms.probes, atoms.positions.data, atoms.charges.data};
  const std::size_t count = atoms.count;
  storage.resize(4 * count);
  kernels::Device::copy_out(storage.data(), atoms.positions.data, 3 * count * sizeof(double));
  kernels::Device::copy_out(storage.data() + 3 * count, atoms.charges.data, count * sizeof(double));
  return {atoms.count, atoms.probes, storage.data(), storage.data() + 3 * count};
}

Output Staging::output(const Atoms& atoms, const Request& request) {
  const auto wanted = [&](double* array, int width) {
    return kernels::Span<double>{array, array != nullptr ? std::int64_t{atoms.count} * width : 0};
  };
  Output output{request.scale, true, wanted(request.forces, 3), wanted(request.potentials, 1),
                wanted(request.fields, 3)};
  if (!separate_) return output;
  output.potentials = potentials_.resize(output.potentials.size);
  output.fields = fields_.resize(output.fields.size);
  if (!atoms.on_device) {
    output.add_forces = false;
    output.forces = forces_.resize(output.forces.size);
  }
  return output;
}

void Staging::finish(const Output& output, const Request& request) {
  if (!separate_) return;
  const auto timed = context_.stopwatch.time(Phase::collect);
  potentials_.start_download();
  fields_.start_download();
  if (!output.add_forces) forces_.start_download();
  // Even with nothing to copy, the caller may read its forces from any stream, or move its atoms.
  kernels::Device::finish();
  std::copy_n(potentials_.host(), output.potentials.size, request.potentials);
  std::copy_n(fields_.host(), output.fields.size, request.fields);
  if (output.add_forces) return;
  const double* forces = forces_.host();
  for (std::int64_t i = 0; i < output.forces.size; ++i) request.forces[i] += forces[i];
}

}  // namespace periodize
