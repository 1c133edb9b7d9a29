# Sets `result` to YEAR.MONTH.DAY of the first LAMMPS version in `text`. LAMMPS writes 2025.2.4 also
# as 20250204 and as 4 Feb 2025.
function(periodize_read_lammps_version text result)
  set(version "")
  if(text MATCHES "(20[0-9][0-9])\\.([0-9]+)\\.([0-9]+)")
    set(version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2}.${CMAKE_MATCH_3})
  elseif(text MATCHES "(20[0-9][0-9])([01][0-9])([0-3][0-9])")
    string(REPLACE ".0" "." version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2}.${CMAKE_MATCH_3})
  elseif(text MATCHES "([0-9]+) ([A-Z][a-z][a-z])[a-z]* (20[0-9][0-9])")
    set(months - Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec)
    list(FIND months ${CMAKE_MATCH_2} month)
    math(EXPR day ${CMAKE_MATCH_1})
    set(version ${CMAKE_MATCH_3}.${month}.${day})
  endif()
  set(${result} "${version}" PARENT_SCOPE)
endfunction()

# The same for a folder of headers. A source tree has version.h, and an install a CMake package.
function(periodize_version_of_lammps_headers folder result)
  set(line "")
  set(prefix ${folder}/../..)
  find_file(version_file NAMES version.h LAMMPSConfigVersion.cmake NO_DEFAULT_PATH NO_CACHE PATHS ${folder}
    ${prefix}/cmake/LAMMPS ${prefix}/lib/cmake/LAMMPS ${prefix}/lib64/cmake/LAMMPS
    ${prefix}/lib/${CMAKE_LIBRARY_ARCHITECTURE}/cmake/LAMMPS)
  if(version_file)
    file(STRINGS ${version_file} line REGEX "(LAMMPS|PACKAGE)_VERSION \"" LIMIT_COUNT 1)
  endif()
  periodize_read_lammps_version("${line}" version)
  set(${result} "${version}" PARENT_SCOPE)
endfunction()
