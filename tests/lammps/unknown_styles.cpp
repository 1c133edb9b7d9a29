// A plugin with styles that periodize has never heard of, for test_unknown_styles.py.
#include <cmath>
#include <string>

#include "atom.h"
#include "compute.h"
#include "force.h"
#include "kspace.h"
#include "lammps.h"
#include "memory.h"
#include "pair.h"
#include "seam/lammps_classes.h"
#include "update.h"

namespace {

using namespace LAMMPS_NS;

/// Only the energy, between an atom and its periodic images too. It has a term beside Ewald's
/// real-space one that would vanish with the Coulomb cutoff, and one that depends on g.
class OtherCoulomb : public Pair {
 public:
  explicit OtherCoulomb(LAMMPS* lammps) : Pair(lammps) {
    ewaldflag = pppmflag = 1;
    restartinfo = 0;
  }
  ~OtherCoulomb() override {
    memory->destroy(setflag);
    memory->destroy(cutsq);
  }
  void settings(int /*count*/, char** /*words*/) override {}
  void coeff(int /*count*/, char** /*words*/) override {
    memory->create(setflag, 2, 2, "setflag")[1][1] = allocated = 1;
    memory->create(cutsq, 2, 2, "cutsq");
  }
  double init_one(int /*i*/, int /*j*/) override { return cutoff_; }
  void* extract(const char* name, int& dimensions) override {
    dimensions = 0;
    return std::string(name) == "cut_coul" ? &cutoff_ : nullptr;
  }
  void compute(int eflag, int vflag) override {
    ev_init(eflag, vflag);
    for (int i = 0; i < atom->nlocal; ++i) {
      for (int j = 0; j < atom->nlocal + atom->nghost; ++j) {
        const double* const x = atom->x[i];
        const double r =
            std::hypot(x[0] - atom->x[j][0], x[1] - atom->x[j][1], x[2] - atom->x[j][2]);
        if (j == i || r >= cutoff_) continue;
        const double term = 0.9 * std::erfc(force->kspace->g_ewald * r) + std::exp(-r);
        eng_coul += 0.5 * force->qqrd2e * atom->q[i] * atom->q[j] * term / r;
      }
    }
  }

 private:
  double cutoff_ = 6.0;
};

class PairShare : public Compute {
 public:
  PairShare(LAMMPS* lammps, int count, char** words) : Compute(lammps, count, words) {
    scalar_flag = 1;
    extscalar = 0;
  }
  void init() override {}
  double compute_scalar() override {
    invoked_scalar = update->ntimestep;
    return scalar = force->pair->eng_coul;
  }
};

/// Leads periodize astray about lj/cut/coul/long, once that style has been initialized.
class Meddle : public Compute {
 public:
  Meddle(LAMMPS* lammps, int count, char** words)
      : Compute(lammps, count, words), fault_(words[3]) {}
  void init() override {
    int dimensions = 0;
    auto* const* epsilon = static_cast<double**>(force->pair->extract("epsilon", dimensions));
    // The style has derived its factors from epsilon by now, so only the kernel sees this.
    if (fault_ == "coefficient") epsilon[1][2] *= 1.001;
    // The style's loop tests this cutoff, and Pair::single does not.
    if (fault_ == "loop") force->pair->cutsq[1][2] = force->pair->cutsq[2][1] = 16.0;
  }

 private:
  std::string fault_;
};

}  // namespace

extern "C" void lammpsplugin_init(void* lammps, void* module, void* register_function) {
  const auto add = reinterpret_cast<lammpsplugin_regfunc>(register_function);
  lammpsplugin_t style{nullptr, "compute", "share", "a style of a test", "periodize", {}, module};
  style.creator.v2 = [](void* lmp, int count, char** words) -> void* {
    return new PairShare(static_cast<LAMMPS*>(lmp), count, words);
  };
  add(&style, lammps);
  style.name = "meddle";
  style.creator.v2 = [](void* lmp, int count, char** words) -> void* {
    return new Meddle(static_cast<LAMMPS*>(lmp), count, words);
  };
  add(&style, lammps);
  style.style = "pair";
  style.creator.v1 = [](void* lmp) -> void* { return new OtherCoulomb(static_cast<LAMMPS*>(lmp)); };
  for (const char* name : {"other/coul/long", "coul/long/gpu", "coul/long/intel"}) {
    style.name = name;
    add(&style, lammps);
  }
}
