#ifndef LMP_PERIODIZE_ATOM_MAP_H
#define LMP_PERIODIZE_ATOM_MAP_H

#include "atom.h"

namespace LAMMPS_NS::Periodize_NS {

/// The first atom or ghost on this rank with an ID, or -1. For an ID beyond the highest, such as
/// that of a deleted atom, Atom::map gives an old index or reads past its array.
inline int index_of(Atom& atom, tagint id) {
  return atom.map_style == Atom::MAP_ARRAY && id > atom.map_tag_max ? -1 : atom.map(id);
}

}  // namespace LAMMPS_NS::Periodize_NS

#endif
