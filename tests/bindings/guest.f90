! Run by test_examples.py. It is optimized, and traps floating-point exceptions.
program guest
  use, intrinsic :: ieee_exceptions
  use mpi
  use schwarzmg
  implicit none

  type state
    real(c_double) :: density = 4, p = 0, f = 1
    integer :: mark = 0
  end type

  real(c_double), target :: edges(5), right(4, 1), barrier(4, 1)
  real(c_double), allocatable, target :: u(:, :)
  type(state), allocatable, target :: q(:, :), cube(:, :, :)
  type(schwarzmg_field), target :: nu
  type(schwarzmg_field), target :: sources(1)
  type(schwarzmg_part), target :: solid
  type(schwarzmg_material) :: materials(1)
  type(c_ptr) :: solver, place
  type(schwarzmg_problem) :: problem
  type(schwarzmg_brick) :: brick
  type(schwarzmg_loads) :: loads
  type(schwarzmg_report) :: report
  type(schwarzmg_array) :: view
  real(c_double) :: value, volumes(1)
  logical :: traps
  integer :: error, method, rank

  call ieee_set_halting_mode(ieee_usual, .false.)
  call MPI_Init(error)
  call ieee_set_flag(ieee_all, .false.)
  call ieee_set_halting_mode(ieee_usual, .true.)
  edges = [0, 1, 2, 3, 4] / 4d0
  problem = schwarzmg_default_problem()
  problem%dimension = 2
  problem%degree = 4
  problem%edges = c_loc(edges)
  problem%n_cells = 4
  problem%walls(3:4) = SCHWARZMG_NEUMANN

  ! Components of a derived type, as the solution and as the source. u is x (1 - x) / 2.
  do method = SCHWARZMG_AUTO, SCHWARZMG_LOW_ORDER_CG
    problem%method = method
    call check(schwarzmg_create(solver, problem, MPI_COMM_WORLD))
    call check(schwarzmg_get_brick(solver, brick))
    if (allocated(q)) deallocate (q)
    allocate (q(brick%shape(1), brick%shape(2)))
    loads%source = schwarzmg_per_node(schwarzmg_field_of(q%f, first=q(1, 1)%f))
    if (schwarzmg_solve(solver, schwarzmg_array_of(q%p), loads) /= SCHWARZMG_INVALID_INPUT) &
      error stop "A component without its first entry is not refused."
    call check(schwarzmg_solve(solver, schwarzmg_array_of(q%p, first=q(1, 1)%p), loads))
    u = q%p
    call expect(0.125d0)
    if (any(abs(q%density - 4) > 0)) error stop "Another component has changed."
    call schwarzmg_destroy(solver)
  end do
  allocate (cube(2, 3, 4))
  loads%source = schwarzmg_field_of(cube%f)
  if (any(loads%source%shape >= 0)) error stop "A component in 3D is not marked."
  view = schwarzmg_array_of(cube(:, :, 2::2)%p, cube(1, 1, 2)%p)
  place = c_loc(cube(1, 1, 2)%p)
  if (.not. c_associated(view%data, place)) error stop "It is a copy."
  if (any(view%strides /= [4, 8, 48])) error stop "The strides are wrong."

  ! The right half has nu = 3 and the source 8, and the rest has none.
  problem%method = SCHWARZMG_AUTO
  call check(schwarzmg_create(solver, problem, MPI_COMM_WORLD))
  right(:, 1) = [0, 0, 1, 1]
  nu = schwarzmg_field_of(3d0)
  materials(1)%where = schwarzmg_per_cell(schwarzmg_field_of(right))
  materials(1)%diffusivity = c_loc(nu)
  call check(schwarzmg_set_materials(solver, materials, 1))
  call check(schwarzmg_get_material_volumes(solver, volumes))
  if (abs(volumes(1) - 0.5d0) > 1d-14) error stop "The volume is wrong."
  call allocate_u()
  loads%source = schwarzmg_field_of(0d0)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  sources = schwarzmg_field_of(8d0)
  if (rank == 0) sources = schwarzmg_field_of(cube%f)
  loads%material_sources = c_loc(sources)
  if (schwarzmg_solve(solver, schwarzmg_array_of(u), loads) /= SCHWARZMG_INVALID_INPUT) &
    error stop "One rank's bad source is not refused on all."
  sources = schwarzmg_field_of(8d0)
  call check(schwarzmg_solve(solver, schwarzmg_array_of(u), loads))
  loads%material_sources = c_null_ptr
  call expect(0.25d0)
  call read_after_solve(size(u, 1), size(u, 2))
  call schwarzmg_destroy(solver)

  ! An inflow into a region that a solid seals off.
  barrier(:, 1) = [0, 1, 0, 0]
  solid%where = schwarzmg_field_of(barrier)
  solid%type = SCHWARZMG_NEUMANN
  problem%solids = c_loc(solid)
  problem%n_solids = 1
  problem%walls(1) = SCHWARZMG_NEUMANN
  loads%wall_values(1) = schwarzmg_field_of(1d0)
  call check(schwarzmg_create(solver, problem, MPI_COMM_WORLD))
  call allocate_u()
  call check(schwarzmg_solve(solver, schwarzmg_array_of(u), loads, report))
  if (report%n_warnings /= 1) error stop "There is no warning."
  print "(a)", schwarzmg_last_error()
  call schwarzmg_destroy(solver)

  call ieee_get_halting_mode(ieee_invalid, traps)
  if (.not. traps) error stop "The traps are gone."
  call ieee_set_halting_mode(ieee_usual, .false.)
  call MPI_Finalize(error)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= SCHWARZMG_SUCCESS) error stop schwarzmg_last_error()
  end subroutine

  subroutine allocate_u()
    call check(schwarzmg_get_brick(solver, brick))
    deallocate (u)
    allocate (u(brick%shape(1), brick%shape(2)), source=0d0)
  end subroutine

  subroutine expect(center)
    real(c_double), intent(in) :: center
    call check(schwarzmg_evaluate(solver, schwarzmg_array_of(u), [0.5d0, 0.3d0], value))
    if (abs(value - center) > 1d-8) print *, value, "is not", center
    if (abs(value - center) > 1d-8) error stop "The solution is wrong."
  end subroutine

  ! Nothing but the view tells the compiler that the solve writes to this array.
  subroutine read_after_solve(nx, ny)
    integer, intent(in) :: nx, ny
    real(c_double), target :: fresh(nx + 2, ny + 2)
    type(schwarzmg_array) :: own
    integer(c_int) :: status
    own = schwarzmg_array_of(fresh(:nx, :ny))
    loads%source = schwarzmg_field_of(1d0)
    fresh = 0
    fresh(2, 2) = -1
    status = schwarzmg_solve(solver, own, loads)
    if (status /= SCHWARZMG_SUCCESS .or. (nx > 0 .and. fresh(2, 2) <= 0)) &
      error stop "An old value was read."
    loads%source = schwarzmg_field_of(0d0)
  end subroutine
end program
