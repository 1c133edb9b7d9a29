// After a new release of LAMMPS, scripts/check-style-table lists the styles to add here.
#include "script/style_table.h"

#include <vector>

#include "common/text.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

struct Row {
  Kind kind;
  unsigned needs;
  const char* styles;
};

// A style has the needs of all the rows that name it.
const std::vector<Row> rows = {
    // These call Pair::single, or read the pair style's own energy, virial or tallies.
    {Kind::compute, Need::share,
     " born/matrix fabric force/tally group/group hbond/local heat/flux/tally"
     " heat/flux/virial/tally hma pair pair/local pe/mol/tally pe/tally pressure/cylinder"
     " stress/cartesian stress/cylinder stress/mop stress/mop/profile stress/spherical"
     " stress/tally ti "},
    {Kind::fix, Need::share, " bond/swap mdi/qmmm polarize/functional "},
    {Kind::bond, Need::share, " quartic special "},
    {Kind::command, Need::share, " pair_write "},

    // It strains the atoms and their ghosts but not the box, which only the pair style follows.
    {Kind::fix, Need::share, " numdiff/virial "},

    // They add up the terms that their keywords name.
    {Kind::compute, Need::terms,
     " centroid/stress/atom pe pe/atom pressure pressure/uef stress/atom "},

    // They set any coefficient of the pair style, and the scale of the kspace style.
    {Kind::fix, Need::scale | Need::lists | Need::charges, " adapt adapt/fep "},
    {Kind::compute, Need::scale | Need::lists | Need::charges | Need::checked, " fep "},

    // Small differences. Those of a minimizer, as in box/relax and neb, need no entry to get
    // digits.
    {Kind::compute, Need::energy_digits, " fep fep/ta ti "},
    {Kind::fix, Need::energy_digits, " adapt/fep numdiff "},
    {Kind::compute, Need::digits, " born/matrix hma "},
    {Kind::fix, Need::digits, " alchemy box/relax neb numdiff/virial pafi phonon ti/spring "},
    // The program that drives LAMMPS may be relaxing a structure, or finding its phonons.
    {Kind::fix, Need::digits, " MDI/ENGINE ipi "},
    {Kind::command, Need::digits, " rerun "},
    {Kind::command, Need::digits | Need::curvature | Need::lists, " dynamical_matrix third_order "},
    {Kind::fix, Need::fixed_plan, " hmc "},

    // With a kspace style, these take the whole energy and never call Pair::single. They have the
    // lists built anew, with the hooks of fixes, for each trial.
    {Kind::fix, Need::cutoffs | Need::charges | Need::checked, " charge/regulation gcmc widom "},

    // They take the pair style's and the kspace style's results together.
    {Kind::compute, Need::checked, " PRESSURE/BOCS PRESSURE/GREM fep/ta "},
    {Kind::fix, Need::checked, " hmc "},

    // They only ask for the TIP4P model, or for the ghost cutoff, which stays for them.
    {Kind::compute, Need::checked, " dipole/tip4p dipole/tip4p/chunk "},
    {Kind::fix, Need::checked,
     " efield efield/tip4p rigid/nph/small rigid/npt/small rigid/nve/small rigid/nvt/small"
     " rigid/small "},

    // The electrode folder gives back the pairs that these read.
    {Kind::fix, Need::charges | Need::checked, " electrode/conp electrode/conq electrode/thermo "},

    // The accelerator packages build and tally for their pair styles.
    {Kind::fix, Need::lists | Need::checked, " GPU INTEL "},

    // Code that LAMMPS calls here may read anything through the library interface.
    {Kind::fix, Need::lists | Need::charges,
     " MDI/ENGINE external python python/invoke python/move set "},

    // Readers of lists of their own, of ghosts by distance, or of the pair style's cutoffs.
    {Kind::compute, Need::cutoffs,
     " RHEO/GRAD RHEO/INTERFACE RHEO/KERNEL RHEO/RHO/SUM RHEO/SURFACE RHEO/VSHIFT ackland/atom"
     " adf aggregate/atom ave/sphere/atom basal/atom centro/atom cluster/atom cna/atom cnp/atom"
     " composition/atom contact/atom coord/atom dilatation/atom efield/wolf/atom entropy/atom"
     " gaussian/grid/local hexorder/atom mliap orientorder/atom pace pod/atom pod/global"
     " pod/local podd/atom property/local ptm/atom rattlers/atom rdf smd/hourglass/error"
     " smd/tlsph/dt smd/tlsph/num/neighs smd/tlsph/shape smd/tlsph/strain smd/tlsph/strain/rate"
     " smd/tlsph/stress smd/ulsph/effm smd/ulsph/num/neighs smd/ulsph/strain/rate"
     " smd/ulsph/stress sna/atom sna/grid sna/grid/local snad/atom snap snav/atom voronoi/atom "},

    // They may also read the pair style's list, or change types, or build lists unannounced.
    {Kind::fix, Need::lists,
     " GRANULAR/MDR GROUP NEIGH_HISTORY PERI_NEIGH SMD_TLSPH_NEIGHBORS UPDATE_SPECIAL_BONDS"
     " amoeba/bitorsion amoeba/pitorsion atc atom_weight/apip electron/stopping gemc"
     " graphics/chunk hyper/global hyper/local lambda/apip lambda/la/csp/apip"
     " lambda_thermostat/apip lb/fluid nonaffine/displacement npt/uef nvt/uef orient/bcc"
     " orient/eco orient/fcc pair rheo/oxidation rheo/thermal rx shardlow smd/adjust_dt"
     " smd/integrate_tlsph smd/integrate_ulsph srd tune/kspace "},
    {Kind::fix, Need::lists | Need::charges,
     " SRP SRPREACT acks2/reax acks2/reaxff atom/swap bond/create bond/create/angle bond/react"
     " mol/swap neighbor/swap qeq/ctip qeq/dynamic qeq/fire qeq/point qeq/reax"
     " qeq/reaxff qeq/rel/reaxff qeq/shielded qeq/slater qtpie/reaxff sgcmc surface/local "},
    {Kind::bond, Need::lists, " oxdna/fene oxdna2/fene oxrna2/fene "},
    {Kind::dump, Need::lists, " image movie "},
    {Kind::command, Need::lists, " create_bonds delete_atoms info read_restart write_restart "},

    // These create atoms or set charges.
    {Kind::fix, Need::charges,
     " append/atoms colvars deposit graphics/isosurface polarize/bem/gmres polarize/bem/icc pour"
     " property/atom qeq/comb smd/wall_surface "},
    {Kind::compute, Need::charges, " ptm/atom "},

    // No need.
    {Kind::compute, Need::nothing,
     " SPEC/ATOM angle angle/local angmom/chunk body/local bond bond/local chunk/atom"
     " chunk/spread/atom com com/chunk count/type damage/atom dihedral dihedral/local dipole"
     " dipole/chunk displace/atom dpd dpd/atom edpd/temp/atom efield/atom erotate/asphere"
     " erotate/rigid erotate/sphere erotate/sphere/atom event/displace fragment/atom global/atom"
     " gyration gyration/chunk gyration/shape gyration/shape/chunk heat/flux improper"
     " improper/local inertia/chunk ke ke/atom ke/atom/eff ke/eff ke/rigid momentum msd"
     " msd/chunk msd/nongauss nbond/atom omega/chunk plasticity/atom pressure/alchemy"
     " property/atom property/chunk property/grid reaxff/atom reduce reduce/chunk reduce/region"
     " rheo/property/atom rigid/local saed slcsa/atom slice smd/contact/radius smd/damage"
     " smd/internal/energy smd/plastic/strain smd/plastic/strain/rate smd/rho smd/tlsph/defgrad"
     " smd/triangle/vertices smd/ulsph/strain smd/vol sph/e/atom sph/rho/atom sph/t/atom spin"
     " tdpd/cc/atom temp temp/asphere temp/body temp/chunk temp/com temp/cs temp/deform"
     " temp/deform/eff temp/drude temp/eff temp/partial temp/profile temp/ramp temp/region"
     " temp/region/eff temp/rotate temp/sphere temp/uef torque/chunk vacf vacf/chunk vcm/chunk"
     " viscosity/cos xrd "},
    {Kind::fix, Need::nothing,
     " BOND_HISTORY DUMMY EVENT/HYPER EVENT/PRD EVENT/TAD MBX MINIMIZE OMP OXDNA/LRF"
     " READ_RESTART REAXFF RESPA STORE/ATOM STORE/GLOBAL STORE/KIM STORE/LOCAL WALL/GRAN/OLD"
     " accelerate/cos add/heat addforce addtorque addtorque/atom addtorque/group align/self"
     " ave/atom ave/chunk ave/correlate ave/correlate/long ave/grid ave/histo ave/histo/weight"
     " ave/moments ave/time aveforce balance baoab bocs bond/break brownian brownian/asphere"
     " brownian/sphere cmap controller damping/cundall deform deform/pressure dpd/energy drag"
     " drude drude/transform/direct drude/transform/inverse dt/reset edpd/source efield/lepton"
     " ehex electron/stopping/fit enforce2d eos/cv eos/table eos/table/rx evaporate ffl"
     " filter/corotate flow/gauss freeze gjf gld gle graphics/arrows graphics/labels"
     " graphics/lines graphics/objects graphics/periodic graphics/replica gravity grem halt heat"
     " heat/flow ilves imd indent langevin langevin/drude langevin/eff langevin/spin"
     " lb/momentum lb/viscous lineforce manifoldforce mdi/qm meso/move momentum momentum/chunk"
     " move msst mvv/dpd mvv/edpd mvv/tdpd neb/spin nph nph/asphere nph/body nph/eff nph/sphere"
     " nphug npt npt/asphere npt/body npt/cauchy npt/eff npt/sphere nve nve/asphere"
     " nve/asphere/noforce nve/awpmd nve/body nve/bpm/sphere nve/dot nve/dotc/langevin nve/eff"
     " nve/limit nve/line nve/manifold/rattle nve/noforce nve/sphere nve/spin nve/tri nvk nvt"
     " nvt/asphere nvt/body nvt/eff nvt/manifold/rattle nvt/sllod nvt/sllod/eff nvt/sphere"
     " oneway pimd pimd/langevin pimd/langevin/bosonic pimd/nvt pimd/nvt/bosonic planeforce"
     " plumed poems precession/spin press/berendsen press/langevin print propel/self qbmsst qmmm"
     " qtb rattle reaxff/bonds reaxff/species recenter restrain rheo rheo/pressure"
     " rheo/viscosity rhok rigid rigid/meso rigid/nph rigid/npt rigid/nve rigid/nvt saed/vtk"
     " setforce setforce/spin settorque/atom shake smd smd/move_tri_surf smd/setvel sph"
     " sph/stationary spring spring/chunk spring/rg spring/self store/force store/state"
     " surface/global tdpd/source temp/berendsen temp/csld temp/csvr temp/rescale"
     " temp/rescale/eff tfmc tgnpt/drude tgnvt/drude thermal/conductivity tmd ttm ttm/grid"
     " ttm/mod ttm/thermal vector viscosity viscous viscous/nonlinear viscous/sphere"
     " wall/body/polygon wall/body/polyhedron wall/colloid wall/ees wall/flow wall/gran"
     " wall/gran/region wall/harmonic wall/harmonic/outside wall/harmonic/returned wall/lepton"
     " wall/lj1043 wall/lj126 wall/lj93 wall/morse wall/piston wall/reflect"
     " wall/reflect/stochastic wall/region wall/region/ees wall/srd wall/table "},
    {Kind::bond, Need::nothing,
     " bpm/rotational bpm/spring bpm/spring/plastic class2 fene fene/expand fene/nm gaussian"
     " gromos harmonic harmonic/restrain harmonic/shift harmonic/shift/cut hybrid lepton mesocnt"
     " mm3 morse nonlinear oxdna3/fene quartic/exp rheo/shell table zero "},
    {Kind::dump, Need::nothing,
     " atom atom/adios atom/gz atom/zstd cfg cfg/gz cfg/uef cfg/zstd custom custom/adios"
     " custom/gz custom/zstd dcd extxyz grid grid/vtk h5md local local/gz local/zstd molfile"
     " netcdf netcdf/mpiio vtk xtc xyz xyz/gz xyz/zstd yaml "},
    {Kind::command, Need::nothing,
     " RESET_ATOMS_ID RESET_ATOMS_IMAGE RESET_ATOMS_MOL angle_write balance change_box"
     " create_atoms create_box delete_bonds dihedral_write displace_atoms fitpod geturl"
     " group2ndx hyper kim mdi minimize ndx2group neb neb/spin plugin prd read_data read_dump"
     " region2vmd replicate run set tad temper temper/grem temper/npt velocity write_coeff"
     " write_data write_dump write_molecule "},
};

}  // namespace

std::optional<unsigned> listed_needs(Kind kind, const std::string& style) {
  const std::string name = plain_name(style);
  std::optional<unsigned> needs;
  for (const Row& row : rows) {
    if (row.kind == kind && listed(name, row.styles)) needs = needs.value_or(0) | row.needs;
  }
  return needs;
}

}  // namespace LAMMPS_NS::Periodize_NS
