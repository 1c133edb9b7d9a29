include(StyleSources)

# LAMMPS opens periodizeplugin.so, which checks that it may open periodize_style.so.
add_library(periodizeplugin MODULE seam/plugin/plugin.cpp)
set_property(SOURCE seam/plugin/plugin.cpp seam/plugin/styles.cpp PROPERTY COMPILE_DEFINITIONS
  PERIODIZE_LAMMPS_RELEASE="${LAMMPS_RELEASE}" PERIODIZE_VERSION="${PROJECT_VERSION}")
target_link_libraries(periodizeplugin PRIVATE $<BUILD_INTERFACE:LAMMPS::headers> ${CMAKE_DL_LIBS})
# It calls no MPI function, and must load where the MPI that it was built for is missing.
target_link_options(periodizeplugin PRIVATE LINKER:--as-needed)

add_library(periodize_style MODULE seam/plugin/styles.cpp ${periodize_style_sources})
target_link_libraries(periodize_style PRIVATE periodize LAMMPS::headers)
add_dependencies(periodizeplugin periodize_style)

foreach(module periodizeplugin periodize_style)
  set_target_properties(${module} PROPERTIES PREFIX "" SUFFIX .so
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugin)
  target_include_directories(${module} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(${module} PRIVATE ${periodize_style_options})
  # The version script keeps our Kokkos apart from one inside LAMMPS. LAMMPS of 4 Feb 2025 closes
  # plugins before it deletes their styles, hence nodelete.
  target_link_options(${module} PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/seam/plugin/plugin.map LINKER:-z,nodelete)
endforeach()

# The launcher `lmp` in the build folder: LAMMPS with this plugin.
set(library_path ${LAMMPS_LIBRARY_DIR})
if(PERIODIZE_MPI AND MPI_CXX_LIBRARIES)
  list(GET MPI_CXX_LIBRARIES 0 mpi_library)
  cmake_path(GET mpi_library PARENT_PATH mpi_library_dir)
  string(APPEND library_path :${mpi_library_dir})
endif()
set(PERIODIZE_LAMMPS_LIBRARY_PATH ${library_path} CACHE INTERNAL "")
set(sanitizer_runtimes "")
if(PERIODIZE_SANITIZE)
  target_compile_options(periodize_style PRIVATE -fsanitize-address-use-after-scope)
  # LAMMPS is not instrumented, so the runtime has to be loaded ahead of it, and with it the
  # library whose exceptions it intercepts.
  foreach(library libasan.so libstdc++.so)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${library}
      OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND sanitizer_runtimes "${path} ")
  endforeach()
endif()
configure_file(${PROJECT_SOURCE_DIR}/cmake/lmp.in ${PROJECT_BINARY_DIR}/lmp @ONLY)
