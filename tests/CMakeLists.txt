find_package(GTest REQUIRED)

function(schwarzmg_configure_tests target)
  schwarzmg_configure(${target})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${target} PRIVATE schwarzmg_app GTest::gtest)
endfunction()

set(per_width_sources kernels/sweeps/lane_boxes_test.cc kernels/sweeps/line_kernels_test.cc
  kernels/dense/small_matrices_test.cc schwarz/fitted/fitted_test.cc schwarz/shared/schwarz_test.cc)
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  support/*.cc *_test.cc)
list(REMOVE_ITEM unit_sources ${per_width_sources})
add_executable(unit_tests ${unit_sources})
schwarzmg_configure_tests(unit_tests)
foreach(width ${SCHWARZMG_WIDTHS})
  add_library(unit_tests_${width} OBJECT ${per_width_sources})
  schwarzmg_configure_tests(unit_tests_${width})
  if(NOT width STREQUAL "own")
    target_compile_definitions(unit_tests_${width} PRIVATE SCHWARZMG_SIMD_BITS=${width})
  endif()
  target_link_libraries(unit_tests PRIVATE unit_tests_${width})
endforeach()

add_executable(many_runs app/many_runs.cc)
schwarzmg_configure_tests(many_runs)

# The files that include deal.II compile as one, and so do the others, to read each header once.
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(file ${unit_sources})
  file(STRINGS ${file} uses REGEX "#include .(deal\\.II/|schwarzmg/(schwarzmg|deal_ii)|support/(assembled|rough_level))")
  if(uses)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP deal_ii)
  else()
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP core)
  endif()
endforeach()

# The first Python that has Debian's modules; one from pyenv or conda may come first in PATH.
function(schwarzmg_has_modules result candidate)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, meshio, mpi4py, netCDF4, PIL, pytest, scipy, tifffile"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(SCHWARZMG_PYTHON python3 HINTS /usr/bin VALIDATOR schwarzmg_has_modules)
if(NOT SCHWARZMG_PYTHON)
  message(WARNING "No Python has h5py, matplotlib, meshio, mpi4py, netCDF4, PIL, pytest, scipy and tifffile, "
    "so the tests of the program will fail. scripts/test installs them.")
endif()

set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_plm_rsh_agent=false OMPI_MCA_btl=self,vader
  OMPI_MCA_pml=ob1 OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
  SCHWARZMG_ASSERTIONS=1
  SCHWARZMG_BUILD=${PROJECT_BINARY_DIR} SCHWARZMG_MPIEXEC=${DEAL_II_MPIEXEC}
  ASAN_OPTIONS=fast_unwind_on_malloc=1
  LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp)

# Each test appends its name. Open MPI jobs that share this folder can abort when one ends as
# another starts.
set(sessions OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi_sessions)

function(schwarzmg_add_test name label)
  add_test(NAME ${name} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 3000
    ENVIRONMENT "${environment};${sessions}/${name}")
endfunction()

# ctest asks the program for its suites as it starts.
configure_file(unit_tests.cmake.in unit_tests.cmake.in @ONLY)
file(GENERATE OUTPUT unit_tests.cmake INPUT ${CMAKE_CURRENT_BINARY_DIR}/unit_tests.cmake.in)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/unit_tests.cmake)

foreach(step RANGE 1 6)
  foreach(ranks 1 2)
    schwarzmg_add_test(tutorial.step-${step}.${ranks} tutorial
      COMMAND ${DEAL_II_MPIEXEC} -n ${ranks} $<TARGET_FILE:step-${step}> step-${step}.${ranks})
  endforeach()
endforeach()

set(pytest ${SCHWARZMG_PYTHON} -m pytest -q -p no:cacheprovider)
file(GLOB_RECURSE program_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file ${program_tests})
  string(REGEX MATCH "^[^/]+" folder ${file})
  string(REGEX REPLACE "/(.*/)?test_(.*)\\.py" ".\\2" name ${file})
  schwarzmg_add_test(${name} ${folder}
    COMMAND ${pytest} -m "not table1 and not rebuild and not slow" ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  file(STRINGS ${file} has_slow_tests REGEX "mark\\.slow")
  if(has_slow_tests)
    schwarzmg_add_test(${name}.slow slow CONFIGURATIONS Slow
      COMMAND ${pytest} -s -m slow ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  endif()
endforeach()
schwarzmg_add_test(validation.full_table1 table1
  COMMAND ${pytest} -m table1 ${CMAKE_CURRENT_SOURCE_DIR}/validation)

# The longest tests start first.
set_tests_properties(validation.full_table1 validation.cycle_counts PROPERTIES COST 300)

# Each of these builds the library again, so they run only with "ctest -C Slow".
foreach(case fetch_content fetched_in_debug fetched_in_release debian_package pip_install
    source_distribution portable_build)
  schwarzmg_add_test(packaging.${case} packaging CONFIGURATIONS Slow
    COMMAND ${pytest} -m rebuild -k ${case} ${CMAKE_CURRENT_SOURCE_DIR}/packaging)
endforeach()

if(TARGET schwarzmg_fortran)
  find_package(MPI REQUIRED QUIET COMPONENTS Fortran)
  foreach(name changes drop flow guest shapes spheres)
    add_executable(fortran_${name} bindings/${name}.f90)
    target_link_libraries(fortran_${name} PRIVATE SchwarzMG::fortran MPI::MPI_Fortran)
  endforeach()
endif()

add_executable(read_field benchmark/read_field.cc)
schwarzmg_configure(read_field)
target_link_libraries(read_field PRIVATE schwarzmg_core)

add_executable(shell_peer EXCLUDE_FROM_ALL benchmark/shell_peer.cc)
schwarzmg_configure(shell_peer)
target_link_libraries(shell_peer PRIVATE SchwarzMG::SchwarzMG)

add_executable(machine_limits EXCLUDE_FROM_ALL benchmark/machine_limits.cc)
schwarzmg_configure(machine_limits)
schwarzmg_compile_for(machine_limits own)
target_compile_options(machine_limits PRIVATE ${SCHWARZMG_KERNEL_FLAGS})
if(SCHWARZMG_CPU STREQUAL "portable")
  target_compile_options(machine_limits PRIVATE -march=native -USCHWARZMG_PORTABLE)
endif()
target_link_libraries(machine_limits PRIVATE schwarzmg_library)

if(SCHWARZMG_HYPRE_INCLUDE AND SCHWARZMG_HYPRE_LIBRARY)
  add_executable(hypre_peer benchmark/hypre_peer.cc)
  schwarzmg_configure(hypre_peer)
  target_include_directories(hypre_peer SYSTEM PRIVATE ${SCHWARZMG_HYPRE_INCLUDE})
  target_compile_definitions(hypre_peer PRIVATE OMPI_SKIP_MPICXX)
  target_link_libraries(hypre_peer PRIVATE schwarzmg_core ${SCHWARZMG_HYPRE_LIBRARY})
endif()
