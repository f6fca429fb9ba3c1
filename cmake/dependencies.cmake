find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Run scripts/run, or set DEAL_II_DIR.")
endif()
foreach(feature MPI P4EST TRILINOS LAPACK HDF5 ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks DEAL_II_WITH_${feature}.")
  endif()
endforeach()

set(newest_tried 9.7)
if("${DEAL_II_VERSION_MAJOR}.${DEAL_II_VERSION_MINOR}" VERSION_GREATER newest_tried)
  message(WARNING "deal.II ${DEAL_II_VERSION} is newer than ${newest_tried}, the newest that SchwarzMG "
    "has been tried with. Run the tests before you trust a result.")
endif()
include(${CMAKE_CURRENT_LIST_DIR}/dealii_target.cmake)

# Debian's xsimd package file asks for xtl, which the headers do not need.
find_path(SCHWARZMG_XSIMD_INCLUDE xsimd/xsimd.hpp REQUIRED)
find_path(SCHWARZMG_MUPARSER_INCLUDE muParser.h REQUIRED)
find_library(SCHWARZMG_MUPARSER_LIBRARY muparser REQUIRED)
find_package(ZLIB REQUIRED)
