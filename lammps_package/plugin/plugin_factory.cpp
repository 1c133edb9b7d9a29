// The only symbol that periodize_style.so exports; plugin.cpp hands it to LAMMPS.

#include "kspace_periodize.h"

extern "C" void* periodize_create_style(void* lammps) {
  LAMMPS_NS::KSpace* style = new LAMMPS_NS::Periodize(static_cast<LAMMPS_NS::LAMMPS*>(lammps));
  return style;
}
