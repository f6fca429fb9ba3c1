# The C interface is part of the core. Python and Fortran are built if their tools are found.

if(NOT Python3_EXECUTABLE AND EXISTS /etc/debian_version)
  set(Python3_EXECUTABLE /usr/bin/python3) # One from pyenv or conda may come first in PATH.
endif()
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
find_path(SCHWARZMG_PYBIND11_INCLUDE pybind11/pybind11.h)

if(Python3_FOUND AND SCHWARZMG_PYBIND11_INCLUDE)
  # The module holds the core itself, so that the package can be moved anywhere.
  set(package ${PROJECT_BINARY_DIR}/python/schwarzmg)
  get_property(objects DIRECTORY .. PROPERTY core_objects)
  Python3_add_library(schwarzmg_python MODULE WITH_SOABI python/module.cc python/conversions.cc ${objects})
  schwarzmg_configure_product(schwarzmg_python)
  set_target_properties(schwarzmg_python PROPERTIES OUTPUT_NAME _core
    LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
  target_include_directories(schwarzmg_python SYSTEM PRIVATE ${SCHWARZMG_PYBIND11_INCLUDE})
  target_compile_definitions(schwarzmg_python PRIVATE SCHWARZMG_VERSION="${PROJECT_VERSION}")
  target_compile_options(schwarzmg_python PRIVATE -O1)
  target_link_libraries(schwarzmg_python PRIVATE
    SchwarzMG::mpi ${below_dealii} ${SCHWARZMG_PRIVATE_LIBRARIES})
  target_link_options(schwarzmg_python PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions)
  add_dependencies(schwarzmg_installables schwarzmg_python)

  file(GLOB python_files CONFIGURE_DEPENDS python/schwarzmg/*.py* python/schwarzmg/py.typed)
  file(MAKE_DIRECTORY ${package})
  foreach(file ${python_files})
    configure_file(${file} ${package}/ COPYONLY)
  endforeach()

  set(site lib/python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}/site-packages)
  if(CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    set(site lib/python3/dist-packages)
  endif()
  set(SCHWARZMG_PYTHON_DIRECTORY ${site} CACHE STRING "Where the Python package goes, below the prefix")
  install(TARGETS schwarzmg_python DESTINATION ${SCHWARZMG_PYTHON_DIRECTORY}/schwarzmg)
  install(FILES ${python_files} DESTINATION ${SCHWARZMG_PYTHON_DIRECTORY}/schwarzmg)
else()
  message(STATUS "Python's headers or pybind11 are missing, so the Python package is left out.")
endif()

function(schwarzmg_install_pkg_config name libraries)
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  string(APPEND to_headers "${ARGN}")
  configure_file(schwarzmg.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
schwarzmg_install_pkg_config(schwarzmg -lschwarzmg_core)

# A module file suits one compiler only, so its source is installed too.
install(FILES fortran/schwarzmg.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/schwarzmg/fortran)
if(CMAKE_Fortran_COMPILER)
  add_library(schwarzmg_fortran STATIC fortran/schwarzmg.f90)
  set_target_properties(schwarzmg_fortran PROPERTIES POSITION_INDEPENDENT_CODE ON
    Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/modules)
  target_include_directories(schwarzmg_fortran INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/modules)
  target_link_libraries(schwarzmg_fortran PUBLIC $<LINK_ONLY:schwarzmg_core>)
  if(SCHWARZMG_WERROR)
    target_compile_options(schwarzmg_fortran PRIVATE -std=f2018 -Wall -Wextra -Werror)
  endif()
  add_dependencies(schwarzmg_installables schwarzmg_fortran)
  install(TARGETS schwarzmg_fortran)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/modules/schwarzmg.mod
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/schwarzmg/fortran)
  schwarzmg_install_pkg_config(schwarzmg-fortran "-lschwarzmg_fortran -lschwarzmg_core" /schwarzmg/fortran)
endif()
