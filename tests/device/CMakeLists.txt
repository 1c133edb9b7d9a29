# The kernels, compiled for the simulated device. Ahead of the library on a link line, they take
# the place of its own.
get_target_property(kernel_sources periodize_kernels SOURCES)
function(periodize_add_simulated_kernels name)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${kernel_sources})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR} kokkos)
  target_compile_options(${name} PRIVATE -O2 -fno-math-errno ${ARGN})
  target_compile_definitions(${name} PRIVATE PERIODIZE_SIMULATED_DEVICE)
  # The lint would read each kernel once more.
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
# Like a GPU they fuse products and sums, if this processor can. Vectors would only slow them down.
include(CheckCXXSourceRuns)
if(NOT CMAKE_CROSSCOMPILING)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"fma\"); }" PERIODIZE_HAS_FMA)
endif()
periodize_add_simulated_kernels(periodize_simulated_kernels -DKOKKOS_ENABLE_DEBUG_BOUNDS_CHECK
  -fno-tree-vectorize -ffp-contract=fast $<$<BOOL:${PERIODIZE_HAS_FMA}>:-mfma>)

add_library(periodize_simulator OBJECT fiber.cpp simulator.cpp)
target_include_directories(periodize_simulator PRIVATE ${PROJECT_SOURCE_DIR})

function(periodize_add_simulated_program name)
  add_executable(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE
    periodize_simulated_kernels periodize_simulator periodize_test_harness)
endfunction()

# The solver's own test programs, linked once more.
periodize_add_simulated_program(periodize_simulated_tests
  $<TARGET_OBJECTS:periodize_solver_tests> every_shape.cpp simulator_test.cpp)
target_link_libraries(periodize_simulated_tests PRIVATE GTest::gtest_main)
# These take hundreds of steps, and a minute each here. Their case of a wire does run.
set(too_long "")
foreach(shape bulk tilted slab cluster)
  list(APPEND too_long Smoothness.TheEnergyHasNoJumpAcrossTheCell/${shape}
    Smoothness.ForcesMatchDifferencesOnFacesEdgesAndCornersUnlessCellsAreHard/${shape})
endforeach()
list(JOIN too_long : too_long)
foreach(part RANGE 7)
  add_test(NAME device.simulated.part_${part}
    COMMAND periodize_simulated_tests --gtest_filter=-${too_long})
  set_property(TEST device.simulated.part_${part}
    PROPERTY ENVIRONMENT GTEST_TOTAL_SHARDS=8 GTEST_SHARD_INDEX=${part})
  periodize_set_test_threads(device.simulated.part_${part} 1)
endforeach()

if(PERIODIZE_MPI)
  periodize_add_simulated_program(periodize_simulated_mpi_tests
    $<TARGET_OBJECTS:periodize_mpi_tests> fence_test.cpp gpu_aware_mpi.cpp)
  target_link_libraries(periodize_simulated_mpi_tests PRIVATE MPI::MPI_CXX)
  # A GPU makes other plans than a CPU, so it has answers of its own.
  periodize_add_mpi_test(device.simulated.1_rank 1 1 PROGRAM periodize_simulated_mpi_tests --record)
  periodize_add_mpi_test(device.simulated.2_ranks 2 1 PROGRAM periodize_simulated_mpi_tests)
  periodize_add_mpi_test(device.simulated.2_ranks.gpu_aware 2 1
    PROGRAM periodize_simulated_mpi_tests --gpu-aware)
endif()

function(periodize_add_flags_test name flags)
  add_test(NAME ${name} COMMAND ${CMAKE_CTEST_COMMAND}
    --build-and-test ${CMAKE_CURRENT_SOURCE_DIR}/fast_math ${CMAKE_CURRENT_BINARY_DIR}/${name}
    --build-generator ${CMAKE_GENERATOR}
    --build-options -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DCMAKE_CXX_FLAGS_RELEASE=${flags}
    --test-command exact_math)
endfunction()
periodize_add_flags_test(device.fast_math.is_undone "-Ofast -ffast-math")
periodize_add_flags_test(device.fast_math.of_nvcc_is_refused --use_fast_math)
set_tests_properties(device.fast_math.of_nvcc_is_refused
  PROPERTIES PASS_REGULAR_EXPRESSION "cannot undo nvcc's --use_fast_math")

# For scripts/check-cuda.
periodize_add_simulated_program(periodize_launch_shapes EXCLUDE_FROM_ALL
  every_shape.cpp launch_shapes.cpp)

# For scripts/gpu-model. These kernels are plain scalar code that traces what it does.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  periodize_add_simulated_kernels(periodize_traced_kernels -O3 -mavx2 -mfma -ffp-contract=fast
    -fno-tree-vectorize -fno-tree-loop-distribute-patterns -fno-trapping-math -finline-limit=100000
    -ffixed-r10 -ffixed-r11 -fvisibility=hidden -B${CMAKE_CURRENT_SOURCE_DIR}/model/)
  # ccache would not notice a change of the tracing.
  set_target_properties(periodize_traced_kernels PROPERTIES CXX_COMPILER_LAUNCHER "")
  add_executable(periodize_gpu_model EXCLUDE_FROM_ALL model/roofline.cpp model/warp_counts.cpp)
  target_link_libraries(periodize_gpu_model PRIVATE
    periodize_traced_kernels periodize_simulator periodize_test_harness)
endif()
