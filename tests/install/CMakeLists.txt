# The plugin's loader. The three install routes take minutes, so they are the scripts beside this.

set(madelung -in ${CMAKE_CURRENT_SOURCE_DIR}/in.madelung -log none -nocite)
add_test(NAME install.plugin_loads COMMAND ${PROJECT_BINARY_DIR}/lmp ${madelung})

# Builds the loader alone, as if for `release`, and expects LAMMPS to go on without the style.
function(add_refusal_test name release reason)
  add_library(${name} MODULE ${PROJECT_SOURCE_DIR}/lammps_package/seam/plugin/plugin.cpp)
  target_compile_definitions(${name} PRIVATE PERIODIZE_LAMMPS_RELEASE="${release}")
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
endif()

add_test(NAME install.kokkos_is_hidden COMMAND
  ${CMAKE_NM} --dynamic --defined-only $<TARGET_FILE:periodize_style>)
set_tests_properties(install.kokkos_is_hidden PROPERTIES
  PASS_REGULAR_EXPRESSION "^[0-9a-f]+ T periodize_register_styles\n$")

add_test(NAME install.lammps_version COMMAND
  ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/lammps_version.cmake)
