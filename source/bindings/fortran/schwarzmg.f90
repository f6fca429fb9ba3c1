! The C interface of schwarzmg/c_api.h for Fortran. That header documents each type and function.
! An array is u(x, y, z), and may be any section of a larger one. It needs the attribute target.
module schwarzmg
  use, intrinsic :: iso_c_binding
  implicit none

  enum, bind(c)
    enumerator :: SCHWARZMG_SUCCESS, SCHWARZMG_NO_CONVERGENCE, SCHWARZMG_INVALID_INPUT
    enumerator :: SCHWARZMG_OUT_OF_RESOURCES
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_DIRICHLET, SCHWARZMG_NEUMANN, SCHWARZMG_ROBIN, SCHWARZMG_PERIODIC
    enumerator :: SCHWARZMG_OPEN
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_CARTESIAN, SCHWARZMG_AXISYMMETRIC
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_GAUSS_LOBATTO, SCHWARZMG_GAUSS
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_AUTO, SCHWARZMG_MULTIGRID, SCHWARZMG_MULTIGRID_CG, SCHWARZMG_DIRECT
    enumerator :: SCHWARZMG_LOW_ORDER_CG
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_TO_DOUBLE, SCHWARZMG_TO_LOW_ORDER_CG
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_PERIODIC_CELL, SCHWARZMG_BETWEEN_WALLS
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_AUTO_PRECISION, SCHWARZMG_DOUBLE, SCHWARZMG_MIXED
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_AUTO_OVERLAP, SCHWARZMG_OVERLAP_NODES, SCHWARZMG_OVERLAP_RELATIVE
    enumerator :: SCHWARZMG_OVERLAP_MAXIMUM
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_QUINTIC, SCHWARZMG_CUBIC, SCHWARZMG_LINEAR, SCHWARZMG_MEAN
    enumerator :: SCHWARZMG_TOP_HAT
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_AUTO_COARSE, SCHWARZMG_COARSE_CG, SCHWARZMG_COARSE_DIRECT
    enumerator :: SCHWARZMG_COARSE_AMG
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_LEVEL_SET, SCHWARZMG_NOT, SCHWARZMG_AND, SCHWARZMG_OR
    enumerator :: SCHWARZMG_BALLS, SCHWARZMG_BOX, SCHWARZMG_CYLINDER, SCHWARZMG_TABLE
  end enum
  enum, bind(c)
    enumerator :: SCHWARZMG_UNSTATED, SCHWARZMG_CONSTANT, SCHWARZMG_CELL_VALUES
    enumerator :: SCHWARZMG_NODE_VALUES
  end enum

  ! Each type starts with the zeros that stand for the defaults.
  type, bind(c) :: schwarzmg_pieces
    type(c_ptr) :: values = c_null_ptr
    integer(c_ptrdiff_t) :: count = 0
    integer(c_int) :: n_moves = 0
  end type

  type, bind(c) :: schwarzmg_array
    type(c_ptr) :: data = c_null_ptr
    integer(c_ptrdiff_t) :: shape(3) = 1, strides(3) = 0
    type(schwarzmg_pieces) :: pieces = schwarzmg_pieces()
  end type

  type, bind(c) :: schwarzmg_field
    type(c_ptr) :: data = c_null_ptr
    integer(c_ptrdiff_t) :: shape(3) = 1, strides(3) = 0
    real(c_double) :: value = 0
    integer(c_int) :: kind = SCHWARZMG_UNSTATED
    type(schwarzmg_pieces) :: pieces = schwarzmg_pieces()
  end type

  ! The level set is c_funloc() of a bind(c) function of x, y, z and the context, all by value.
  type, bind(c) :: schwarzmg_shape
    integer(c_int) :: operation = SCHWARZMG_LEVEL_SET
    type(c_funptr) :: level_set = c_null_funptr
    type(c_ptr) :: context = c_null_ptr
    type(schwarzmg_field) :: nodal_values
    type(c_ptr) :: first = c_null_ptr, second = c_null_ptr, numbers = c_null_ptr
    integer(c_int) :: n_numbers = 0
    type(c_ptr) :: path = c_null_ptr
  end type

  ! A name is c_loc() of a text that ends in c_null_char.
  type, bind(c) :: schwarzmg_part
    type(schwarzmg_field) :: where, robin_coefficient
    integer(c_int) :: type = SCHWARZMG_DIRICHLET, wall = 0
    type(c_ptr) :: shape = c_null_ptr, name = c_null_ptr, solid = c_null_ptr
  end type

  type, bind(c) :: schwarzmg_material
    type(schwarzmg_field) :: where
    type(c_ptr) :: diffusivity = c_null_ptr, reaction = c_null_ptr
    integer(c_int) :: is_directional = 0
    type(c_ptr) :: shape = c_null_ptr, name = c_null_ptr
  end type

  type, bind(c) :: schwarzmg_cycle
    integer(c_int) :: overlap = 0, overlap_nodes = 0, minimum_overlap_nodes = 0
    real(c_double) :: overlap_width = 0
    integer(c_int) :: weight = 0, pre_smoothing_steps = 0, post_smoothing_steps = 0
    integer(c_int) :: smoothing_growth = 0, coarse_solver = 0
  end type

  type, bind(c) :: schwarzmg_problem
    integer(c_int) :: dimension = 0, degree = 0, basis = 0, walls(6) = 0
    integer(c_ptrdiff_t) :: n_cells(3) = 0
    type(c_ptr) :: edges(3) = c_null_ptr
    integer(c_int) :: coordinates = 0
    type(schwarzmg_field) :: diffusivity
    type(c_ptr) :: directional_diffusivity = c_null_ptr
    type(schwarzmg_field) :: reaction, robin_coefficients(6)
    integer(c_int) :: n_solids = 0, n_patches = 0, n_materials = 0
    type(c_ptr) :: solids = c_null_ptr, patches = c_null_ptr, materials = c_null_ptr
    integer(c_ptrdiff_t) :: first_own_cell(3) = 0, n_own_cells(3) = 0
    real(c_double) :: penalty_factor = 0, relative_tolerance = 0, absolute_tolerance = 0
    integer(c_int) :: method = 0, maximum_iterations = 0, precision = 0
    type(schwarzmg_cycle) :: multigrid
    integer(c_int) :: kept_solutions = 0, threads = 0, thread_safe_functions = 0
    type(c_funptr) :: monitor = c_null_funptr
    type(c_ptr) :: monitor_context = c_null_ptr
  end type

  type, bind(c) :: schwarzmg_loads
    type(schwarzmg_field) :: source, wall_values(6)
    type(c_ptr) :: solid_values = c_null_ptr, patch_values = c_null_ptr, point_sources = c_null_ptr
    integer(c_int) :: n_point_sources = 0
    type(schwarzmg_field) :: vector_source(3)
    real(c_double) :: mean_gradient(3) = 0
    type(c_ptr) :: material_sources = c_null_ptr, jumps = c_null_ptr, surface_sources = c_null_ptr
    integer(c_int) :: exact_point_sources = 0
  end type

  type, bind(c) :: schwarzmg_brick
    integer(c_ptrdiff_t) :: first_cell(3), n_cells(3), shape(3)
  end type

  type, bind(c) :: schwarzmg_report
    real(c_double) :: first_residual, last_residual, error_estimate, source_shift, seconds
    integer(c_int) :: iterations, n_warnings
  end type

  ! schwarzmg_reason(change) gives the reason as text.
  type, bind(c) :: schwarzmg_change
    integer(c_int) :: iteration, to
    type(c_ptr) :: reason
  end type

  ! An array of rank 2 or 3 as the solver takes it, with no copy. Of a component such as q%p,
  ! gfortran passes the wrong start, so the solver refuses it without first=q(1, 1)%p.
  interface schwarzmg_array_of
    module procedure array_2d, array_3d
  end interface

  ! The same for a field, which may also be a number, or a schwarzmg_array with its pieces.
  interface schwarzmg_field_of
    module procedure field_0d, field_2d, field_3d, field_of_array
  end interface

  private :: array_2d, array_3d, field_0d, field_2d, field_3d, field_of_array, distance
  private :: plain_2d, plain_3d, view
  private :: c_last_error, c_flux, c_surface_gradient, strlen, text_at

  interface
    function schwarzmg_default_problem() result(problem) bind(c)
      import
      type(schwarzmg_problem) :: problem
    end function

    ! With the module mpi_f08, pass communicator%MPI_VAL.
    function schwarzmg_create(solver, problem, communicator) result(status) &
        bind(c, name="schwarzmg_create_fortran")
      import
      type(c_ptr), intent(out) :: solver
      type(schwarzmg_problem), intent(in) :: problem
      integer(c_int), value :: communicator
      integer(c_int) :: status
    end function

    subroutine schwarzmg_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    function schwarzmg_get_brick(solver, brick) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_brick), intent(out) :: brick
      integer(c_int) :: status
    end function

    function schwarzmg_get_points(solver, direction, points) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: direction
      real(c_double), intent(out) :: points(*)
      integer(c_int) :: status
    end function

    function schwarzmg_count_piece_values(solver, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_ptrdiff_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function schwarzmg_get_piece_points(solver, points) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: points(3, *)
      integer(c_int) :: status
    end function

    ! The pieces are a whole array with the attribute target.
    function schwarzmg_attach_pieces(solver, array, pieces) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(inout) :: array
      real(c_double), target :: pieces(*)
      integer(c_int) :: status
    end function

    function schwarzmg_per_cell(array) result(field) bind(c)
      import
      type(schwarzmg_field), value :: array
      type(schwarzmg_field) :: field
    end function

    function schwarzmg_per_node(array) result(field) bind(c)
      import
      type(schwarzmg_field), value :: array
      type(schwarzmg_field) :: field
    end function

    ! An array that is written has no intent. With intent(in), a compiler takes all that it points
    ! to for unchanged, and with intent(inout) it could not be the result of a function.
    function schwarzmg_solve(solver, u, loads, report) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array) :: u
      type(schwarzmg_loads), intent(in) :: loads
      type(schwarzmg_report), intent(out), optional :: report
      integer(c_int) :: status
    end function

    function schwarzmg_project(solver, velocity, p, loads, report) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array) :: velocity(*), p
      type(schwarzmg_loads), intent(in), optional :: loads
      type(schwarzmg_report), intent(out), optional :: report
      integer(c_int) :: status
    end function

    function schwarzmg_effective_diffusivity(solver, kind, matrix, porosity, tortuosity, report) &
        result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: kind
      real(c_double), intent(out) :: matrix(*)
      real(c_double), intent(out), optional :: porosity, tortuosity(*)
      type(schwarzmg_report), intent(out), optional :: report
      integer(c_int) :: status
    end function

    function schwarzmg_count_changes(solver, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), intent(out) :: count
      integer(c_int) :: status
    end function

    function schwarzmg_get_change(solver, index, change) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: index
      type(schwarzmg_change), intent(out) :: change
      integer(c_int) :: status
    end function

    function schwarzmg_set_diffusivity(solver, diffusivity, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_field), intent(in) :: diffusivity(*)
      integer(c_int), value :: count
      integer(c_int) :: status
    end function

    function schwarzmg_set_reaction(solver, reaction) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_field), intent(in) :: reaction
      integer(c_int) :: status
    end function

    function schwarzmg_set_materials(solver, materials, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_material), intent(in) :: materials(*)
      integer(c_int), value :: count
      integer(c_int) :: status
    end function

    function schwarzmg_set_solids(solver, solids, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_part), intent(in) :: solids(*)
      integer(c_int), value :: count
      integer(c_int) :: status
    end function

    function schwarzmg_carry_over(solver, array, pieces) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(inout) :: array
      real(c_double), target :: pieces(*)
      integer(c_int) :: status
    end function

    function schwarzmg_count_electrodes(solver, count) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), intent(out) :: count
      integer(c_int) :: status
    end function

    ! matrix(j, i) is the flux of electrode i when electrode j is at 1.
    function schwarzmg_capacitance(solver, matrix, report) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: matrix(*)
      type(schwarzmg_report), intent(out), optional :: report
      integer(c_int) :: status
    end function

    function schwarzmg_get_material_volumes(solver, volumes) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: volumes(*)
      integer(c_int) :: status
    end function

    function schwarzmg_evaluate(solver, u, point, value, gradient) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      real(c_double), intent(in) :: point(*)
      real(c_double), intent(out) :: value
      real(c_double), intent(out), optional :: gradient(*)
      integer(c_int) :: status
    end function

    function schwarzmg_evaluate_points(solver, u, n_points, points, values, gradients) &
        result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      integer(c_ptrdiff_t), value :: n_points
      real(c_double), intent(in) :: points(*)
      real(c_double), intent(out), optional :: values(*), gradients(*)
      integer(c_int) :: status
    end function

    function schwarzmg_derivative(solver, derivative, u, direction) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array) :: derivative
      type(schwarzmg_array), intent(in) :: u
      integer(c_int), value :: direction
      integer(c_int) :: status
    end function

    function schwarzmg_integrate(solver, u, integral) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      real(c_double), intent(out) :: integral
      integer(c_int) :: status
    end function

    function schwarzmg_reaction_energy(solver, u, energy) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      real(c_double), intent(out) :: energy
      integer(c_int) :: status
    end function

    function c_flux(solver, u, loads, name, flux) result(status) bind(c, name="schwarzmg_flux")
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      type(schwarzmg_loads), intent(in), optional :: loads
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: flux
      integer(c_int) :: status
    end function

    function schwarzmg_mean_flux(solver, u, loads, flux) result(status) bind(c)
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      type(schwarzmg_loads), intent(in) :: loads
      real(c_double), intent(out) :: flux(*)
      integer(c_int) :: status
    end function

    function c_surface_gradient(solver, u, name, gradient) result(status) &
        bind(c, name="schwarzmg_largest_surface_gradient")
      import
      type(c_ptr), value :: solver
      type(schwarzmg_array), intent(in) :: u
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: gradient
      integer(c_int) :: status
    end function

    function c_last_error() result(text) bind(c, name="schwarzmg_last_error")
      import
      type(c_ptr) :: text
    end function

    function strlen(text) result(length) bind(c)
      import
      type(c_ptr), value :: text
      integer(c_size_t) :: length
    end function
  end interface

