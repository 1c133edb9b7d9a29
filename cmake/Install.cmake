include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

if(SKBUILD)
  install(TARGETS periodizeplugin periodize_style DESTINATION periodize COMPONENT plugin)
  # MPI's link flags name a folder of pip's temporary build environment.
  foreach(module periodizeplugin periodize_style)
    install(CODE "file(RPATH_REMOVE FILE \"\${CMAKE_INSTALL_PREFIX}/periodize/${module}.so\")"
      COMPONENT plugin)
  endforeach()
  return()
endif()

set(private_dir ${CMAKE_INSTALL_LIBDIR}/periodize)
if(PERIODIZE_PLUGIN)
  install(TARGETS periodizeplugin periodize_style DESTINATION ${private_dir})
endif()
if(PERIODIZE_DOWNLOAD_KOKKOS)
  install(DIRECTORY ${downloaded_kokkos} DESTINATION ${private_dir} USE_SOURCE_PERMISSIONS)
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/periodize)
install(TARGETS periodize EXPORT periodizeTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY src/include/periodize TYPE INCLUDE PATTERN internal EXCLUDE)
install(EXPORT periodizeTargets NAMESPACE periodize:: DESTINATION ${package_dir})
configure_package_config_file(cmake/periodizeConfig.cmake.in periodizeConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS private_dir)
write_basic_package_version_file(periodizeConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/periodizeConfig.cmake
  ${PROJECT_BINARY_DIR}/periodizeConfigVersion.cmake DESTINATION ${package_dir})
install(FILES LICENSE CITATION.cff TYPE DOC)

set(CPACK_GENERATOR TGZ)
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
include(CPack)
