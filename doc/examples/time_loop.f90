! A time loop in a code that has its own partition, slabs in z, and a layer of ghost nodes.
program time_loop
  use mpi
  use schwarzmg
  implicit none

  integer, parameter :: n_cells = 8, degree = 4, n = n_cells * (degree + 1)
  real(c_double), target :: edges(0:n_cells), nu(n, n)
  real(c_double), target, allocatable :: storage(:, :, :)
  real(c_double) :: x(n), y(n), value, integral, flux
  type(c_ptr) :: solver
  type(schwarzmg_problem) :: problem
  type(schwarzmg_brick) :: brick
  type(schwarzmg_array) :: u
  type(schwarzmg_loads) :: loads
  type(schwarzmg_report) :: report
  integer :: rank, n_ranks, error, step, i

  call MPI_Init(error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, n_ranks, error)

  edges = [(real(i, c_double) / n_cells, i = 0, n_cells)]
  problem = schwarzmg_default_problem()
  problem%degree = degree
  problem%walls(1) = SCHWARZMG_NEUMANN
  problem%kept_solutions = 8
  problem%edges = c_loc(edges)
  problem%n_cells = n_cells

  ! Cells and directions count from 0, as in C.
  problem%first_own_cell(3) = n_cells * rank / n_ranks
  problem%n_own_cells = n_cells
  problem%n_own_cells(3) = n_cells * (rank + 1) / n_ranks - problem%first_own_cell(3)

  call check(schwarzmg_create(solver, problem, MPI_COMM_WORLD))
  call check(schwarzmg_get_brick(solver, brick))
  call check(schwarzmg_get_points(solver, 0, x))
  call check(schwarzmg_get_points(solver, 1, y))

  ! The solver works on the inside of u. The diffusivity is one plane, which is repeated in z.
  allocate (storage(0:n + 1, 0:n + 1, 0:brick%shape(3) + 1), source=0d0)
  u = schwarzmg_array_of(storage(1:n, 1:n, 1:brick%shape(3)))
  loads%source = schwarzmg_field_of(10d0)
  loads%wall_values(6) = schwarzmg_field_of(1d0)

  call check(schwarzmg_set_reaction(solver, schwarzmg_field_of(2d0)))
  do step = 1, 3
    nu = 1 + 3 * step * spread(x, 2, n) * spread(y, 1, n)
    call check(schwarzmg_set_diffusivity(solver, [schwarzmg_field_of(nu)], 1))
    call check(schwarzmg_solve(solver, u, loads, report))
    if (rank == 0) print "(a, i0, a, i0, a)", "Step ", step, ": ", report%iterations, " cycles"
  end do

  call check(schwarzmg_evaluate(solver, u, [0.3d0, 0.4d0, 0.7d0], value))
  call check(schwarzmg_integrate(solver, u, integral))
  call check(schwarzmg_flux(solver, u, loads, "Z lower", flux))
  if (rank == 0) print "(a, 3f17.12)", "Value, integral, flux:", value, integral, flux

  call schwarzmg_destroy(solver)
  call MPI_Finalize(error)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == SCHWARZMG_SUCCESS) return
    print "(a)", schwarzmg_last_error()
    call MPI_Abort(MPI_COMM_WORLD, 1, error)
  end subroutine
end program
