// What the choice of parameters needs to know of the atoms. It is the same on all ranks, and does
// not depend on which rank has which atom.
#pragma once

#include <vector>

#include "src/solver/common/communicator.hpp"
#include "src/solver/common/host_atoms.hpp"
#include "src/solver/common/lattice.hpp"

namespace periodize {

class Census {
 public:
  /// Collective. Throws if a position or a charge is unusable.
  Census(const Lattice& lattice, const HostAtoms& atoms, Communicator& ranks);

  double sites = 0;  ///< charges and probes
  double charged = 0;
  double rms_charge = 0;
  /// The bounds of the sites along open axes, in the lattice's frame.
  Eigen::Vector3d low, high;
  /// The typical distance between neighbouring sites.
  double spacing = 0;
  /// The same where they are densest, if that is less.
  double dense_spacing = 0;

  /// Of the sites, axis by axis, in the lattice's frame.
  Eigen::Vector3d median;
  /// Of this rank's sites, as the caller gave them. Nothing else here differs between ranks.
  std::vector<Eigen::Vector3d> positions;

  /// For each of a sample of the sites, how many lie in a cube of this side around it.
  /// The site itself and images are included.
  std::vector<double> counts_within(double side) const;
  double mean_count_within(double side) const;
  /// A mean that is weighted by the counts, so that sparse regions hardly lower it.
  double crowd_within(double side) const;

 private:
  void count_neighbours(const std::vector<Eigen::Vector3d>& points,
                        const std::vector<double>& samples, Communicator& ranks);
  double count_within(std::size_t sample, double side) const;
  double spacing_at(double quantile) const;

  int periods_;
  Eigen::Vector3d widths_;  ///< of an orthogonal cell of the same volume
  double span_ = 0;         ///< about the largest width or extent
  /// For each sample and each of a series of growing cubes, the sites in it.
  std::vector<double> counts_;
};

}  // namespace periodize
