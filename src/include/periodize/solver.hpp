#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "periodize/cell.hpp"
#include "periodize/error.hpp"

namespace periodize {

enum class Near { automatic, direct, fmm };
enum class Precision { automatic, mixed, full };
enum class Severity { note, warning };

inline constexpr int min_order = 2;
inline constexpr int max_order = 30;

/// All quantities are in Gaussian units: a pair has the energy q q' / r.
struct Options {
  /// The RMS force error to stay under, in charge^2 / length^2.
  double accuracy = 1e-5;
  Near near = Near::automatic;
  /// Leaf expansions have the degrees 0 to order - 1. Chosen from the accuracy if unset.
  std::optional<int> order;
  Precision precision = Precision::automatic;
  /// Atoms within this distance of a leaf's face are shared with its neighbour, which makes the
  /// energy smooth. 0 gives hard cells. Chosen from the spacing of the atoms if unset.
  std::optional<double> smooth;
  /// Whether to measure the error on the actual atoms. If not, the accuracy is only an estimate.
  bool check = true;

  /// MPI_Comm_c2f of the ranks that share the atoms. If unset, MPI is not called.
  std::optional<int> communicator;
  /// CPU threads, if the solver is the first to start Kokkos. 0 leaves the number to OpenMP.
  int threads = 0;
  /// Called on every rank when parameters are chosen or changed, or the accuracy is out of reach.
  std::function<void(Severity, const std::string&)> log;

  /// Ewald's splitting parameter g. If it is not 0, a pair has the energy q q' erf(g r) / r: the
  /// sum lacks Ewald's real-space part, which the caller adds. Charges may then lie on each other,
  /// and there can be no exclusions.
  double splitting = 0.0;

  /// Whether MPI can read and write a GPU's memory. If not, messages go through the host's.
  bool gpu_aware_mpi = false;
};

/// Pairs whose nearest-image interaction is scaled. List a pair under both of its atoms.
struct Exclusions {
  /// The entries of atom i are first[i] to first[i + 1] - 1. Null if there are no exclusions.
  const int* first = nullptr;
  /// Index of the other atom, which may be a ghost.
  const int* partner = nullptr;
  /// The share of the interaction that remains; 0 removes it.
  const double* weight = nullptr;
  /// One number for each atom and ghost, the same for an atom and its ghosts on all ranks.
  /// May be null on a single rank with no ghosts.
  const std::int64_t* ids = nullptr;
  /// If not 0, the arrays are copied to the device only when this number changes.
  std::uint64_t revision = 0;
  /// Whether all four arrays are in the memory of Kokkos's default device, and not the host's.
  bool on_device = false;
};

/// This rank's atoms. Any distribution over ranks is right; compact regions are fastest.
struct Atoms {
  int count = 0;
  /// Entries after the first `count`. They serve only as partners of exclusions.
  int ghosts = 0;
  const double* positions = nullptr;  ///< x, y, z of each
  const double* charges = nullptr;
  Exclusions exclusions;
  /// Whether positions, charges and Request::forces are in the memory of Kokkos's default device.
  /// They are used on its default instance, and the solver has done with them when it returns.
  bool on_device = false;
};

/// What to compute. Null arrays are skipped; the others have an entry for each of Atoms::count.
struct Request {
  /// Multiplies every result: the Coulomb constant of the caller's units.
  double scale = 1.0;
  /// x, y, z of each atom; added to. They sum to zero: each charge gets its charge times its field,
  /// less the mean of that over the charges, which is far below the accuracy.
  double* forces = nullptr;
  double* potentials = nullptr;  ///< overwritten; an atom's energy is half its charge times this
  double* fields = nullptr;      ///< x, y, z of each atom; overwritten
  /// Six entries for each atom, ordered as Totals::virial; overwritten.
  double* atom_virials = nullptr;
  bool virial = false;
  /// Uncharged atoms cost nothing and get a zero potential and field, unless this makes them
  /// probes. A probe may lie on a charge, which it then does not see.
  bool probe_uncharged = false;
  /// Evaluates in double precision even if mixed would meet the accuracy, as a line search needs.
  bool full_precision = false;
  /// Waits for a GPU after each phase, which is slower but makes Report::seconds true.
  bool time_phases = false;
  /// Wants only the probes' potentials and fields, which is faster where probes and charges lie
  /// apart. The charges' entries and the energy are then 0. It excludes forces and virials.
  bool only_probes = false;
};

/// Sums over all ranks.
struct Totals {
  double energy = 0.0;
  /// -dE/d(strain) as xx, yy, zz, xy, xz, yz; zero unless requested.
  std::array<double, 6> virial{};
  double net_charge = 0.0;
};

/// The parameters in use and this rank's costs. Later releases may add members.
struct Report {
  int order = 0;  ///< 0 until there have been charges to plan for
  bool mixed_precision = false;
  double smooth = 0.0;
  /// RMS force error at the last check, in the units of Options::accuracy.
  std::optional<double> measured_error;
  std::int64_t evaluations = 0;
  std::int64_t checks = 0;
  /// Of the far field. Those of plans that a check rejected are not counted.
  std::int64_t fits = 0;
  /// Wall time of each phase, summed over all evaluations; "set-up" holds plans and checks.
  std::vector<std::pair<std::string, double>> seconds;
  std::int64_t bytes_in_use = 0;
  std::int64_t peak_bytes = 0;     ///< set-up included
  std::int64_t messages_sent = 0;  ///< in the last evaluation
  std::int64_t bytes_sent = 0;     ///< in the last evaluation
};

/// The whole Coulomb sum of point charges under Ewald's conventions: conducting surroundings,
/// zero mean potential and a neutralising background. The constructor, `evaluate` and `review`
/// are collective, and all ranks must give the same options, cell and choice of results.
class Solver {
 public:
  Solver(const Cell& cell, Options options);
  ~Solver();
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;

  /// Follows a barostat, a box flip or a change of boundary. Cheap enough for every step.
  void set_cell(const Cell& cell);

  /// The first call chooses and checks the parameters. Later calls change them only if the cell
  /// or the atoms have changed so much that the accuracy is at stake.
  Totals evaluate(const Atoms& atoms, const Request& request);

  /// Marks a moment at which the parameters may change, such as the start of a time step.
  /// Returns at once unless a new measurement of the error is due, or the steps have become much
  /// slower. Both are rare.
  void review(const Atoms& atoms);

  /// Returns the parameters and all that the solver remembers, as text that is the same on all
  /// ranks. It is empty before the first evaluation of charges. This call is not collective.
  std::string save_state() const;

  /// Continues from a saved state, on any number of ranks. Collective, and all ranks give the same
  /// text. Returns false if the text is empty, or, with a note in the log, if it is damaged, of a
  /// newer format, or for other options or another kind of device. The solver is then unchanged.
  /// The next evaluation checks that the state fits the atoms, and otherwise makes a new plan.
  bool restore_state(const std::string& state);

  Report report() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace periodize
