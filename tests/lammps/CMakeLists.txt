# Tests through real LAMMPS.

add_executable(periodize_exact_sum exact_sum.cpp)
target_link_libraries(periodize_exact_sum PRIVATE periodize_test_support)

file(GLOB test_files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS test_files)
  string(REGEX REPLACE ".*/test_(.*)\\.py" "lammps.\\1" name ${file})
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
    --basetemp=${CMAKE_CURRENT_BINARY_DIR}/${name} ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PERIODIZE_LMP=${PROJECT_BINARY_DIR}/lmp;PERIODIZE_EXACT_SUM=$<TARGET_FILE:periodize_exact_sum>")
endforeach()

find_library(lammps_library NAMES lammps lammps_mpi PATHS ${LAMMPS_LIBRARY_DIR}
  NO_DEFAULT_PATH NO_CACHE REQUIRED)
# These call LAMMPS as a library.
foreach(name two_instances unknown_styles)
  add_executable(periodize_${name} ${name}.cpp)
  target_link_libraries(periodize_${name} PRIVATE LAMMPS::headers ${lammps_library})
  # The libraries that LAMMPS needs in turn are found when the test runs.
  target_link_options(periodize_${name} PRIVATE LINKER:--allow-shlib-undefined)
  add_test(NAME lammps.${name} COMMAND periodize_${name})
  set_property(TEST lammps.${name} PROPERTY ENVIRONMENT
    LAMMPS_PLUGIN_PATH=${PROJECT_BINARY_DIR}/plugin
    LD_LIBRARY_PATH=${PERIODIZE_LAMMPS_LIBRARY_PATH}
    ASAN_OPTIONS=detect_leaks=0)
endforeach()
