add_library(periodize_test_harness STATIC harness.cpp)
target_link_libraries(periodize_test_harness PUBLIC periodize periodize_test_support GTest::gtest)
target_compile_options(periodize_test_harness PRIVATE -O1)

# The time goes in the solver and the reference sums, so optimising the tests only slows the build.
function(periodize_add_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE periodize_test_harness)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Without binding, tests that run side by side do not crowd onto the first core.
function(periodize_set_test_threads test threads)
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT
    OMP_NUM_THREADS=${threads} OMP_PROC_BIND=false OMP_WAIT_POLICY=passive)
  set_tests_properties(${test} PROPERTIES PROCESSORS ${threads} LABELS solver)
endfunction()

file(GLOB test_files CONFIGURE_DEPENDS *_test.cpp)
periodize_add_test_program(periodize_solver_tests ../support/ewald_test.cpp ${test_files})
target_link_libraries(periodize_solver_tests PRIVATE GTest::gtest_main)
target_compile_definitions(periodize_solver_tests PRIVATE
  PERIODIZE_DEVICE_BUILD=$<BOOL:${PERIODIZE_DEVICE_BUILD}>
  PERIODIZE_SAMPLE_STATE="${CMAKE_CURRENT_SOURCE_DIR}/state_of_format_1.txt"
  PERIODIZE_KOKKOS_NAMES_FENCES=$<VERSION_GREATER_EQUAL:${Kokkos_VERSION},3.5>)

foreach(part RANGE 5)
  add_test(NAME solver.part_${part} COMMAND periodize_solver_tests)
  set_property(TEST solver.part_${part}
    PROPERTY ENVIRONMENT GTEST_TOTAL_SHARDS=6 GTEST_SHARD_INDEX=${part})
  periodize_set_test_threads(solver.part_${part} 1)
endforeach()
# Teams of two threads spin at their barriers, which is slow on a busy machine: so only one test.
add_test(NAME solver.2_threads
  COMMAND periodize_solver_tests --gtest_filter=*.MatchTheDefaultOnes:WarmStep.*/ppp)
periodize_set_test_threads(solver.2_threads 2)

if(PERIODIZE_MPI)
  add_subdirectory(mpi)
endif()
