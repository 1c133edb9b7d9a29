# All the ways in which LAMMPS has written its version give the same form.
include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/LammpsVersion.cmake)

set(written 20250204 20241110 2025.7.22.4 2026.7.4.0 "30 Sep 2026" "4 Feb 2025 - Update 1")
set(expected 2025.2.4 2024.11.10 2025.7.22 2026.7.4 2026.9.30 2025.2.4)
foreach(text right IN ZIP_LISTS written expected)
  periodize_read_lammps_version("set(PACKAGE_VERSION \"${text}\")" version)
  if(NOT version STREQUAL right)
    message(FATAL_ERROR "${text} was read as '${version}', not ${right}")
  endif()
endforeach()
