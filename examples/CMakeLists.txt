# Each LAMMPS example runs a few steps, and must report a measured error and finish.

if(NOT PERIODIZE_PLUGIN)
  return()
endif()

foreach(name water film aerosol channel capacitor)
  add_test(NAME examples.${name} COMMAND ${PROJECT_BINARY_DIR}/lmp
    -in ${CMAKE_CURRENT_SOURCE_DIR}/${name}/in.${name} -var steps 20 -log none -nocite)
  set_tests_properties(examples.${name} PROPERTIES
    PASS_REGULAR_EXPRESSION "measured relative force error.*Total wall time"
    FAIL_REGULAR_EXPRESSION "WARNING|ERROR|nan")
endforeach()
set_tests_properties(examples.capacitor PROPERTIES
  SKIP_REGULAR_EXPRESSION "ELECTRODE package which is not enabled")
