# The sources of the LAMMPS styles, for both the plugin and the build inside LAMMPS.

get_filename_component(style_dir ${CMAKE_CURRENT_LIST_DIR}/../lammps_package ABSOLUTE)
file(GLOB periodize_kokkos_style_sources CONFIGURE_DEPENDS ${style_dir}/*_kokkos.cpp)
file(GLOB_RECURSE periodize_style_sources CONFIGURE_DEPENDS ${style_dir}/*.cpp)
list(FILTER periodize_style_sources EXCLUDE REGEX "/plugin/[^/]*$|_kokkos\\.cpp$")

# LAMMPS's error messages end in the name of the source file, which needs no path of the build's.
get_filename_component(style_root ${style_dir} DIRECTORY)
set(periodize_style_options $<$<CXX_COMPILER_ID:GNU,Clang>:-fmacro-prefix-map=${style_root}/=>)
