# The C interface is part of the core. Python is built if its tools are found.

if(NOT Python3_EXECUTABLE AND EXISTS /etc/debian_version)
  set(Python3_EXECUTABLE /usr/bin/python3) # One from pyenv or conda may come first in PATH.
endif()
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
find_path(SCHWARZMG_PYBIND11_INCLUDE pybind11/pybind11.h)

if(Python3_FOUND AND SCHWARZMG_PYBIND11_INCLUDE)
  # The module holds the core itself, so that the package can be moved anywhere.
  set(package ${PROJECT_BINARY_DIR}/python/schwarzmg)
  get_property(objects DIRECTORY .. PROPERTY core_objects)
  Python3_add_library(schwarzmg_python MODULE WITH_SOABI python/module.cc python/conversions.cc
    python/interpreter.cc ${objects})
  schwarzmg_configure_product(schwarzmg_python)
  set_target_properties(schwarzmg_python PROPERTIES OUTPUT_NAME _core
    LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)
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

  # Debian's Python searches other folders below /usr and /usr/local than below ~/.local. The prefix
  # may be given as late as "cmake --install --prefix", so the choice is made then.
  set(SCHWARZMG_PYTHON_DIRECTORY "" CACHE STRING "Where the Python package goes, below the prefix")
  set(site ${SCHWARZMG_PYTHON_DIRECTORY})
  if(NOT site)
    set(versioned lib/python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR})
    install(CODE "set(schwarzmg_site ${versioned}/site-packages)")
    if(Python3_SITELIB MATCHES "dist-packages$")
      install(CODE "
        if(CMAKE_INSTALL_PREFIX MATCHES [[^/usr/local/?$]])
          set(schwarzmg_site ${versioned}/dist-packages)
        elseif(CMAKE_INSTALL_PREFIX MATCHES [[^(.*/_CPack_Packages/.*)?/usr/?$]])
          set(schwarzmg_site lib/python3/dist-packages)
        endif()")
    endif()
    set(site "\${schwarzmg_site}")
  endif()
  install(TARGETS schwarzmg_python DESTINATION ${site}/schwarzmg)
  install(FILES ${python_files} DESTINATION ${site}/schwarzmg)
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
if(TARGET schwarzmg_fortran)
  schwarzmg_install_pkg_config(schwarzmg-fortran "-lschwarzmg_fortran -lschwarzmg_core" /schwarzmg/fortran)
endif()
