find_package(GTest REQUIRED)

file(GLOB unit_sources CONFIGURE_DEPENDS support/*.cc */*_test.cc)
add_executable(unit_tests ${unit_sources})
schwarzmg_configure(unit_tests)
target_include_directories(unit_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(deal_ii/parameter_handler_test.cc PROPERTIES COMPILE_DEFINITIONS
  SCHWARZMG_COOKBOOKS="${PROJECT_SOURCE_DIR}/prm")
target_link_libraries(unit_tests PRIVATE schwarzmg_app GTest::gtest)

# The first Python that has Debian's modules; one from pyenv or conda may come first in PATH.
function(schwarzmg_has_modules result candidate)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, meshio, mpi4py, netCDF4, pytest, scipy"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(SCHWARZMG_PYTHON python3 HINTS /usr/bin VALIDATOR schwarzmg_has_modules)
if(NOT SCHWARZMG_PYTHON)
  message(WARNING "No Python has h5py, matplotlib, meshio, mpi4py, netCDF4, pytest and scipy, so the tests of the program "
    "will fail. scripts/test installs them.")
endif()

set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_plm_rsh_agent=false OMPI_MCA_btl=self,vader
  OMPI_MCA_pml=ob1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
  SCHWARZMG_BUILD=${PROJECT_BINARY_DIR} SCHWARZMG_MPIEXEC=${DEAL_II_MPIEXEC}
  ASAN_OPTIONS=fast_unwind_on_malloc=1
  LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp)

function(schwarzmg_add_test name label)
  add_test(NAME ${name} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS ${label} ENVIRONMENT "${environment}" TIMEOUT 3000)
endfunction()

foreach(suite Kernels Partition Recognition Operator Overlap Weights Schwarz Transfer CoarseMatrix
    Plan Solver Promise Formula Parallel Solids Rough ArraySolver CInterface ParameterHandler)
  schwarzmg_add_test(unit.${suite} unit COMMAND unit_tests --gtest_filter=${suite}.*:${suite}/*)
endforeach()
foreach(ranks 2 3 7 8)
  schwarzmg_add_test(unit.Parallel.${ranks} unit
    COMMAND ${DEAL_II_MPIEXEC} -n ${ranks} $<TARGET_FILE:unit_tests> --gtest_filter=Parallel.*)
  # Ranks that share a core with another test wait a time slice for each message.
  set_tests_properties(unit.Parallel.${ranks} PROPERTIES PROCESSORS ${ranks})
endforeach()

foreach(step RANGE 1 5)
  foreach(ranks 1 2)
    schwarzmg_add_test(tutorial.step-${step}.${ranks} tutorial
      COMMAND ${DEAL_II_MPIEXEC} -n ${ranks} $<TARGET_FILE:step-${step}> step-${step}.${ranks})
  endforeach()
endforeach()

set(pytest ${SCHWARZMG_PYTHON} -m pytest -q -p no:cacheprovider)
file(GLOB program_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(file ${program_tests})
  get_filename_component(folder ${file} DIRECTORY)
  string(REGEX REPLACE "/test_(.*)\\.py" ".\\1" name ${file})
  schwarzmg_add_test(${name} ${folder}
    COMMAND ${pytest} -m "not table1 and not rebuild" ${CMAKE_CURRENT_SOURCE_DIR}/${file})
endforeach()
schwarzmg_add_test(validation.full_table1 table1
  COMMAND ${pytest} -m table1 ${CMAKE_CURRENT_SOURCE_DIR}/validation)

# The longest tests start first.
set_tests_properties(validation.full_table1 validation.cycle_counts PROPERTIES COST 300)

foreach(suite SlowPromise SlowRough)
  schwarzmg_add_test(unit.${suite} unit CONFIGURATIONS Slow
    COMMAND unit_tests --gtest_filter=${suite}.*)
endforeach()
schwarzmg_add_test(unit.SlowParallel.3 unit CONFIGURATIONS Slow
  COMMAND ${DEAL_II_MPIEXEC} -n 3 $<TARGET_FILE:unit_tests> --gtest_filter=SlowParallel.*)

# Each of these builds the library again, so they run only with "ctest -C Slow".
foreach(case fetch_content fetched_in_debug fetched_in_release debian_package pip_install)
  schwarzmg_add_test(packaging.${case} packaging CONFIGURATIONS Slow
    COMMAND ${pytest} -m rebuild -k ${case} ${CMAKE_CURRENT_SOURCE_DIR}/packaging)
endforeach()

add_executable(machine_limits benchmark/machine_limits.cc)
schwarzmg_configure(machine_limits)
target_compile_options(machine_limits PRIVATE ${SCHWARZMG_KERNEL_FLAGS})
target_link_libraries(machine_limits PRIVATE schwarzmg_library)
