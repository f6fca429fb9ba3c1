# Defines SchwarzMG::dealii_debug and SchwarzMG::dealii_release, as far as deal.II has these flavours:
# its headers, definitions and library. deal_ii_setup_target() cannot serve, because it does not pass
# the include paths on to a library's users. The installed package loads this file too.

# All that includes deal.II needs the instruction set and the standard that it was built for.
separate_arguments(SCHWARZMG_DEALII_FLAGS UNIX_COMMAND "${DEAL_II_CXX_FLAGS}")
list(FILTER SCHWARZMG_DEALII_FLAGS INCLUDE REGEX "^-(m|std=)")

foreach(_schwarzmg_flavor Debug Release)
  string(TOLOWER SchwarzMG::dealii_${_schwarzmg_flavor} _schwarzmg_target)
  string(REPLACE schwarzmg SchwarzMG _schwarzmg_target ${_schwarzmg_target})
  string(TOUPPER ${_schwarzmg_flavor} _schwarzmg_upper)
  if(TARGET ${_schwarzmg_target} OR NOT DEAL_II_BUILD_TYPE MATCHES ${_schwarzmg_flavor})
    continue()
  endif()
  if(NOT TARGET ${DEAL_II_TARGET_${_schwarzmg_upper}})
    include(${DEAL_II_TARGET_CONFIG})
    set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
  endif()

  # Whether assert() fires in a user's code is the user's choice.
  set(_schwarzmg_definitions ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${_schwarzmg_upper}})
  list(REMOVE_ITEM _schwarzmg_definitions NDEBUG)
  separate_arguments(_schwarzmg_link_flags UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")

  add_library(${_schwarzmg_target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${_schwarzmg_target} INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(${_schwarzmg_target} INTERFACE ${_schwarzmg_definitions})
  target_compile_options(${_schwarzmg_target} INTERFACE $<$<COMPILE_LANGUAGE:CXX>:${SCHWARZMG_DEALII_FLAGS}>)
  target_link_libraries(${_schwarzmg_target} INTERFACE ${DEAL_II_TARGET_${_schwarzmg_upper}})
  target_link_options(${_schwarzmg_target} INTERFACE ${_schwarzmg_link_flags})
endforeach()

# What a program needs that uses the array solver alone.
if(NOT TARGET SchwarzMG::mpi)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED QUIET COMPONENTS CXX)
  add_library(SchwarzMG::mpi INTERFACE IMPORTED GLOBAL)
  target_include_directories(SchwarzMG::mpi INTERFACE ${MPI_CXX_INCLUDE_DIRS})
  target_compile_definitions(SchwarzMG::mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(SchwarzMG::mpi INTERFACE ${MPI_CXX_LIBRARIES})
endif()
