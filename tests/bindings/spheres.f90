! Run by test_examples.py: the capacitances of two spheres in free space.
module balls
  use, intrinsic :: iso_c_binding
  implicit none
contains
  function ball(r, y, z, context) result(level) bind(c)
    real(c_double), value :: r, y, z
    type(c_ptr), value :: context
    real(c_double) :: level
    real(c_double), pointer :: centre
    call c_f_pointer(context, centre)
    level = r**2 + (y - centre)**2 + z**2 - 1
  end function
end module

program spheres
  use balls
  use mpi
  use schwarzmg
  implicit none
  real(c_double), target :: radii(7), heights(25), centres(2) = [-1.5d0, 1.5d0]
  real(c_double) :: matrix(2, 2)
  type(schwarzmg_shape), target :: shapes(2)
  type(schwarzmg_part), target :: solids(2)
  type(schwarzmg_problem) :: problem
  type(schwarzmg_report) :: report
  type(c_ptr) :: solver
  integer(c_int) :: count
  integer :: error, i

  call mpi_init(error)
  radii = [(i / 4d0, i = 0, 6)]
  heights = [(i / 4d0, i = -12, 12)]
  problem = schwarzmg_default_problem()
  problem%dimension = 2
  problem%coordinates = SCHWARZMG_AXISYMMETRIC
  problem%walls = SCHWARZMG_OPEN
  problem%n_cells(1:2) = [6, 24]
  problem%edges(1:2) = [c_loc(radii), c_loc(heights)]
  problem%n_solids = 2
  problem%solids = c_loc(solids)
  do i = 1, 2
    solids(i)%shape = c_loc(shapes(i))
    shapes(i)%level_set = c_funloc(ball)
    shapes(i)%context = c_loc(centres(i))
  end do

  call check(schwarzmg_create(solver, problem, mpi_comm_world))
  call check(schwarzmg_count_electrodes(solver, count))
  call check(schwarzmg_capacitance(solver, matrix, report))
  if (count /= 2 .or. report%iterations == 0) error stop "The counts are wrong."
  if (any(abs(matrix(:, 1) / (16 * atan(1d0)) - [1.14628744194d0, -0.38908306690d0]) > 1d-8)) &
    error stop "The matrix is wrong."
  print *, "The matrix is right."
  call schwarzmg_destroy(solver)
  call mpi_finalize(error)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= SCHWARZMG_SUCCESS) error stop schwarzmg_last_error()
  end subroutine
end program
