/**
 * @file
 * The solver for C and, through the module schwarzmg, for Fortran.
 *
 * Each rank has a brick of cells, and passes and gets the values at its nodes. A function that
 * returns a status is collective, and returns the same status on all ranks. After a failure,
 * schwarzmg_last_error() says why, and the solver can still be used.
 */

#ifndef SCHWARZMG_C_API_H
#define SCHWARZMG_C_API_H

#include <mpi.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C"
{
#endif

  typedef struct schwarzmg_solver schwarzmg_solver;

  typedef enum
  {
    SCHWARZMG_SUCCESS,
    SCHWARZMG_NO_CONVERGENCE,
    SCHWARZMG_INVALID_INPUT,
    SCHWARZMG_OUT_OF_RESOURCES /**< Alone among these, it may occur on some ranks only. */
  } schwarzmg_status;

  enum schwarzmg_wall_type
  {
    SCHWARZMG_DIRICHLET, /**< u = g */
    SCHWARZMG_NEUMANN,   /**< nu du/dn = g, with the outer normal n */
    SCHWARZMG_ROBIN,     /**< nu du/dn + alpha u = g */
    SCHWARZMG_PERIODIC,
    SCHWARZMG_OPEN /**< Empty space lies beyond it, and u decays there. */
  };

  enum schwarzmg_coordinates
  {
    SCHWARZMG_CARTESIAN,
    SCHWARZMG_AXISYMMETRIC /**< In 2D: x >= 0 is the radius. A wall at x = 0 takes no condition. */
  };

  enum schwarzmg_basis
  {
    SCHWARZMG_GAUSS_LOBATTO,
    SCHWARZMG_GAUSS
  };

  enum schwarzmg_method
  {
    SCHWARZMG_AUTO,
    SCHWARZMG_MULTIGRID,
    SCHWARZMG_MULTIGRID_CG,
    SCHWARZMG_DIRECT,
    SCHWARZMG_LOW_ORDER_CG
  };

  enum schwarzmg_remedy
  {
    SCHWARZMG_TO_DOUBLE,
    SCHWARZMG_TO_LOW_ORDER_CG
  };

  enum schwarzmg_cell_problem
  {
    SCHWARZMG_PERIODIC_CELL, /**< A mean gradient per direction gives the whole tensor. */
    SCHWARZMG_BETWEEN_WALLS  /**< u = 0 and 1 on two opposite walls gives its diagonal. */
  };

  enum schwarzmg_shape_operation
  {
    SCHWARZMG_NO_SHAPE, /**< The body is the cells that its `where` selects. */
    SCHWARZMG_LEVEL_SET,
    SCHWARZMG_NOT,
    SCHWARZMG_AND,
    SCHWARZMG_OR
  };

  /** Entry (i, j, k), along x, y and z, is data[i * strides[0] + j * strides[1] + k * strides[2]].
   */
  typedef struct
  {
    double *data;
    ptrdiff_t shape[3]; /**< In 2D the third is 1. */
    ptrdiff_t strides[3];
  } schwarzmg_array;

  /**
   * The constant `value` if data is NULL. Else an array with one value per node or per cell, of the
   * brick or of the whole box. A direction of extent 1 is repeated, as on a wall. For the
   * condition on a solid, it has the values in the solid's own cells.
   */
  typedef struct
  {
    const double *data;
    ptrdiff_t shape[3];
    ptrdiff_t strides[3];
    double value;
  } schwarzmg_field;

  /** A solid is the cells, and a patch the faces of a wall, where `where` is not 0. */
  typedef struct
  {
    schwarzmg_field where;
    schwarzmg_field robin_coefficient;
    int type; /**< A schwarzmg_wall_type, but not periodic or open. */
    int wall; /**< Of a patch: 0 for X lower, 1 for X upper, 2 for Y lower and so on. */
  } schwarzmg_part;

  /** An exact shape: where a smooth level set is negative, or a combination of such shapes. */
  typedef struct schwarzmg_shape
  {
    int operation; /**< A schwarzmg_shape_operation. */
    double (*level_set)(double x, double y, double z, void *context);
    void *context;
    schwarzmg_field nodal_values;                 /**< The level set, if there is no function. */
    const struct schwarzmg_shape *first, *second; /**< SCHWARZMG_NOT has only the first. */
  } schwarzmg_shape;

  /** The cells where `where` is not 0, and what replaces nu and lambda in them, unless it is NULL.
   */
  typedef struct
  {
    schwarzmg_field where;
    const schwarzmg_field *diffusivity, *reaction;
    int is_directional; /**< If not 0, `diffusivity` has one field per direction. */
  } schwarzmg_material;

  /** The operator -div(nu grad u) + lambda u. Start from schwarzmg_default_problem(). */
  typedef struct
  {
    int dimension, degree, basis;
    int walls[6]; /**< X lower, X upper, Y lower and so on. */
    ptrdiff_t n_cells[3];
    const double *edges[3]; /**< n_cells + 1 rising cell boundaries per axis. */

    schwarzmg_field diffusivity;
    const schwarzmg_field *directional_diffusivity; /**< If not NULL, one per direction instead. */
    schwarzmg_field reaction;
    schwarzmg_field robin_coefficients[6];

    int n_solids, n_patches;
    const schwarzmg_part *solids, *patches;

    /** If n_own_cells[0] is not 0, this rank's brick. The bricks must form a tensor product. */
    ptrdiff_t first_own_cell[3], n_own_cells[3];

    double penalty_factor, relative_tolerance, absolute_tolerance;
    int method, maximum_iterations;
    int kept_solutions; /**< If not 0, the guess is projected from this many earlier solutions. */
    int coordinates;    /**< A schwarzmg_coordinates. */
  } schwarzmg_problem;

  /** f and the boundary data. All zeros, as in `schwarzmg_loads loads = {0}`, means none. */
  typedef struct
  {
    schwarzmg_field source;
    schwarzmg_field wall_values[6];
    const schwarzmg_field *solid_values, *patch_values; /**< NULL, or one for each. */
    const double *point_sources;                        /**< x, y, z and the strength of each. */
    int n_point_sources;
  } schwarzmg_loads;

  /** All data of div(F - nu grad u) + lambda u = f. Again, all zeros means none. */
  typedef struct
  {
    schwarzmg_loads loads;

    /** F. The g of a Neumann or Robin condition is then that of nu du/dn - F.n. */
    schwarzmg_field vector_source[3];

    /** E, which is 0 along axes that are not periodic. Then u - E.x is periodic, and not u. */
    double mean_gradient[3];

    /** As for schwarzmg_solve_with_interfaces(). */
    const schwarzmg_field *sources, *jumps, *surface_sources;
  } schwarzmg_data;

  typedef struct
  {
    ptrdiff_t first_cell[3], n_cells[3];
    ptrdiff_t shape[3]; /**< The nodes: degree + 1 per cell and direction. */
  } schwarzmg_brick;

  typedef struct
  {
    double first_residual, last_residual, error_estimate, source_shift, seconds;
    int iterations;
    int n_warnings; /**< If not 0, schwarzmg_last_error() has their text. */
  } schwarzmg_report;

  /** A change of course during a solve. */
  typedef struct
  {
    int iteration;      /**< How many were done before it. */
    int to;             /**< A schwarzmg_remedy. */
    const char *reason; /**< It lasts until the solver's next solve. */
  } schwarzmg_change;

  /** The text of this thread's latest failure or warnings. It lasts until the next call. */
  const char *schwarzmg_last_error(void);

  /** 3D, degree 8, nu = 1, Dirichlet walls and the program's settings, but no cells. */
  schwarzmg_problem schwarzmg_default_problem(void);

  /**
   * The threads per rank of the solvers that the calling thread creates from now on. With 0, the
   * default, they follow OMP_NUM_THREADS, or else share the cores among the ranks of a machine.
   */
  schwarzmg_status schwarzmg_set_threads(int count);

  schwarzmg_field schwarzmg_constant(double value);
  schwarzmg_field schwarzmg_field_of(schwarzmg_array array);

  /**
   * On several ranks the nodes of a brick may be as many as the cells of the box. An array of that
   * shape draws a warning, unless one of these says which it holds. They note that in `value`.
   */
  schwarzmg_field schwarzmg_per_cell(schwarzmg_field array);
  schwarzmg_field schwarzmg_per_node(schwarzmg_field array);

  /** The inside of a dense array [z][y][x] with `ghosts` more layers on each side, or none if NULL.
   */
  schwarzmg_array schwarzmg_dense(double *data, const ptrdiff_t shape[3],
                                  const ptrdiff_t ghosts[3]);

  /** MPI must be initialized. The problem and its arrays are not needed afterwards. */
  schwarzmg_status schwarzmg_create(schwarzmg_solver **solver, const schwarzmg_problem *problem,
                                    MPI_Comm communicator);
  schwarzmg_status schwarzmg_create_fortran(schwarzmg_solver **solver,
                                            const schwarzmg_problem *problem,
                                            MPI_Fint communicator);

  /** With one of `shapes` for each solid. A solid that has a shape leaves its `where` at 0. */
  schwarzmg_status schwarzmg_create_with_shapes(schwarzmg_solver **solver,
                                                const schwarzmg_problem *problem,
                                                const schwarzmg_shape *shapes,
                                                MPI_Comm communicator);
  schwarzmg_status schwarzmg_create_with_shapes_fortran(schwarzmg_solver **solver,
                                                        const schwarzmg_problem *problem,
                                                        const schwarzmg_shape *shapes,
                                                        MPI_Fint communicator);

  /** Collective. NULL is fine. */
  void schwarzmg_destroy(schwarzmg_solver *solver);

  schwarzmg_status schwarzmg_get_brick(const schwarzmg_solver *solver, schwarzmg_brick *brick);

  /** Fills in the brick.shape[direction] coordinates of the nodes. Directions count from 0. */
  schwarzmg_status schwarzmg_get_points(const schwarzmg_solver *solver, int direction,
                                        double *points);

  /** How many values this rank has on the pieces of the cells that shapes cut. */
  schwarzmg_status schwarzmg_count_piece_values(const schwarzmg_solver *solver, ptrdiff_t *count);

  /** Fills in x, y and z for each of them. */
  schwarzmg_status schwarzmg_get_piece_points(const schwarzmg_solver *solver, double *points);

  /**
   * From now on, the nodal array that starts where `array` does has those values in `pieces`,
   * whenever this solver reads or writes it. With shapes, u and a derivative need them, and a
   * source or a coefficient may have them. Pass NULL before the array or the pieces are freed.
   */
  schwarzmg_status schwarzmg_attach_pieces(schwarzmg_solver *solver, const schwarzmg_array *array,
                                           double *pieces);

  /** Starts from what u holds. `report` may be NULL. */
  schwarzmg_status schwarzmg_solve(schwarzmg_solver *solver, const schwarzmg_array *u,
                                   const schwarzmg_loads *loads, schwarzmg_report *report);

  /** The same, with one of `sources` in place of loads->source in each material. */
  schwarzmg_status schwarzmg_solve_by_material(schwarzmg_solver *solver, const schwarzmg_array *u,
                                               const schwarzmg_loads *loads,
                                               const schwarzmg_field *sources,
                                               schwarzmg_report *report);

  /**
   * The same with data on the surface of each material that has a shape: u inside less u outside,
   * and a source per area. Each of the three lists is NULL, or has one field per material.
   */
  schwarzmg_status
  schwarzmg_solve_with_interfaces(schwarzmg_solver *solver, const schwarzmg_array *u,
                                  const schwarzmg_loads *loads, const schwarzmg_field *sources,
                                  const schwarzmg_field *jumps,
                                  const schwarzmg_field *surface_sources, schwarzmg_report *report);

  /** The same with all data. */
  schwarzmg_status schwarzmg_solve_with_data(schwarzmg_solver *solver, const schwarzmg_array *u,
                                             const schwarzmg_data *data, schwarzmg_report *report);

  /**
   * Solves for p with the velocity, which has one array per direction, as the vector source, and
   * takes nu Gp from the velocity. G is the gradient with the jumps between cells. On a Neumann
   * boundary g is the speed of the inflow, so 0 closes it, and on a Dirichlet one it is p.
   *
   * It starts from what p holds. After a failure the velocity is as it was. `data` and `report` may
   * be NULL.
   */
  schwarzmg_status schwarzmg_project(schwarzmg_solver *solver, const schwarzmg_array *velocity,
                                     const schwarzmg_array *p, const schwarzmg_data *data,
                                     schwarzmg_report *report);

  /**
   * Fills in dimension * dimension entries of the matrix, the open share of the box, and a
   * tortuosity per direction, which is infinite without a path and NaN unless nu is constant. The
   * last three arguments may be NULL.
   *
   * `kind` is a schwarzmg_cell_problem. For a periodic cell all walls must be periodic. Between
   * walls none may be, and the study puts its own in their place. lambda must be 0, and all solids
   * Neumann.
   */
  schwarzmg_status schwarzmg_effective_diffusivity(schwarzmg_solver *solver, int kind,
                                                   double *matrix, double *porosity,
                                                   double *tortuosity, schwarzmg_report *report);

  /** The electrodes are the Dirichlet solids, and then the Dirichlet patches. */
  schwarzmg_status schwarzmg_count_electrodes(const schwarzmg_solver *solver, int *count);

  /**
   * matrix[i * count + j] is the flux of electrode i when electrode j is at 1, and all other data
   * are 0. `report` is that of the last solve, with the warnings of all, and may be NULL.
   */
  schwarzmg_status schwarzmg_capacitance(schwarzmg_solver *solver, double *matrix,
                                         schwarzmg_report *report);

  /** Those of the latest solve, counted from 0. One at iteration 0 means a start with the twin. */
  schwarzmg_status schwarzmg_count_changes(const schwarzmg_solver *solver, int *count);
  schwarzmg_status schwarzmg_get_change(const schwarzmg_solver *solver, int index,
                                        schwarzmg_change *change);

  /** `count` is 1, or the dimension for one field per direction. */
  schwarzmg_status schwarzmg_set_diffusivity(schwarzmg_solver *solver,
                                             const schwarzmg_field *diffusivity, int count);
  schwarzmg_status schwarzmg_set_reaction(schwarzmg_solver *solver,
                                          const schwarzmg_field *reaction);

  /**
   * Replaces all materials. Where two overlap, the later wins, and a solid wins over them. The two
   * functions above change the rest of the box, and what a material lacks.
   */
  schwarzmg_status schwarzmg_set_materials(schwarzmg_solver *solver,
                                           const schwarzmg_material *materials, int count);

  /**
   * The same with one of `shapes` for each material, and likewise for all solids, whose `shapes`
   * may be NULL. A body that has a shape leaves its `where` at 0.
   *
   * The bricks stay, but the pieces of cut cells change, and kept solutions are forgotten. An array
   * that is written needs room for the new pieces. One that is only read may keep the old ones
   * until the next solve.
   */
  schwarzmg_status schwarzmg_set_materials_with_shapes(schwarzmg_solver *solver,
                                                       const schwarzmg_material *materials,
                                                       const schwarzmg_shape *shapes, int count);
  schwarzmg_status schwarzmg_set_solids(schwarzmg_solver *solver, const schwarzmg_part *solids,
                                        const schwarzmg_shape *shapes, int count);

  /**
   * After such a move, attaches new `pieces` to an array, and fills them from its old ones, or else
   * from its nodes. Each point keeps its value. `pieces` may be the old room if that is large
   * enough.
   */
  schwarzmg_status schwarzmg_carry_over(schwarzmg_solver *solver, const schwarzmg_array *array,
                                        double *pieces);

  /** Fills in the volume of what is open of each material. */
  schwarzmg_status schwarzmg_get_material_volumes(const schwarzmg_solver *solver, double *volumes);

  /**
   * At a point that all ranks pass alike. Beyond a periodic wall u repeats itself, and rises by the
   * mean gradient of its solve. `gradient` may be NULL.
   */
  schwarzmg_status schwarzmg_evaluate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                      const double point[3], double *value, double gradient[3]);

  /**
   * The same at many points, each with one coordinate per dimension. A gradient has as many
   * entries. `values` or `gradients` may be NULL.
   */
  schwarzmg_status schwarzmg_evaluate_points(const schwarzmg_solver *solver,
                                             const schwarzmg_array *u, ptrdiff_t n_points,
                                             const double *points, double *values,
                                             double *gradients);

  schwarzmg_status schwarzmg_derivative(const schwarzmg_solver *solver,
                                        const schwarzmg_array *result, const schwarzmg_array *u,
                                        int direction);
  schwarzmg_status schwarzmg_integrate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                       double *integral);

  /** The integral of nu du/dn over "X lower", "Patch 1", "Solid 1" or the like. */
  schwarzmg_status schwarzmg_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                  const schwarzmg_loads *loads, const char *name, double *flux);

  /**
   * The same for nu du/dn - F.n. If `data` is NULL, they are those of the recent solve or
   * projection that gave u. Any other u is then refused.
   */
  schwarzmg_status schwarzmg_flux_with_data(const schwarzmg_solver *solver,
                                            const schwarzmg_array *u, const schwarzmg_data *data,
                                            const char *name, double *flux);

  /** Fills in, per direction, the integral of F - nu grad u over the volume of the whole box. */
  schwarzmg_status schwarzmg_mean_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                       const schwarzmg_data *data, double *flux);

  /** The largest |grad u| on the surface of "Solid 1" or the like, which must have a shape. */
  schwarzmg_status schwarzmg_largest_surface_gradient(const schwarzmg_solver *solver,
                                                      const schwarzmg_array *u, const char *name,
                                                      double *gradient);

#ifdef __cplusplus
}
#endif

#endif
