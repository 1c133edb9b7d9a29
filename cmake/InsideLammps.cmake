# Read right after LAMMPS's project() call, before it has any option or target. LAMMPS's list of
# packages is fixed, so this registers the styles itself and leaves the source tree untouched.

get_filename_component(periodize_root ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
include(${CMAKE_CURRENT_LIST_DIR}/LammpsVersion.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/StyleSources.cmake)

if(NOT CMAKE_CXX_STANDARD OR CMAKE_CXX_STANDARD LESS 17)
  set(CMAKE_CXX_STANDARD 17)
endif()

function(periodize_add_solver)
  if(DEFINED BUILD_MPI)
    set(PERIODIZE_MPI ${BUILD_MPI})
  else()
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
    set(PERIODIZE_MPI ${MPI_FOUND})
  endif()
  if(PKG_KOKKOS AND (DOWNLOAD_KOKKOS OR PERIODIZE_DOWNLOAD_KOKKOS))
    message(FATAL_ERROR "With PKG_KOKKOS, periodize shares LAMMPS's bundled or external Kokkos: "
      "turn DOWNLOAD_KOKKOS and PERIODIZE_DOWNLOAD_KOKKOS off.")
  endif()
  if(PKG_KOKKOS AND NOT EXTERNAL_KOKKOS)
    set(lammps_bundles_kokkos ON)
  endif()
  add_subdirectory(${periodize_root} ${CMAKE_BINARY_DIR}/periodize EXCLUDE_FROM_ALL)
endfunction()

function(periodize_add_styles)
  periodize_read_lammps_version("${PROJECT_VERSION}" release)
  if(release VERSION_LESS 2025.2.4)
    message(FATAL_ERROR "periodize needs LAMMPS of 4 Feb 2025 or later, not ${PROJECT_VERSION}.")
  endif()
  target_sources(lammps PRIVATE ${periodize_style_sources})
  if(PKG_KOKKOS)
    target_sources(lammps PRIVATE ${periodize_kokkos_style_sources})
  endif()
  set_property(SOURCE ${periodize_style_sources} ${periodize_kokkos_style_sources}
    APPEND PROPERTY COMPILE_OPTIONS ${periodize_style_options})
  target_include_directories(lammps PRIVATE ${periodize_root}/lammps_package)
  target_link_libraries(lammps PRIVATE periodize)
endfunction()

periodize_add_solver()
set_property(GLOBAL APPEND PROPERTY KSPACE ${periodize_root}/lammps_package/kspace_periodize.h)
if(PKG_KOKKOS)
  set_property(GLOBAL APPEND PROPERTY KSPACE
    ${periodize_root}/lammps_package/kspace_periodize_kokkos.h)
endif()
cmake_language(DEFER CALL periodize_add_styles)
