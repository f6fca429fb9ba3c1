include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/SchwarzMG)

get_property(libraries DIRECTORY source PROPERTY libraries)
# In a parent project, only the library that it links exists.
install(TARGETS schwarzmg_library ${libraries} EXPORT SchwarzMGTargets LIBRARY OPTIONAL ARCHIVE OPTIONAL)
install(DIRECTORY include/schwarzmg TYPE INCLUDE)
install(EXPORT SchwarzMGTargets NAMESPACE SchwarzMG:: DESTINATION ${package_directory})
configure_package_config_file(cmake/SchwarzMGConfig.cmake.in SchwarzMGConfig.cmake
  INSTALL_DESTINATION ${package_directory})
write_basic_package_version_file(SchwarzMGConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/dealii_target.cmake ${PROJECT_BINARY_DIR}/SchwarzMGConfig.cmake
  ${PROJECT_BINARY_DIR}/SchwarzMGConfigVersion.cmake DESTINATION ${package_directory})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(schwarzmg PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS schwarzmg)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/schwarzmg)
install(FILES README.md CHANGELOG.md CITATION.cff DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/schwarzmg)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/schwarzmg)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME schwarzmg)
set(CPACK_PACKAGE_CONTACT "The SchwarzMG developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libdeal.ii-dev (>= ${DEAL_II_VERSION}), libopenblas0-pthread, openmpi-bin, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gfortran, pkgconf, python3-mpi4py, python3-scipy")
set(CPACK_SCHWARZMG_CPU ${SCHWARZMG_CPU})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/check_package.cmake)
include(CPack)
