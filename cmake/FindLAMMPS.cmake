# Finds an installed LAMMPS, or the folder of PyPI's `lammps` module, under LAMMPS_ROOT. It reads
# LAMMPS's own CMake package without loading it, because the one on PyPI is not relocatable.
#
#   LAMMPS::headers     headers and integer sizes; the symbols come from the running process
#   LAMMPS_EXECUTABLE   lmp
#   LAMMPS_LIBRARY_DIR  the folder of liblammps
#   LAMMPS_RELEASE      the release as LAMMPS spells it, such as "22 Jul 2025"

include(FindPackageHandleStandardArgs)
include(${CMAKE_CURRENT_LIST_DIR}/LammpsVersion.cmake)

# In a wheel's build, pip puts the folder that holds the module `lammps` on CMAKE_PREFIX_PATH.
find_path(LAMMPS_INCLUDE_DIR kspace.h PATH_SUFFIXES include/lammps lammps lammps/include/lammps)
if(LAMMPS_INCLUDE_DIR)
  get_filename_component(lammps_prefix ${LAMMPS_INCLUDE_DIR}/../.. ABSOLUTE)
  find_program(LAMMPS_EXECUTABLE lmp PATHS ${lammps_prefix} PATH_SUFFIXES bin NO_DEFAULT_PATH)
  find_path(LAMMPS_PACKAGE_DIR LAMMPS_Targets.cmake PATHS ${lammps_prefix} NO_DEFAULT_PATH
    PATH_SUFFIXES cmake/LAMMPS lib/cmake/LAMMPS lib64/cmake/LAMMPS
                  lib/${CMAKE_LIBRARY_ARCHITECTURE}/cmake/LAMMPS)
endif()
if(LAMMPS_PACKAGE_DIR)
  file(READ ${LAMMPS_PACKAGE_DIR}/LAMMPSConfigVersion.cmake lammps_version_file)
  periodize_read_lammps_version("${lammps_version_file}" LAMMPS_VERSION)
endif()

find_package_handle_standard_args(LAMMPS
  REQUIRED_VARS LAMMPS_INCLUDE_DIR LAMMPS_PACKAGE_DIR LAMMPS_EXECUTABLE
  VERSION_VAR LAMMPS_VERSION
  REASON_FAILURE_MESSAGE "Set LAMMPS_ROOT to the install prefix of a LAMMPS of 4 Feb 2025 or \
later, built with BUILD_SHARED_LIBS=on and PKG_PLUGIN=on. For the library alone, set \
PERIODIZE_PLUGIN=off.")
if(NOT LAMMPS_FOUND)
  return()
endif()

get_filename_component(LAMMPS_LIBRARY_DIR ${LAMMPS_PACKAGE_DIR}/../.. ABSOLUTE)

string(REPLACE "." ";" lammps_date ${LAMMPS_VERSION})
list(POP_FRONT lammps_date lammps_year lammps_month lammps_day)
set(lammps_months - Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec)
list(GET lammps_months ${lammps_month} lammps_month)
set(LAMMPS_RELEASE "${lammps_day} ${lammps_month} ${lammps_year}")

file(READ ${LAMMPS_PACKAGE_DIR}/LAMMPS_Targets.cmake lammps_targets)
if(NOT lammps_targets MATCHES "MPI::MPI_CXX" OR NOT PERIODIZE_MPI)
  message(FATAL_ERROR "The plugin needs PERIODIZE_MPI=on and a LAMMPS built with MPI. Compile "
    "periodize into a serial LAMMPS as a package instead: see docs/install.md.")
endif()
string(REGEX MATCH "LAMMPS_(SMALLSMALL|SMALLBIG|BIGBIG)" lammps_sizes "${lammps_targets}")

# The class that lammps_package/seam/electrode_interface.h stands in for gained a virtual
# destructor between 4 Feb and 22 Jul 2025. The library shows it, if it has that package.
file(GLOB lammps_libraries ${LAMMPS_LIBRARY_DIR}/liblammps*.so)
execute_process(COMMAND ${CMAKE_NM} -D ${lammps_libraries} COMMAND grep _ZThn.*EwaldElectrode
  OUTPUT_VARIABLE lammps_thunks ERROR_QUIET)
set(lammps_electrode "")
if(lammps_thunks MATCHES "D0Ev" OR (NOT lammps_thunks AND LAMMPS_VERSION VERSION_GREATER 2025.7))
  set(lammps_electrode PERIODIZE_ELECTRODE_DESTRUCTOR)
endif()

add_library(LAMMPS::headers INTERFACE IMPORTED)
target_include_directories(LAMMPS::headers INTERFACE ${LAMMPS_INCLUDE_DIR})
target_compile_definitions(LAMMPS::headers INTERFACE ${lammps_sizes} ${lammps_electrode})
target_link_libraries(LAMMPS::headers INTERFACE MPI::MPI_CXX)
