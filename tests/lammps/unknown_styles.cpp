// Styles that periodize has never heard of get what kspace_style ewald gives them.
#include <array>
#include <cmath>
#include <iostream>
#include <string>

#include "atom.h"
#include "compute.h"
#include "force.h"
#include "kspace.h"
#include "lammps.h"
#include "library.h"
#include "memory.h"
#include "modify.h"
#include "pair.h"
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

double result(const std::string& kspace, const std::string& pair, const std::string& quantity) {
  std::array<std::string, 6> words{"lmp", "-log", "none", "-screen", "none", "-nocite"};
  std::array<char*, 7> arguments{};
  for (std::size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  auto* const lammps =
      static_cast<LAMMPS*>(lammps_open_no_mpi(words.size(), arguments.data(), nullptr));
  for (const char* name : {"other/coul/long", "coul/long/gpu", "coul/long/intel"}) {
    (*lammps->force->pair_map)[name] = [](LAMMPS* lmp) -> Pair* { return new OtherCoulomb(lmp); };
  }
  (*lammps->modify->compute_map)["share"] = [](LAMMPS* lmp, int count, char** list) -> Compute* {
    return new PairShare(lmp, count, list);
  };
  const std::string script = R"(
    units real
    atom_style charge
    lattice bcc 3
    region cell block 0 2 0 2 0 2
    create_box 1 cell
    create_atoms 1 box
    mass * 1
    set atom 1*8 charge 1
    set atom 9*16 charge -1
    pair_style )" + pair + "\npair_coeff * *\nkspace_style " +
                             kspace + "\nkspace_modify gewald 0.6\n" + quantity +
                             "\nthermo_style custom pe c_result\nrun 0 post no";
  lammps_commands_string(lammps, script.c_str());
  const auto* value = static_cast<const double*>(
      lammps_extract_compute(lammps, "result", LMP_STYLE_GLOBAL, LMP_TYPE_SCALAR));
  const double found = lammps_has_error(lammps) == 0 && value != nullptr ? *value : NAN;
  lammps_close(lammps);
  return found;
}

bool matches_ewald(const std::string& pair, const std::string& quantity) {
  const double expected = result("ewald 1e-9", pair, quantity);
  const double found = result("periodize 1e-7", pair, quantity);
  std::cout << pair << ", " << quantity << ": " << found << ", expected " << expected << '\n';
  return std::abs(expected) > 1.0 && std::abs(found - expected) < 1e-3;
}

}  // namespace

int main() {
  bool right = matches_ewald("coul/long 6", "compute result all share");
  for (const char* pair : {"other/coul/long", "coul/long/gpu", "coul/long/intel"}) {
    right = matches_ewald(pair, "compute result all pe") && right;
  }
  lammps_mpi_finalize();
  return right ? 0 : 1;
}
