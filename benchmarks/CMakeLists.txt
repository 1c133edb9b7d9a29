if(PERIODIZE_MPI)
  add_executable(solver_driver solver_driver.cpp)
  target_link_libraries(solver_driver PRIVATE periodize MPI::MPI_CXX)
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(periodize_kernel_benchmark EXCLUDE_FROM_ALL kernels.cpp)
  target_compile_options(periodize_kernel_benchmark PRIVATE -ffp-contract=fast)
  target_include_directories(periodize_kernel_benchmark PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(periodize_kernel_benchmark
    PRIVATE periodize Kokkos::kokkos Eigen3::Eigen benchmark::benchmark)
endif()

add_executable(periodize_refit EXCLUDE_FROM_ALL refit.cpp)
target_link_libraries(periodize_refit PRIVATE periodize periodize_test_support Eigen3::Eigen)
target_compile_options(periodize_refit PRIVATE -O1)