contains

  function schwarzmg_last_error() result(text)
    character(:), allocatable :: text
    text = text_at(c_last_error())
  end function

  function schwarzmg_reason(change) result(text)
    type(schwarzmg_change), intent(in) :: change
    character(:), allocatable :: text
    text = text_at(change%reason)
  end function

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [strlen(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end function

  function schwarzmg_flux(solver, u, loads, name, flux) result(status)
    type(c_ptr), intent(in) :: solver
    type(schwarzmg_array), intent(in) :: u
    type(schwarzmg_loads), intent(in), optional :: loads
    character(*), intent(in) :: name
    real(c_double), intent(out) :: flux
    integer(c_int) :: status
    status = c_flux(solver, u, loads, trim(name) // c_null_char, flux)
  end function

  function schwarzmg_largest_surface_gradient(solver, u, name, gradient) result(status)
    type(c_ptr), intent(in) :: solver
    type(schwarzmg_array), intent(in) :: u
    character(*), intent(in) :: name
    real(c_double), intent(out) :: gradient
    integer(c_int) :: status
    status = c_surface_gradient(solver, u, trim(name) // c_null_char, gradient)
  end function

  ! In entries.
  function distance(from, to)
    type(c_ptr), intent(in) :: from, to
    integer(c_ptrdiff_t) :: distance
    distance = (transfer(to, 0_c_intptr_t) - transfer(from, 0_c_intptr_t)) / c_sizeof(0.0_c_double)
  end function

  ! From the addresses of the first entry and of its neighbours in each direction.
  function view(extents, places) result(array)
    integer, intent(in) :: extents(:)
    type(c_ptr), intent(in) :: places(0:)
    type(schwarzmg_array) :: array
    integer :: d
    array%data = places(0)
    array%shape(1:size(extents)) = extents
    array%strides(1:size(extents)) = [(distance(places(0), places(d)), d = 1, size(extents))]
  end function

  ! The dummies are pointers, since any other would get a copy of a component, which is gone when
  ! the solver looks at it. A component shows by looking different from here and from plain_2d.
  function array_2d(values, first) result(array)
    real(c_double), pointer, intent(in) :: values(:, :)
    real(c_double), target, optional :: first
    type(schwarzmg_array) :: array
    integer :: i(2), j(2), k(2)
    array%shape(1:2) = shape(values)
    if (size(values) == 0) return
    i = lbound(values)
    k = ubound(values)
    j = min(i + 1, k)
    array = view(shape(values), [c_loc(values(i(1), i(2))), c_loc(values(j(1), i(2))), &
                                 c_loc(values(i(1), j(2)))])
    if (present(first)) then
      array%data = c_loc(first)
    else if (plain_2d(values) /= distance(array%data, c_loc(values(k(1), k(2))))) then
      array%shape = -1
    end if
  end function

  function array_3d(values, first) result(array)
    real(c_double), pointer, intent(in) :: values(:, :, :)
    real(c_double), target, optional :: first
    type(schwarzmg_array) :: array
    integer :: i(3), j(3), k(3)
    array%shape = shape(values)
    if (size(values) == 0) return
    i = lbound(values)
    k = ubound(values)
    j = min(i + 1, k)
    array = view(shape(values), [c_loc(values(i(1), i(2), i(3))), c_loc(values(j(1), i(2), i(3))), &
                                 c_loc(values(i(1), j(2), i(3))), c_loc(values(i(1), i(2), j(3)))])
    if (present(first)) then
      array%data = c_loc(first)
    else if (plain_3d(values) /= distance(array%data, c_loc(values(k(1), k(2), k(3))))) then
      array%shape = -1
    end if
  end function

  ! From the first entry to the last.
  function plain_2d(values) result(span)
    real(c_double), intent(in), target :: values(:, :)
    integer(c_ptrdiff_t) :: span
    span = distance(c_loc(values(1, 1)), c_loc(values(size(values, 1), size(values, 2))))
  end function

  function plain_3d(values) result(span)
    real(c_double), intent(in), target :: values(:, :, :)
    integer(c_ptrdiff_t) :: span
    span = distance(c_loc(values(1, 1, 1)), &
                    c_loc(values(size(values, 1), size(values, 2), size(values, 3))))
  end function

  function field_of_array(array) result(field)
    type(schwarzmg_array), intent(in) :: array
    type(schwarzmg_field) :: field
    field = schwarzmg_field(array%data, array%shape, array%strides, 0, SCHWARZMG_UNSTATED, &
                            array%pieces)
  end function

  function field_0d(value) result(field)
    real(c_double), intent(in) :: value
    type(schwarzmg_field) :: field
    field%value = value
    field%kind = SCHWARZMG_CONSTANT
  end function

  function field_2d(values, first) result(field)
    real(c_double), pointer, intent(in) :: values(:, :)
    real(c_double), target, optional :: first
    type(schwarzmg_field) :: field
    field = field_of_array(array_2d(values, first))
  end function

  function field_3d(values, first) result(field)
    real(c_double), pointer, intent(in) :: values(:, :, :)
    real(c_double), target, optional :: first
    type(schwarzmg_field) :: field
    field = field_of_array(array_3d(values, first))
  end function
end module
