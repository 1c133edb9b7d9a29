if(NOT CMAKE_CXX_STANDARD OR CMAKE_CXX_STANDARD LESS 17)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  add_compile_options(-Wall -Wextra)
endif()

# Fast math drops the tests for NaN, and reorders sums whose order the accuracy depends on. These
# options follow the user's flags on the command line, and apply only to the files of this project.
string(TOUPPER "${CMAKE_BUILD_TYPE};${CMAKE_CONFIGURATION_TYPES}" configurations)
get_directory_property(user_flags COMPILE_OPTIONS)
string(APPEND user_flags " ${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
foreach(configuration IN LISTS configurations)
  string(APPEND user_flags " ${CMAKE_CXX_FLAGS_${configuration}}")
endforeach()
if("${user_flags} $ENV{NVCC_PREPEND_FLAGS} $ENV{NVCC_APPEND_FLAGS}" MATCHES "-?-use_fast_math")
  message(FATAL_ERROR "periodize cannot undo nvcc's ${CMAKE_MATCH_0}, and needs exact division and "
    "roots: remove it from CMAKE_CXX_FLAGS, NVCC_PREPEND_FLAGS and NVCC_APPEND_FLAGS.")
elseif(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
  # Fast math is this compiler's default.
  add_compile_options(-fp-model=precise -Wno-overriding-option)
elseif(user_flags MATCHES "-Ofast|-f[a-z-]*-math|-ffp-model|-fno-honor-|-fno-signed-zeros")
  add_compile_options(-fno-fast-math)
endif()

if(PERIODIZE_SANITIZE)
  # Checks of scope keep each of Eigen's temporaries in memory, which is up to six times as slow.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O2 -g1
    -fno-sanitize-address-use-after-scope -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
