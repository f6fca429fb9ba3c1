# Defines SchwarzMG::dealii: deal.II's headers, definitions and library in the flavour (DEBUG or
# RELEASE) named by SCHWARZMG_DEALII_FLAVOR. deal_ii_setup_target() cannot serve, because it does not
# pass the include paths on to a library's users. The installed package loads this file too.
if(NOT TARGET SchwarzMG::dealii)
  if(NOT TARGET ${DEAL_II_TARGET_${SCHWARZMG_DEALII_FLAVOR}})
    include(${DEAL_II_TARGET_CONFIG})
    set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
  endif()
  add_library(SchwarzMG::dealii INTERFACE IMPORTED GLOBAL)
  target_include_directories(SchwarzMG::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(SchwarzMG::dealii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${SCHWARZMG_DEALII_FLAVOR}})
  target_link_libraries(SchwarzMG::dealii INTERFACE ${DEAL_II_TARGET_${SCHWARZMG_DEALII_FLAVOR}})
  separate_arguments(_schwarzmg_link_flags UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")
  target_link_options(SchwarzMG::dealii INTERFACE ${_schwarzmg_link_flags})
endif()
