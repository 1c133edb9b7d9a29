#ifndef LMP_PERIODIZE_STEP_LISTENER_H
#define LMP_PERIODIZE_STEP_LISTENER_H

namespace LAMMPS_NS::Periodize_NS {

/// The moments that FixPeriodize passes on.
class StepListener {
 public:
  /// This comes between Pair::init and Neighbor::init, after the computes have been initialized.
  virtual void after_pair_init() = 0;
  /// The pair style is about to compute. `level` is that of rRESPA, or -1.
  virtual void before_forces(int level) = 0;
  /// The forces on ghosts are about to go to their owners. Monte Carlo trials do not get here.
  virtual void after_forces(int eflag, int vflag) = 0;
  virtual void after_run() = 0;

 protected:
  ~StepListener() = default;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
