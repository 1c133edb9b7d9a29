// Deals a system out to the ranks and gathers their results.
#pragma once

#include <mpi.h>

#include "tests/solver/harness.hpp"

namespace periodize::testing {

/// Whether the solvers of this run hand the device's memory to MPI.
inline bool gpu_aware = false;

int rank_in(MPI_Comm communicator = MPI_COMM_WORLD);
int size_of(MPI_Comm communicator = MPI_COMM_WORLD);
Options shared_by(MPI_Comm communicator, Options options);

/// The rank that owns each atom.
using Owners = std::vector<int>;

/// Equal boxes of the cell. Each atom is looked up as if it lay up to `stray` from where it does.
Owners bricks(const System& system, int ranks, double stray = 0.0);
/// Recursive cuts that give the ranks very unequal numbers of atoms.
Owners tiles(const System& system, int ranks);
/// Bricks on the odd ranks; the others, rank 0 among them, have nothing.
Owners with_empty_ranks(const System& system, int ranks);
Owners dealt_at_random(const System& system, int ranks);

/// This rank's atoms, with their partners as ghosts.
class Share {
 public:
  Share(const System& system, const Owners& owners, MPI_Comm communicator = MPI_COMM_WORLD);

  Atoms atoms() const { return input_.atoms(); }
  /// From `width` values for each of this rank's atoms to those of all atoms, on every rank.
  std::vector<double> gathered(const std::vector<double>& values, std::size_t width) const;

 private:
  MPI_Comm communicator_;
  std::size_t total_;
  std::vector<int> indices_;
  Input input_;
};

/// Gives the solver this rank's share, and returns the results for all atoms on every rank.
Result evaluate_shared(Solver& solver, const System& system, const Owners& owners,
                       const Request& request = {}, MPI_Comm communicator = MPI_COMM_WORLD);

/// The result of a single rank with a single thread. A process cannot change its number of
/// threads, so the run that is given `--record` stores it under the running test's name.
Result serial_answer(const std::function<Result()>& compute);

}  // namespace periodize::testing
