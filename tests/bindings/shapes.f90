! Run by test_examples.py: a coaxial cable of the radii 0.2 and 0.45.
module circles
  use, intrinsic :: iso_c_binding
  implicit none
contains
  function circle(x, y, z, context) result(level) bind(c)
    real(c_double), value :: x, y, z
    type(c_ptr), value :: context
    real(c_double) :: level
    real(c_double), pointer :: radius
    call c_f_pointer(context, radius)
    level = (x - 0.5d0)**2 + (y - 0.5d0)**2 + z**2 - radius**2
  end function
end module

program cable
  use circles
  use mpi
  use schwarzmg
  implicit none

  real(c_double), target :: edges(13), radii(2) = [0.2d0, 0.45d0]
  real(c_double), allocatable, target :: u(:, :), pieces(:), points(:, :)
  type(schwarzmg_shape), target :: disc, shapes(2)
  type(schwarzmg_part), target :: solids(2)
  type(schwarzmg_field), target :: values(2)
  character(kind=c_char, len=5), target :: name = "wire" // c_null_char
  type(schwarzmg_array) :: view
  type(c_ptr) :: solver
  type(schwarzmg_problem) :: problem
  type(schwarzmg_brick) :: brick
  type(schwarzmg_loads) :: loads
  integer(c_ptrdiff_t) :: n
  real(c_double) :: charge, field, logarithm
  integer :: error, i

  call mpi_init(error)
  edges = [(i / 12d0, i = 0, 12)]
  problem = schwarzmg_default_problem()
  problem%dimension = 2
  problem%n_cells = 12
  problem%edges = c_loc(edges)
  problem%n_solids = 2
  problem%solids = c_loc(solids)
  solids%shape = [c_loc(shapes(1)), c_loc(shapes(2))]
  solids(1)%name = c_loc(name)
  disc%level_set = c_funloc(circle)
  disc%context = c_loc(radii(2))
  shapes(1) = disc
  shapes(1)%context = c_loc(radii(1))
  shapes(2)%operation = SCHWARZMG_NOT
  shapes(2)%first = c_loc(disc)
  call check(schwarzmg_create(solver, problem, mpi_comm_world))

  call check(schwarzmg_get_brick(solver, brick))
  call check(schwarzmg_count_piece_values(solver, n))
  allocate(u(brick%shape(1), brick%shape(2)), pieces(n), points(3, n), source=0d0)
  call check(schwarzmg_get_piece_points(solver, points))
  view = schwarzmg_array_of(u)
  call check(schwarzmg_attach_pieces(solver, view, pieces))
  values(1)%value = 1
  loads%solid_values = c_loc(values)
  call check(schwarzmg_solve(solver, view, loads))
  call check(schwarzmg_flux(solver, view, loads, "Solid wire", charge))
  call check(schwarzmg_largest_surface_gradient(solver, view, "Solid wire", field))

  logarithm = log(radii(2) / radii(1))
  if (abs(charge * logarithm - 8 * atan(1d0)) > 1d-7) error stop "The charge is wrong."
  if (abs(field * logarithm * radii(1) - 1) > 1d-4) error stop "The field is wrong."
  if (any(abs(pieces * logarithm - log(radii(2) / norm2(points(1:2, :) - 0.5d0, 1))) > 1d-6)) &
    error stop "The pieces are wrong."

  if (schwarzmg_integrate(solver, schwarzmg_array_of(u), charge) /= SCHWARZMG_INVALID_INPUT) &
    error stop "An array without pieces was taken."
  print *, schwarzmg_last_error()
  call schwarzmg_destroy(solver)
  call mpi_finalize(error)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= SCHWARZMG_SUCCESS) error stop schwarzmg_last_error()
  end subroutine
end program
