# The plugin's loader. The install routes take minutes, so they are the scripts beside this.

set(madelung -in ${CMAKE_CURRENT_SOURCE_DIR}/in.madelung -log none -nocite)
add_test(NAME install.plugin_loads COMMAND ${PROJECT_BINARY_DIR}/lmp ${madelung})

# Builds the loader alone, as if for `release`, and expects LAMMPS to go on without the style.
function(add_refusal_test name release reason)
  add_library(${name} MODULE ${PROJECT_SOURCE_DIR}/lammps_package/seam/plugin/plugin.cpp)
  target_compile_definitions(${name} PRIVATE PERIODIZE_LAMMPS_RELEASE="${release}")
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/lammps_package)
  target_link_libraries(${name} PRIVATE LAMMPS::headers ${CMAKE_DL_LIBS})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME periodizeplugin PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${name} EXPORT_COMPILE_COMMANDS OFF)
  add_test(NAME install.refuses_${name} COMMAND ${CMAKE_COMMAND} -E env
    LAMMPS_PLUGIN_PATH=$<TARGET_FILE_DIR:${name}> LD_LIBRARY_PATH=${PERIODIZE_LAMMPS_LIBRARY_PATH}
    ${LAMMPS_EXECUTABLE} ${madelung})
  set_tests_properties(install.refuses_${name} PROPERTIES PASS_REGULAR_EXPRESSION
    "refuses to load: ${reason}.*Unrecognized kspace style")
endfunction()

if(NOT PERIODIZE_SANITIZE)
  add_refusal_test(other_release "1 Jan 2020"
    "it was built for LAMMPS 1 Jan 2020 .* but this is LAMMPS ${LAMMPS_RELEASE} ")
  add_refusal_test(other_mpi "${LAMMPS_RELEASE}" "it was built for .* with another MPI .8-bit")
  target_include_directories(other_mpi PRIVATE other_mpi)
  add_refusal_test(missing_style "${LAMMPS_RELEASE}" ".*Keep periodize_style.so beside")

  # These headers are of the right release, but have one more member in a class.
  file(READ ${LAMMPS_INCLUDE_DIR}/atom.h atom_header)
  string(REPLACE "bigint natoms;" "bigint natoms, patched;" atom_header "${atom_header}")
  file(GENERATE OUTPUT patched/atom.h CONTENT "${atom_header}")
  add_refusal_test(patched_headers "${LAMMPS_RELEASE}" "the classes of this LAMMPS differ")
  target_include_directories(patched_headers PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/patched)

  # This stand-in for ElectrodeKSpace has a destructor if LAMMPS's class has none, and the reverse.
  if(lammps_signs MATCHES "EwaldElectrode" AND NOT EXISTS ${LAMMPS_INCLUDE_DIR}/ELECTRODE)
    add_refusal_test(other_electrodes "${LAMMPS_RELEASE}" "the classes of this LAMMPS differ")
    target_compile_options(other_electrodes PRIVATE
      -include ${CMAKE_CURRENT_SOURCE_DIR}/other_electrodes.h)
  endif()
endif()

add_test(NAME install.kokkos_is_hidden COMMAND
  ${CMAKE_NM} --dynamic --defined-only $<TARGET_FILE:periodize_style>)
set_tests_properties(install.kokkos_is_hidden PROPERTIES
  PASS_REGULAR_EXPRESSION "^[0-9a-f]+ T periodize_register_styles\n$")

add_test(NAME install.lammps_version COMMAND
  ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/lammps_version.cmake)

# Configures the project with `executable` and the headers of a LAMMPS of `release`.
function(add_mismatch_test name executable release reason)
  set(headers ${CMAKE_CURRENT_BINARY_DIR}/${name}/src)
  file(WRITE ${headers}/kspace.h "")
  file(WRITE ${headers}/version.h "#define LAMMPS_VERSION \"${release}\"\n")
  add_test(NAME install.rejects_${name} COMMAND ${CMAKE_COMMAND} -S ${PROJECT_SOURCE_DIR} -B ${name}
    -G ${CMAKE_GENERATOR} -D Kokkos_DIR=${Kokkos_DIR} -D LAMMPS_EXECUTABLE=${executable}
    -D LAMMPS_HEADERS=${headers} ${ARGN})
  # CMake breaks the lines of a message anywhere.
  string(REPLACE " " "[ \n]+" reason "${reason}")
  set_tests_properties(install.rejects_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${reason}")
endfunction()

add_mismatch_test(other_headers ${LAMMPS_EXECUTABLE} "1 Jan 2099"
  "is LAMMPS ${LAMMPS_VERSION}, but the headers in .* are those of 2099.1.1")
add_mismatch_test(launcher ${PROJECT_BINARY_DIR}/lmp "${LAMMPS_RELEASE}" "not a script that starts it")
add_mismatch_test(incomplete_headers ${LAMMPS_EXECUTABLE} "${LAMMPS_RELEASE}"
  "do not compile by themselves" -D MPI_CXX_COMPILER=${MPI_CXX_COMPILER})
if(LAMMPS_HAS_MPI)
  add_mismatch_test(missing_mpi ${LAMMPS_EXECUTABLE} "${LAMMPS_RELEASE}" "but CMake found no MPI"
    -D CMAKE_DISABLE_FIND_PACKAGE_MPI=on)
endif()
