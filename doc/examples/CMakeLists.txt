# The examples in C and Fortran, as part of the project's tests. c-fortran.md builds them by hand.

add_executable(time_loop_c time_loop.c)
target_link_libraries(time_loop_c PRIVATE SchwarzMG::core)

if(TARGET SchwarzMG::fortran)
  find_package(MPI REQUIRED QUIET COMPONENTS Fortran)
  add_executable(time_loop_fortran time_loop.f90)
  target_link_libraries(time_loop_fortran PRIVATE SchwarzMG::fortran MPI::MPI_Fortran)
endif()
