# Provides the target Kokkos::kokkos, and sets PERIODIZE_DEVICE_BUILD if it runs on a GPU.

if(PERIODIZE_DOWNLOAD_KOKKOS)
  set(downloaded_kokkos ${PROJECT_BINARY_DIR}/kokkos)
  set(Kokkos_DIR ${downloaded_kokkos}/lib/cmake/Kokkos)
  if(NOT EXISTS ${Kokkos_DIR})
    message(STATUS "Building Kokkos with OpenMP from PyPI's pykokkos-base")
    find_package(Python REQUIRED COMPONENTS Interpreter)
    execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
      ${CMAKE_COMMAND} -E env CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR}
      ${CMAKE_COMMAND} -D PYTHON=${Python_EXECUTABLE} -D PREFIX=${downloaded_kokkos}
      -P ${CMAKE_CURRENT_LIST_DIR}/ProvideKokkos.cmake)
  endif()
endif()

# A LAMMPS that compiles its bundled Kokkos defines the target after this folder has been read.
if(NOT lammps_bundles_kokkos)
  find_package(Kokkos CONFIG QUIET)
  if(NOT Kokkos_FOUND OR Kokkos_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "periodize needs Kokkos 3.4 or later. Set Kokkos_ROOT to its install "
      "prefix, or PERIODIZE_DOWNLOAD_KOKKOS=on to build one with OpenMP.")
  endif()
  message(STATUS "periodize uses Kokkos ${Kokkos_VERSION} with ${Kokkos_DEVICES}")
endif()

set(PERIODIZE_DEVICE_BUILD OFF)
foreach(backend CUDA HIP SYCL)
  if(Kokkos_ENABLE_${backend} OR backend IN_LIST Kokkos_DEVICES)
    set(PERIODIZE_DEVICE_BUILD ON)
  endif()
endforeach()

# hipcc passes these itself, and plain clang does not. Without them, each thread of M2L copies the
# kernel's 3 kB argument into private memory. scripts/check-hip uses the same.
if(Kokkos_ENABLE_HIP OR "HIP" IN_LIST Kokkos_DEVICES)
  add_compile_options("SHELL:-mllvm -amdgpu-early-inline-all=true"
    "SHELL:-mllvm -amdgpu-function-calls=false")
endif()

if(PERIODIZE_REQUIRED_BACKEND STREQUAL GPU)
  if(NOT PERIODIZE_DEVICE_BUILD)
    message(FATAL_ERROR "This build needs a Kokkos with CUDA, HIP or SYCL, but the one in "
      "${Kokkos_DIR} has ${Kokkos_DEVICES}. Set Kokkos_ROOT to another, in a new build folder.")
  endif()
elseif(PERIODIZE_REQUIRED_BACKEND AND NOT PERIODIZE_REQUIRED_BACKEND IN_LIST Kokkos_DEVICES)
  message(FATAL_ERROR "This build needs a Kokkos with ${PERIODIZE_REQUIRED_BACKEND}, but the one "
    "in ${Kokkos_DIR} has ${Kokkos_DEVICES}. Set Kokkos_ROOT to another, in a new build folder.")
endif()
