! Run by test_examples.py: a charged drop that moves, and then a solid that does.
program drop
  use, intrinsic :: iso_c_binding
  use mpi
  use schwarzmg
  implicit none

  real(c_double), target :: edges(13)
  real(c_double), allocatable, target :: u(:, :), level_set(:, :), pieces(:), room(:), x(:), y(:)
  type(schwarzmg_field), target :: nu, jumps(1), charges(1)
  type(schwarzmg_shape), target :: shape
  type(schwarzmg_array) :: view
  type(schwarzmg_material) :: materials(1)
  type(schwarzmg_part) :: solids(1)
  type(c_ptr) :: solver
  type(schwarzmg_problem) :: problem
  type(schwarzmg_brick) :: brick
  type(schwarzmg_loads) :: loads
  real(c_double) :: centre, inside, outside, flux
  integer :: error, i, step

  call mpi_init(error)
  edges = [(i / 12d0, i = 0, 12)]
  problem = schwarzmg_default_problem()
  problem%dimension = 2
  problem%degree = 4
  problem%n_cells = 12
  problem%edges = c_loc(edges)
  problem%walls(2:4) = SCHWARZMG_NEUMANN
  call check(schwarzmg_create(solver, problem, mpi_comm_world))
  call check(schwarzmg_get_brick(solver, brick))
  allocate(u(brick%shape(1), brick%shape(2)), x(brick%shape(1)), y(brick%shape(2)), source=0d0)
  allocate(level_set, source=u)
  call check(schwarzmg_get_points(solver, 0, x))
  call check(schwarzmg_get_points(solver, 1, y))
  nu%value = 1000
  materials(1)%diffusivity = c_loc(nu)
  materials(1)%shape = c_loc(shape)
  view = schwarzmg_array_of(u)
  jumps%value = 2
  charges%value = 1
  loads%jumps = c_loc(jumps)
  loads%surface_sources = c_loc(charges)
  shape%nodal_values = schwarzmg_field_of(level_set)

  do step = 1, 3
    centre = 0.4d0 + 0.03d0 * step
    do i = 1, size(y)
      level_set(:, i) = (x - centre)**2 + (y(i) - 0.5d0)**2 - 0.04d0
    end do
    call check(schwarzmg_set_materials(solver, materials, 1))
    if (schwarzmg_solve(solver, view, loads) /= SCHWARZMG_INVALID_INPUT) &
      error stop "An array without room for the new pieces was taken."
    call carry_over()
    call check(schwarzmg_solve(solver, view, loads))
    call check(schwarzmg_evaluate(solver, view, [centre + 0.2d0 - 1d-7, 0.5d0], inside))
    call check(schwarzmg_evaluate(solver, view, [centre + 0.2d0 + 1d-7, 0.5d0], outside))
    call check(schwarzmg_flux(solver, view, loads, "X lower", flux))
    if (abs(inside - outside - 2) > 1d-3) error stop "The jump is wrong."
    if (abs(flux + 1.6d0 * atan(1d0)) > 1d-7) error stop "The charge is wrong."
  end do

  ! A solid in the drop's place, beside which u is still the drop's level until the next solve.
  solids(1)%type = SCHWARZMG_NEUMANN
  level_set = level_set + 0.03d0
  solids(1)%shape = c_loc(shape)
  call check(schwarzmg_set_solids(solver, solids, 1))
  call carry_over()
  call check(schwarzmg_evaluate(solver, view, [centre + 0.2d0 - 1d-7, 0.5d0], outside))
  if (abs(outside - inside) > 1d-9) error stop "The pieces were not carried over."
  loads = schwarzmg_loads(schwarzmg_field_of(1d0), schwarzmg_field(), &
                          vector_source=schwarzmg_field())
  call check(schwarzmg_solve(solver, view, loads))
  call check(schwarzmg_flux(solver, view, loads, "X lower", flux))
  if (abs(flux + 1 - 0.04d0 * atan(1d0)) > 1d-7) error stop "The solid is wrong."
  print *, "The solver follows the surfaces."
  call schwarzmg_destroy(solver)
  call mpi_finalize(error)

contains

  subroutine carry_over()
    integer(c_ptrdiff_t) :: n
    call check(schwarzmg_count_piece_values(solver, n))
    allocate(room(n))
    call check(schwarzmg_carry_over(solver, view, room))
    call move_alloc(room, pieces)
  end subroutine

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= SCHWARZMG_SUCCESS) error stop schwarzmg_last_error()
  end subroutine
end program
