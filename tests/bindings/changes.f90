! Run by test_examples.py. Long cells beside a solid make the solver start with the twin.
program changes
  use mpi
  use schwarzmg
  implicit none

  real(c_double), target :: edges(5), long_edges(5), u(12, 12, 12), marks(4, 4, 4)
  type(c_ptr) :: solver
  type(schwarzmg_problem) :: problem
  type(schwarzmg_part), target :: solid
  type(schwarzmg_loads) :: loads
  type(schwarzmg_report) :: report
  type(schwarzmg_change) :: change
  integer(c_int) :: count
  integer :: error

  call MPI_Init(error)
  edges = [0, 1, 2, 3, 4]
  long_edges = 100 * edges
  marks = 0
  marks(2, 2, 2) = 1
  solid%where = schwarzmg_field_of(marks)
  problem = schwarzmg_default_problem()
  problem%degree = 2
  problem%edges = [c_loc(edges), c_loc(edges), c_loc(long_edges)]
  problem%n_cells = 4
  problem%solids = c_loc(solid)
  problem%n_solids = 1
  loads%source = schwarzmg_field_of(1d0)
  u = 0

  if (schwarzmg_create(solver, problem, MPI_COMM_WORLD) /= SCHWARZMG_SUCCESS) error stop 1
  if (schwarzmg_solve(solver, schwarzmg_array_of(u), loads, report) /= SCHWARZMG_SUCCESS) error stop 2
  if (schwarzmg_count_changes(solver, count) /= SCHWARZMG_SUCCESS) error stop 3
  if (schwarzmg_get_change(solver, 0, change) /= SCHWARZMG_SUCCESS) error stop 4
  if (count /= 1 .or. change%iteration /= 0 .or. change%to /= SCHWARZMG_TO_LOW_ORDER_CG) error stop 5
  print "(a)", schwarzmg_reason(change)

  call schwarzmg_destroy(solver)
  call MPI_Finalize(error)
end program
