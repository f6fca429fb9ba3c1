# A module file suits one compiler only, so its source is installed too.
set(destination ${CMAKE_INSTALL_INCLUDEDIR}/schwarzmg/fortran)
install(FILES schwarzmg.f90 DESTINATION ${destination})

get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
if(NOT Fortran IN_LIST languages)
  return()
endif()

set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
add_library(schwarzmg_fortran STATIC schwarzmg.f90)
add_library(SchwarzMG::fortran ALIAS schwarzmg_fortran)
set_target_properties(schwarzmg_fortran PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME fortran
  Fortran_MODULE_DIRECTORY ${modules})
target_include_directories(schwarzmg_fortran INTERFACE
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${destination}>)
target_link_libraries(schwarzmg_fortran INTERFACE $<LINK_ONLY:schwarzmg_core>)
if(SCHWARZMG_WERROR)
  target_compile_options(schwarzmg_fortran PRIVATE -std=f2018 -Wall -Wextra -Werror)
endif()
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(schwarzmg_fortran PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
set_property(DIRECTORY ../.. APPEND PROPERTY libraries schwarzmg_fortran)
install(FILES ${modules}/schwarzmg.mod DESTINATION ${destination} OPTIONAL)
