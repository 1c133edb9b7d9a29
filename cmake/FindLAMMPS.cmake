# Finds the LAMMPS that the plugin is for, and its MPI. The user gives either of
#   LAMMPS_ROOT                           an install prefix, or the folder of PyPI's `lammps` module
#   LAMMPS_EXECUTABLE and LAMMPS_HEADERS  lmp, and a source tree or the headers of its release
# It learns how LAMMPS was built from the binary, without running it: a login node may forbid that.
#
#   LAMMPS::headers     headers and integer sizes; the symbols come from the running process
#   LAMMPS_LIBRARY_DIR  the folder of liblammps
#   LAMMPS_RELEASE      the release as LAMMPS spells it, such as "22 Jul 2025"
#   LAMMPS_HAS_MPI      false for a serial LAMMPS

include(CheckCXXSourceCompiles)
include(CheckCXXSymbolExists)
include(FindPackageHandleStandardArgs)
include(${CMAKE_CURRENT_LIST_DIR}/LammpsVersion.cmake)

# A release may install a header without one that it includes.
function(periodize_accept_lammps mpi)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_REQUIRED_LIBRARIES LAMMPS::headers)
  check_cxx_source_compiles("#include <force.h>\n#include <info.h>\n#include <modify.h>"
    PERIODIZE_LAMMPS_HEADERS_COMPILE)
  if(NOT PERIODIZE_LAMMPS_HEADERS_COMPILE)
    unset(PERIODIZE_LAMMPS_HEADERS_COMPILE CACHE)
    message(FATAL_ERROR "The headers in ${LAMMPS_INCLUDE_DIR} do not compile by themselves. Set "
      "LAMMPS_HEADERS to the source tree of LAMMPS ${LAMMPS_RELEASE}.")
  endif()
  message(STATUS "The plugin is for LAMMPS ${LAMMPS_RELEASE} with ${lammps_sizes} and ${mpi}")
endfunction()

set(LAMMPS_HEADERS "" CACHE PATH "A source tree or the headers of LAMMPS_EXECUTABLE's release")
if(LAMMPS_HEADERS)
  unset(LAMMPS_INCLUDE_DIR CACHE)
  find_path(LAMMPS_INCLUDE_DIR kspace.h PATHS ${LAMMPS_HEADERS} NO_DEFAULT_PATH
    PATH_SUFFIXES src include/lammps lammps/include/lammps)
else()
  # In a wheel's build, pip puts the folder that holds the module `lammps` on CMAKE_PREFIX_PATH.
  find_path(LAMMPS_INCLUDE_DIR kspace.h PATH_SUFFIXES include/lammps lammps lammps/include/lammps)
endif()
if(LAMMPS_INCLUDE_DIR)
  get_filename_component(lammps_prefix ${LAMMPS_INCLUDE_DIR}/../.. ABSOLUTE)
  find_program(LAMMPS_EXECUTABLE lmp PATHS ${LAMMPS_ROOT} ${lammps_prefix} PATH_SUFFIXES bin
    NO_DEFAULT_PATH)
  periodize_version_of_lammps_headers(${LAMMPS_INCLUDE_DIR} LAMMPS_VERSION)
endif()

find_package_handle_standard_args(LAMMPS
  REQUIRED_VARS LAMMPS_INCLUDE_DIR LAMMPS_EXECUTABLE LAMMPS_VERSION
  VERSION_VAR LAMMPS_VERSION
  REASON_FAILURE_MESSAGE "The plugin needs a LAMMPS of 4 Feb 2025 or later. Set LAMMPS_ROOT to its \
install prefix. If that has no C++ headers, set LAMMPS_EXECUTABLE to its lmp, and LAMMPS_HEADERS to \
a source tree or a whole install of the same release. For the library alone, set \
PERIODIZE_PLUGIN=off.")
if(NOT LAMMPS_FOUND)
  return()
endif()
if(NOT EXISTS ${LAMMPS_EXECUTABLE})
  message(FATAL_ERROR "LAMMPS_EXECUTABLE must be the path of lmp, but ${LAMMPS_EXECUTABLE} is no file.")
endif()

# LAMMPS's code is in liblammps, or else in lmp itself.
file(REAL_PATH ${LAMMPS_EXECUTABLE} lammps_binary)
cmake_path(GET lammps_binary PARENT_PATH lammps_bin)
set(lammps_path ${lammps_bin} ${lammps_bin}/../lib ${lammps_bin}/../lib64
  ${lammps_bin}/../lib/${CMAKE_LIBRARY_ARCHITECTURE} $ENV{LD_LIBRARY_PATH})
list(JOIN lammps_path ":" lammps_path)
execute_process(COMMAND ${CMAKE_COMMAND} -E env LD_LIBRARY_PATH=${lammps_path} ldd ${lammps_binary}
  OUTPUT_VARIABLE lammps_needs ERROR_QUIET)
if(lammps_needs MATCHES "liblammps[^ ]* => (/[^\n]*) \\(0x")
  get_filename_component(lammps_binary ${CMAKE_MATCH_1} ABSOLUTE)
endif()
cmake_path(GET lammps_binary PARENT_PATH LAMMPS_LIBRARY_DIR)

