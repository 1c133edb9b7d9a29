#include "tests/solver/mpi/ranks.hpp"

#include <algorithm>
#include <numeric>

namespace periodize::testing {
namespace {

std::vector<int> atoms_and_ghosts(const System& system, const Owners& owners, int rank) {
  std::vector<int> atoms;
  for (int atom = 0; atom < system.count(); ++atom) {
    if (owners[atom] == rank) {
      atoms.push_back(atom);
    }
  }
  const auto owned = static_cast<int>(atoms.size());
  for (const ScaledPair& pair : system.pairs) {
    if ((owners[pair.first] == rank) != (owners[pair.second] == rank)) {
      atoms.push_back(owners[pair.first] == rank ? pair.second : pair.first);
    }
  }
  std::sort(atoms.begin() + owned, atoms.end());
  atoms.erase(std::unique(atoms.begin() + owned, atoms.end()), atoms.end());
  return atoms;
}

}  // namespace

int rank_in(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int size_of(MPI_Comm communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return size;
}

Options shared_by(MPI_Comm communicator, Options options) {
  options.communicator = MPI_Comm_c2f(communicator);
  options.gpu_aware_mpi = gpu_aware;
  return options;
}

Owners bricks(const System& system, int ranks, double stray) {
  std::array<int, 3> grid{};
  MPI_Dims_create(ranks, 3, grid.data());
  const System seen = wrapped(rattled(system, stray, 1));
  const Matrix& edges = system.cell.edges;
  Owners owners(system.count());
  for (int axis = 0; axis < 3; ++axis) {
    const Vector normal = cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3]);
    for (int atom = 0; atom < system.count(); ++atom) {
      const double fraction = dot(seen.position(atom), normal) / dot(edges[axis], normal);
      const int brick = std::clamp(static_cast<int>(fraction * grid[axis]), 0, grid[axis] - 1);
      owners[atom] = (owners[atom] * grid[axis]) + brick;
    }
  }
  return owners;
}

Owners tiles(const System& system, int ranks) {
  std::vector<int> rest(system.count());
  std::iota(rest.begin(), rest.end(), 0);
  Owners owners(system.count(), ranks - 1);
  for (int rank = 0; rank < ranks - 1; ++rank) {
    std::sort(rest.begin(), rest.end(), [&](int a, int b) {
      return std::pair(system.position(a)[rank % 3], a) <
             std::pair(system.position(b)[rank % 3], b);
    });
    const std::size_t kept = rest.size() * 2 / 5;
    for (; rest.size() > kept; rest.pop_back()) {
      owners[rest.back()] = rank;
    }
  }
  return owners;
}

Owners with_empty_ranks(const System& system, int ranks) {
  Owners owners = bricks(system, std::max(ranks / 2, 1));
  for (int& owner : owners) {
    owner = std::min((2 * owner) + 1, ranks - 1);
  }
  return owners;
}

Owners dealt_at_random(const System& system, int ranks) {
  Random random(2);
  Owners owners(system.count());
  std::generate(owners.begin(), owners.end(), [&] { return random.below(ranks); });
  return owners;
}

Share::Share(const System& system, const Owners& owners, MPI_Comm communicator)
    : communicator_(communicator),
      total_(owners.size()),
      indices_(atoms_and_ghosts(system, owners, rank_in(communicator))),
      input_(selected(system, indices_),
             static_cast<int>(std::count(owners.begin(), owners.end(), rank_in(communicator))),
             {indices_.begin(), indices_.end()}) {}

std::vector<double> Share::gathered(const std::vector<double>& values, std::size_t width) const {
  std::vector<double> all(width * total_);
  for (std::size_t i = 0; i < values.size(); ++i) {
    all[(width * indices_[i / width]) + (i % width)] = values[i];
  }
  MPI_Allreduce(MPI_IN_PLACE, all.data(), static_cast<int>(all.size()), MPI_DOUBLE, MPI_SUM,
                communicator_);
  return all;
}

Result evaluate_shared(Solver& solver, const System& system, const Owners& owners,
                       const Request& request, MPI_Comm communicator) {
  const Share share(system, owners, communicator);
  solver.set_cell(system.cell);
  solver.review(share.atoms());
  Result result = evaluate(solver, share.atoms(), request);
  result.forces = share.gathered(result.forces, 3);
  result.fields = share.gathered(result.fields, 3);
  result.potentials = share.gathered(result.potentials, 1);
  return result;
}

}  // namespace periodize::testing
