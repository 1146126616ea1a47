include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/mlqs)

# Each library has its own export file, so that mlqs::core loads where deal.II is absent.
function(mlqs_install_library name)
  set_target_properties(mlqs_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS mlqs_${name} EXPORT ${name} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT ${name} NAMESPACE mlqs:: FILE ${name}_export.cmake
    DESTINATION ${package_directory})
endfunction()

mlqs_install_library(core)
install(DIRECTORY include/mlqs TYPE INCLUDE PATTERN precondition EXCLUDE
  PATTERN control EXCLUDE)
if(MLQS_WITH_DEALII)
  mlqs_install_library(dealii)
  install(DIRECTORY include/mlqs/precondition include/mlqs/control
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mlqs)
  install(FILES cmake/dealii_target.cmake DESTINATION ${package_directory})
endif()

configure_file(cmake/mlqsConfig.cmake.in mlqsConfig.cmake @ONLY)
write_basic_package_version_file(mlqsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/mlqsConfig.cmake ${PROJECT_BINARY_DIR}/mlqsConfigVersion.cmake
  DESTINATION ${package_directory})

if(MLQS_BUILD_PROGRAM)
  set_target_properties(mlqs PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS mlqs)
  include(${CMAKE_CURRENT_LIST_DIR}/install_python.cmake)

  # One tree as in the repository, so that the manual's links hold. It is not under share/doc,
  # which minimal systems leave out.
  install(DIRECTORY doc examples parameter_files DESTINATION ${CMAKE_INSTALL_DATADIR}/mlqs
    REGEX "/(build|output)$" EXCLUDE)
  install(FILES README.md scripts/paraview_view.py DESTINATION ${CMAKE_INSTALL_DATADIR}/mlqs)
endif()
