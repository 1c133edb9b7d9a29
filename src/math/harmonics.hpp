#pragma once

#include <Eigen/Core>

namespace periodize {

/// The order^2 real regular solid harmonics at a point, as kokkos_kernels/expansions/recurrence.hpp
/// defines them. They are the paper's renormalised basis up to sign and a factor sqrt(2) for m !=
/// 0.
Eigen::VectorXd harmonics(int order, const Eigen::Vector3d& point);

/// The value of the sum of coefficients times harmonics, followed by its gradient.
Eigen::Vector4d expansion_at(int order, const Eigen::VectorXd& coefficients,
                             const Eigen::Vector3d& point);

}  // namespace periodize
