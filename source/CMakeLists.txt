# The core knows no flavour of deal.II: it uses a few of its headers, and the libraries below it. The
# front in deal_ii/ is built once per flavour, and each of those libraries holds the core too.

function(schwarzmg_configure_product target)
  schwarzmg_configure(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  if(SCHWARZMG_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# The core is optimized whatever the build type of a parent project is.
function(schwarzmg_add_core_objects target)
  add_library(${target} OBJECT ${ARGN})
  schwarzmg_configure_product(${target})
  target_include_directories(${target} SYSTEM PRIVATE
    $<TARGET_PROPERTY:SchwarzMG::dealii_${plain_flavor},INTERFACE_INCLUDE_DIRECTORIES>
    ${SCHWARZMG_MUPARSER_INCLUDE} ${ICU_INCLUDE_DIRS})
  target_compile_definitions(${target} PRIVATE ${DEAL_II_USER_DEFINITIONS} NDEBUG OMPI_SKIP_MPICXX)
  target_compile_options(${target} PRIVATE -O3 -fno-math-errno -UDEBUG)
  set_property(DIRECTORY APPEND PROPERTY core_objects $<TARGET_OBJECTS:${target}>)
endfunction()

# Outside the kernels most of the time for a file goes into the standard library's templates, so the
# files of a folder compile as one.
function(schwarzmg_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(file ${ARGN})
    get_filename_component(folder ${file} DIRECTORY)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

function(schwarzmg_add_library target output_name export_name)
  get_property(objects DIRECTORY PROPERTY core_objects)
  add_library(${target} SHARED ${ARGN} ${objects})
  add_library(SchwarzMG::${export_name} ALIAS ${target})
  schwarzmg_configure_product(${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${output_name} EXPORT_NAME ${export_name}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE ${SCHWARZMG_PRIVATE_LIBRARIES})
  set_property(DIRECTORY APPEND PROPERTY libraries ${target})

  # A parent project builds only the one that it links.
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

set(plain_flavor release)
set(checked_flavor debug)
if(NOT TARGET SchwarzMG::dealii_release)
  set(plain_flavor debug)
elseif(NOT TARGET SchwarzMG::dealii_debug)
  set(checked_flavor release)
endif()

# What depends on the SIMD width. The kernels that exist once per line length are the slowest files
# to compile, and one copy per precision lets them build side by side.
set(per_precision_sources
  kernels/sweeps/interpolation_sweep.cc kernels/sweeps/lane_boxes.cc
  kernels/sweeps/modal_transform.cc kernels/sweeps/stiffness_sweep.cc)
set(per_width_sources
  kernels/simd/elementary.cc kernels/simd/transpose.cc
  kernels/sweeps/hartley.cc kernels/sweeps/panel_transform.cc kernels/sweeps/point_kernels.cc
  kernels/dense/batched_eigenproblems.cc kernels/dense/block_kernels.cc kernels/dense/line_systems.cc
  kernels/dense/panel_product.cc kernels/dense/small_product.cc kernels/traces/trace_kernels.cc
  discretization/gradient/lifting_pass.cc
  discretization/operator/brick_traces.cc discretization/operator/operator_pass.cc
  schwarz/stage.cc
  schwarz/shared/plane_schwarz.cc schwarz/shared/schwarz.cc schwarz/shared/segments.cc
  schwarz/fitted/box_batches.cc schwarz/fitted/box_solver.cc schwarz/fitted/fitted_schwarz.cc
  schwarz/fitted/fitted_cells.cc schwarz/fitted/line_fits.cc schwarz/fitted/submatrix.cc
  schwarz/columns/column_fit.cc schwarz/columns/columns.cc
  direct/direct.cc direct/periodic_transform.cc multigrid/transfer.cc)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  base/*.cc kernels/*.cc mesh/*.cc cut/*.cc discretization/*.cc schwarz/*.cc direct/*.cc
  low_order/*.cc multigrid/*.cc open/*.cc solvers/*.cc postprocess/*.cc studies/*.cc io/*.cc
  input/*.cc arrays/*.cc bindings/c/*.cc)
list(REMOVE_ITEM core_sources ${per_precision_sources} ${per_width_sources})
if(SCHWARZMG_WITH_HYPRE)
  set_source_files_properties(low_order/boomer_amg.cc PROPERTIES
    COMPILE_OPTIONS -isystem${SCHWARZMG_HYPRE_INCLUDE})
  set_source_files_properties(low_order/twin.cc PROPERTIES COMPILE_DEFINITIONS SCHWARZMG_WITH_HYPRE)
else()
  list(REMOVE_ITEM core_sources low_order/boomer_amg.cc)
endif()
if(NOT TIFF IN_LIST SCHWARZMG_FORMATS)
  list(FILTER core_sources EXCLUDE REGEX "formats/tiff_")
endif()
if(NOT ZIP IN_LIST SCHWARZMG_FORMATS)
  list(REMOVE_ITEM core_sources io/formats/npz.cc)
endif()
if(NOT SCHWARZMG_KISSFFT_INCLUDE)
  list(REMOVE_ITEM per_width_sources kernels/sweeps/hartley.cc)
endif()

# A linker keeps the first copy of an inline function. So the objects must go from the oldest
# instructions to the newest, or an old CPU could be handed a new copy.
schwarzmg_add_core_objects(schwarzmg_objects ${core_sources})
foreach(format ${SCHWARZMG_FORMATS})
  target_compile_definitions(schwarzmg_objects PRIVATE SCHWARZMG_WITH_${format})
  target_include_directories(schwarzmg_objects SYSTEM PRIVATE ${SCHWARZMG_${format}_INCLUDE})
endforeach()
schwarzmg_compile_by_folder(schwarzmg_objects ${core_sources})
separate_arguments(openmp_flags NATIVE_COMMAND "${OpenMP_CXX_FLAGS}")
set_source_files_properties(base/threads.cc base/machine/fork_safety.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "${openmp_flags}")
foreach(width ${SCHWARZMG_WIDTHS})
  schwarzmg_add_core_objects(schwarzmg_${width} ${per_width_sources})
  schwarzmg_compile_for(schwarzmg_${width} ${width})
  foreach(number float double)
    set(kernels schwarzmg_${width}_${number})
    schwarzmg_add_core_objects(${kernels} ${per_precision_sources})
    schwarzmg_compile_for(${kernels} ${width})
    target_compile_definitions(${kernels} PRIVATE SCHWARZMG_NUMBER=${number})
    target_compile_options(${kernels} PRIVATE ${SCHWARZMG_KERNEL_FLAGS})
  endforeach()
endforeach()
set_source_files_properties(kernels/dense/lapack.cc PROPERTIES COMPILE_DEFINITIONS
  SCHWARZMG_BLAS_INDEX=$<IF:$<BOOL:${DEAL_II_LAPACK_WITH_64BIT_BLAS_INDICES}>,long,int>)

string(TOUPPER ${plain_flavor} upper)
get_target_property(below_dealii ${DEAL_II_TARGET_${upper}} INTERFACE_LINK_LIBRARIES)
schwarzmg_add_library(schwarzmg_core schwarzmg_core core)
target_link_libraries(schwarzmg_core PUBLIC SchwarzMG::mpi PRIVATE ${below_dealii})
target_link_options(schwarzmg_core PRIVATE LINKER:--as-needed)

# Most of the time for a file of the front goes into deal.II's headers, so they compile as one.
file(GLOB front_sources CONFIGURE_DEPENDS deal_ii/*.cc)
if(TARGET SchwarzMG::dealii_release)
  schwarzmg_add_library(schwarzmg_release schwarzmg release ${front_sources})
  target_link_libraries(schwarzmg_release PUBLIC SchwarzMG::dealii_release)
  target_compile_options(schwarzmg_release PRIVATE -O2)
  set_target_properties(schwarzmg_release PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(deal_ii/vector_map.cc PROPERTIES COMPILE_OPTIONS -O3)
endif()
if(TARGET SchwarzMG::dealii_debug)
  schwarzmg_add_library(schwarzmg_debug schwarzmg.g debug ${front_sources})
  target_link_libraries(schwarzmg_debug PUBLIC SchwarzMG::dealii_debug)
  target_compile_options(schwarzmg_debug PRIVATE -O1)
  set_target_properties(schwarzmg_debug PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

# It chooses the flavour as deal_ii_setup_target() does.
add_library(schwarzmg_library INTERFACE)
add_library(SchwarzMG::SchwarzMG ALIAS schwarzmg_library)
set_target_properties(schwarzmg_library PROPERTIES EXPORT_NAME SchwarzMG)
target_link_libraries(schwarzmg_library INTERFACE
  $<IF:$<CONFIG:Debug>,SchwarzMG::${checked_flavor},SchwarzMG::${plain_flavor}>)

add_subdirectory(bindings/fortran)
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

find_package(nlohmann_json 3 REQUIRED)


# All of the program but main(), so that the unit tests can link it.
file(GLOB_RECURSE app_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} app/*.cc)
list(FILTER app_sources EXCLUDE REGEX "/main\\.cc$")
add_library(schwarzmg_app STATIC ${app_sources})
schwarzmg_configure_product(schwarzmg_app)
schwarzmg_compile_by_folder(schwarzmg_app ${app_sources})
target_compile_options(schwarzmg_app PRIVATE $<$<CONFIG:Release>:-O1>) # It has no hot loop.
target_link_libraries(schwarzmg_app PUBLIC schwarzmg_library PRIVATE nlohmann_json::nlohmann_json )
set_source_files_properties(app/report/terminal.cc PROPERTIES COMPILE_DEFINITIONS
  "SCHWARZMG_VERSION=\"${PROJECT_VERSION}\";SCHWARZMG_BUILD_TYPE=\"$<CONFIG>\"")

add_executable(schwarzmg app/main.cc)
schwarzmg_configure_product(schwarzmg)
target_link_libraries(schwarzmg PRIVATE schwarzmg_app)
set_target_properties(schwarzmg PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# All that "cmake --install" needs.
get_property(libraries DIRECTORY PROPERTY libraries)
add_custom_target(schwarzmg_installables DEPENDS schwarzmg ${libraries})

add_subdirectory(bindings)
