function(schwarzmg_configure_product target)
  schwarzmg_configure(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  if(SCHWARZMG_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# The kernels that exist once per line length are the slowest files to compile. One copy per
# precision lets them build side by side.
set(per_precision_sources
  kernels/modal_transform.cc kernels/stiffness_sweep.cc kernels/interpolation_sweep.cc)
foreach(number float double)
  add_library(schwarzmg_kernels_${number} OBJECT ${per_precision_sources})
  schwarzmg_configure_product(schwarzmg_kernels_${number})
  target_compile_definitions(schwarzmg_kernels_${number} PRIVATE SCHWARZMG_NUMBER=${number})
  target_compile_options(schwarzmg_kernels_${number} PRIVATE ${SCHWARZMG_KERNEL_FLAGS})
  target_link_libraries(schwarzmg_kernels_${number} PRIVATE SchwarzMG::dealii)
endforeach()

file(GLOB library_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  base/*.cc kernels/*.cc mesh/*.cc discretization/*.cc schwarz/*.cc direct/*.cc multigrid/*.cc
  solvers/*.cc io/*.cc input/*.cc deal_ii/*.cc)
list(REMOVE_ITEM library_sources ${per_precision_sources})
add_library(schwarzmg_library SHARED ${library_sources}
  $<TARGET_OBJECTS:schwarzmg_kernels_float> $<TARGET_OBJECTS:schwarzmg_kernels_double>)
add_library(SchwarzMG::SchwarzMG ALIAS schwarzmg_library)
schwarzmg_configure_product(schwarzmg_library)
set_target_properties(schwarzmg_library PROPERTIES OUTPUT_NAME schwarzmg EXPORT_NAME SchwarzMG
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(schwarzmg_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(schwarzmg_library SYSTEM PRIVATE ${SCHWARZMG_MUPARSER_INCLUDE})
target_link_libraries(schwarzmg_library
  PUBLIC SchwarzMG::dealii PRIVATE ${SCHWARZMG_MUPARSER_LIBRARY} ZLIB::ZLIB)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

find_package(nlohmann_json 3 REQUIRED)

# All of the program but main(), so that the unit tests can link it.
file(GLOB_RECURSE app_sources CONFIGURE_DEPENDS app/*.cc)
list(FILTER app_sources EXCLUDE REGEX "/main\\.cc$")
add_library(schwarzmg_app STATIC ${app_sources})
schwarzmg_configure_product(schwarzmg_app)
target_link_libraries(schwarzmg_app
  PUBLIC schwarzmg_library PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(app/report/terminal.cc PROPERTIES COMPILE_DEFINITIONS
  "SCHWARZMG_VERSION=\"${PROJECT_VERSION}\";SCHWARZMG_BUILD_TYPE=\"$<CONFIG>\"")

add_executable(schwarzmg app/main.cc)
schwarzmg_configure_product(schwarzmg)
target_link_libraries(schwarzmg PRIVATE schwarzmg_app)
set_target_properties(schwarzmg PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