# These are texts that `lmp -help` prints, and names of symbols.
set(lammps_title "Parallel Simulator - ([0-9]+ [A-Z][a-z]+ 20[0-9][0-9])")
set(lammps_sizes "-D(LAMMPS_SMALLSMALL|LAMMPS_SMALLBIG|LAMMPS_BIGBIG)")
file(STRINGS ${lammps_binary} lammps_signs REGEX "${lammps_title}|${lammps_sizes}|\
^(_Z8MPI_Init|_ZN9LAMMPS_NS(6LAMMPSC1|6Plugin7command|12NeighRequest)|_ZThn.*EwaldElectrode)")

if(NOT lammps_signs MATCHES "${lammps_title}")
  message(FATAL_ERROR "Found no LAMMPS in ${lammps_binary}. LAMMPS_EXECUTABLE must be the program "
    "itself, not a script that starts it, and its liblammps must be on LD_LIBRARY_PATH.")
endif()
set(LAMMPS_RELEASE ${CMAKE_MATCH_1})
periodize_read_lammps_version("${LAMMPS_RELEASE}" lammps_binary_version)
if(NOT lammps_binary_version STREQUAL LAMMPS_VERSION)
  message(FATAL_ERROR "${LAMMPS_EXECUTABLE} is LAMMPS ${lammps_binary_version}, but the headers in "
    "${LAMMPS_INCLUDE_DIR} are those of ${LAMMPS_VERSION}. Set LAMMPS_HEADERS to the source tree of "
    "LAMMPS ${LAMMPS_RELEASE}.")
endif()
if(NOT lammps_signs MATCHES "6Plugin7command")
  message(FATAL_ERROR "${LAMMPS_EXECUTABLE} cannot load plugins. Rebuild it with PKG_PLUGIN=on and "
    "BUILD_SHARED_LIBS=on, or compile periodize into it as a package: see docs/install.md.")
endif()

add_library(LAMMPS::headers INTERFACE IMPORTED)
target_include_directories(LAMMPS::headers INTERFACE ${LAMMPS_INCLUDE_DIR})
if(EXISTS ${LAMMPS_INCLUDE_DIR}/ELECTRODE)
  target_include_directories(LAMMPS::headers INTERFACE ${LAMMPS_INCLUDE_DIR}/ELECTRODE)
endif()
string(REGEX MATCH "${lammps_sizes}" lammps_sizes "${lammps_signs}")
target_compile_definitions(LAMMPS::headers INTERFACE ${CMAKE_MATCH_1})

# The stand-ins in lammps_package/seam follow these two, and are checked when the plugin loads.
if(lammps_signs MATCHES "16set_cutoff_fixed")
  target_compile_definitions(LAMMPS::headers INTERFACE PERIODIZE_FIXED_CUTOFFS)
endif()
if(lammps_signs MATCHES "EwaldElectrodeD0Ev" OR NOT lammps_signs MATCHES "EwaldElectrode")
  target_compile_definitions(LAMMPS::headers INTERFACE PERIODIZE_ELECTRODE_DESTRUCTOR)
endif()

# A serial LAMMPS defines MPI's functions itself, with the linkage of C++.
if(lammps_signs MATCHES "_Z8MPI_Init")
  set(LAMMPS_HAS_MPI OFF)
  set(lammps_stubs ${LAMMPS_INCLUDE_DIR}/STUBS)
  if(NOT EXISTS ${lammps_stubs}/mpi.h)
    get_filename_component(lammps_stubs ${CMAKE_CURRENT_LIST_DIR}/../lammps_package/seam/serial
      ABSOLUTE)
  endif()
  target_include_directories(LAMMPS::headers INTERFACE ${lammps_stubs})
  periodize_accept_lammps("no MPI")
  return()
endif()

set(LAMMPS_HAS_MPI ON)
if(lammps_needs MATCHES "libmpi[^ ]* => (/[^\n]*)/lib(64)?/libmpi[^/\n]* \\(0x")
  if(NOT MPI_HOME AND NOT MPI_CXX_COMPILER AND EXISTS ${CMAKE_MATCH_1}/bin/mpicxx)
    get_filename_component(MPI_HOME ${CMAKE_MATCH_1} ABSOLUTE)
  endif()
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  unset(PERIODIZE_FOUND_OPEN_MPI CACHE)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
  check_cxx_symbol_exists(OPEN_MPI mpi.h PERIODIZE_FOUND_OPEN_MPI)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()
# Open MPI's communicators are pointers. Those of MPICH and its kin are numbers.
set(lammps_mpi "an MPI other than Open MPI")
set(found_mpi ${lammps_mpi})
if(lammps_signs MATCHES "ompi_communicator_t")
  set(lammps_mpi "Open MPI")
endif()
if(NOT MPI_FOUND)
  set(found_mpi "no MPI")
elseif(PERIODIZE_FOUND_OPEN_MPI)
  set(found_mpi "Open MPI")
endif()
if(NOT found_mpi STREQUAL lammps_mpi)
  message(FATAL_ERROR "${LAMMPS_EXECUTABLE} was built with ${lammps_mpi}, but CMake found "
    "${found_mpi}. Set MPI_CXX_COMPILER to the mpicxx of LAMMPS's MPI, in a new build folder.")
endif()
target_link_libraries(LAMMPS::headers INTERFACE MPI::MPI_CXX)
periodize_accept_lammps("${lammps_mpi}")
