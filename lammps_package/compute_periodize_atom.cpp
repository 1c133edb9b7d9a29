#include "compute_periodize_atom.h"

#include <algorithm>

#include "atom.h"
#include "common/text.h"
#include "error.h"
#include "force.h"
#include "kspace_periodize.h"
#include "update.h"

namespace LAMMPS_NS {

using Periodize_NS::text;

namespace {

/// The potential, and the field's x, y and z.
constexpr int columns = 4;

}  // namespace

ComputePeriodizeAtom::ComputePeriodizeAtom(LAMMPS* lammps, int count, char** words)
    : Compute(lammps, count, words) {
  if (count != 3) {
    error->all(FLERR, text("Illegal compute periodize/atom command: it takes no arguments"));
  }
  peratom_flag = 1;
  size_peratom_cols = columns;
}

Periodize& ComputePeriodizeAtom::style() const {
  auto* const style = dynamic_cast<Periodize*>(force->kspace);
  if (style == nullptr) {
    error->all(FLERR, text("Compute periodize/atom needs kspace_style periodize: use that, or ",
                           "uncompute ", id));
  }
  return *style;
}

void ComputePeriodizeAtom::init() {
  static_cast<void>(style());
}

void ComputePeriodizeAtom::compute_peratom() {
  invoked_peratom = update->ntimestep;
  // LAMMPS's readers expect a row for each place in the atoms' arrays, and at least one.
  const std::size_t rows = std::max(atom->nmax, 1);
  potentials_.resize(rows);
  fields_.resize(3 * rows);
  style().compute_fields(potentials_.data(), fields_.data());

  values_.assign(columns * rows, 0.0);
  rows_.resize(rows);
  for (std::size_t i = 0; i < rows; ++i) rows_[i] = &values_[columns * i];
  array_atom = rows_.data();
  for (std::size_t i = 0; i < static_cast<std::size_t>(atom->nlocal); ++i) {
    if ((static_cast<unsigned>(atom->mask[i]) & static_cast<unsigned>(groupbit)) == 0) continue;
    rows_[i][0] = potentials_[i];
    std::copy_n(&fields_[3 * i], 3, rows_[i] + 1);
  }
}

double ComputePeriodizeAtom::memory_usage() {
  const std::size_t numbers = potentials_.size() + fields_.size() + values_.size() + rows_.size();
  return static_cast<double>(numbers * sizeof(double));
}

}  // namespace LAMMPS_NS
