# The kernels, compiled for the simulated device. Ahead of the library on a link line, they take
# the place of its own.
get_target_property(kernel_sources periodize_kernels SOURCES)
add_library(periodize_simulated_kernels OBJECT ${kernel_sources} simulator.cpp)
target_include_directories(periodize_simulated_kernels PUBLIC ${PROJECT_SOURCE_DIR} PRIVATE kokkos)
target_compile_definitions(periodize_simulated_kernels PRIVATE KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK)
target_compile_options(periodize_simulated_kernels PRIVATE -O2 -fno-math-errno)

# The same objects as a test program of the solver, on the simulated device.
function(periodize_add_simulated_twin name original)
  add_executable(${name} $<TARGET_OBJECTS:${original}>)
  set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_link_libraries(${name} PRIVATE periodize_simulated_kernels periodize_test_harness ${ARGN})
endfunction()

periodize_add_simulated_twin(periodize_simulated_tests periodize_solver_tests GTest::gtest_main)
