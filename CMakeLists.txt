cmake_minimum_required(VERSION 3.25)
project(SchwarzMG VERSION 1.0.0 LANGUAGES C CXX
  DESCRIPTION "High-order Poisson solver by multigrid with Schwarz smoothing")

set(SCHWARZMG_CPU native CACHE STRING "native, portable, or a value for -march such as x86-64-v3")
option(SCHWARZMG_TESTS "Build the tests and the tutorial steps" ${PROJECT_IS_TOP_LEVEL})
option(SCHWARZMG_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(SCHWARZMG_WERROR "Treat warnings in the library and the program as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/flags.cmake)
add_subdirectory(source)
include(cmake/install.cmake)

if(SCHWARZMG_TESTS)
  enable_testing()
  foreach(step RANGE 1 5)
    add_subdirectory(doc/tutorial/step-${step})
  endforeach()
  add_subdirectory(tests)
endif()
