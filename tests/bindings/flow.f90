! Run by test_examples.py: a projection, a vector source and an effective diffusivity, in layers.
program flow
  use, intrinsic :: iso_c_binding
  use mpi
  use schwarzmg
  implicit none
  real(c_double), target :: edges(5), nu(4, 1)
  real(c_double), allocatable, target :: v(:, :, :), p(:, :)
  real(c_double) :: matrix(2, 2), porosity, tortuosity(2), flux, mean(2)
  type(schwarzmg_problem) :: problem
  type(schwarzmg_brick) :: brick
  type(schwarzmg_loads) :: inflow, force
  type(c_ptr) :: solver
  integer :: error, i

  call mpi_init(error)
  edges = [(i / 4d0, i = 0, 4)]
  nu(:, 1) = [1, 1, 3, 3]
  problem%dimension = 2
  problem%degree = 4
  problem%n_cells(1:2) = 4
  problem%edges(1:2) = c_loc(edges)
  problem%walls(1:4) = [SCHWARZMG_NEUMANN, SCHWARZMG_DIRICHLET, SCHWARZMG_NEUMANN, SCHWARZMG_NEUMANN]
  problem%diffusivity = schwarzmg_field_of(nu)
  call check(schwarzmg_create(solver, problem, mpi_comm_world))
  call check(schwarzmg_get_brick(solver, brick))
  allocate (v(2, brick%shape(1), brick%shape(2)), p(brick%shape(1), brick%shape(2)))

  v(1, :, :) = 7
  v(2, :, :) = 0
  p = 0
  inflow%wall_values(1) = schwarzmg_field_of(2d0)
  call check(schwarzmg_project(solver, [schwarzmg_array_of(v(1, :, :)), &
                                        schwarzmg_array_of(v(2, :, :))], &
                               schwarzmg_array_of(p), inflow))
  if (any(abs(v(1, :, :) - 2) + abs(v(2, :, :)) > 1d-8)) error stop "The velocity is wrong."
  call check(schwarzmg_flux(solver, schwarzmg_array_of(p), name="X upper", flux=flux))
  if (abs(flux + 2) > 1d-8) error stop "The outflow is wrong."

  force = inflow
  force%vector_source(1) = schwarzmg_field_of(nu)
  call check(schwarzmg_solve(solver, schwarzmg_array_of(p), force))
  call check(schwarzmg_mean_flux(solver, schwarzmg_array_of(p), force, mean))
  call check(schwarzmg_flux(solver, schwarzmg_array_of(p), force, "X upper", flux))
  if (any(abs([mean, flux] - [2, 0, -2]) > 1d-8)) error stop "The fluxes are wrong."
  force%vector_source(3) = schwarzmg_field_of(1d0)
  if (schwarzmg_solve(solver, schwarzmg_array_of(p), force) /= SCHWARZMG_INVALID_INPUT) &
    error stop "A third component was taken."

  call check(schwarzmg_effective_diffusivity(solver, SCHWARZMG_BETWEEN_WALLS, matrix, porosity, &
                                             tortuosity))
  if (any(abs([matrix, porosity] - [1.5d0, 0d0, 0d0, 2d0, 1d0]) > 1d-12)) &
    error stop "The matrix is wrong."
  if (.not. all(isnan(tortuosity))) error stop "Layers have no tortuosity."
  print *, "All is right."
  call schwarzmg_destroy(solver)
  call mpi_finalize(error)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= SCHWARZMG_SUCCESS) error stop schwarzmg_last_error()
  end subroutine
end program
