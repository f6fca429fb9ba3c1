/**
 * @file
 * The solver for C and, through the module schwarzmg, for Fortran.
 *
 * Each rank owns a brick, which is a box of whole cells, and its arrays hold the values at the
 * nodes of that brick. A function that returns a status is collective, and returns the same status
 * on all ranks. After a failure, schwarzmg_last_error() says why, and the solver can still be used.
 *
 * In every struct, a member that is zero has its default. So start each from `{0}`, and set only
 * what differs.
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
    SCHWARZMG_OUT_OF_RESOURCES /**< This is the one status that some ranks may get alone. */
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

  enum schwarzmg_precision
  {
    SCHWARZMG_AUTO_PRECISION,
    SCHWARZMG_DOUBLE,
    SCHWARZMG_MIXED
  };

  enum schwarzmg_overlap
  {
    SCHWARZMG_AUTO_OVERLAP,
    SCHWARZMG_OVERLAP_NODES,
    SCHWARZMG_OVERLAP_RELATIVE,
    SCHWARZMG_OVERLAP_MAXIMUM
  };

  enum schwarzmg_weight
  {
    SCHWARZMG_QUINTIC,
    SCHWARZMG_CUBIC,
    SCHWARZMG_LINEAR,
    SCHWARZMG_MEAN,
    SCHWARZMG_TOP_HAT
  };

  enum schwarzmg_coarse_solver
  {
    SCHWARZMG_AUTO_COARSE,
    SCHWARZMG_COARSE_CG,
    SCHWARZMG_COARSE_DIRECT,
    SCHWARZMG_COARSE_AMG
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
    SCHWARZMG_LEVEL_SET,
    SCHWARZMG_NOT,
    SCHWARZMG_AND,
    SCHWARZMG_OR,

    /* The primitives, with their numbers. In 2D they are cut by the plane z = 0. */
    SCHWARZMG_BALLS,    /**< x, y, z and the radius of each. */
    SCHWARZMG_BOX,      /**< x, y and z of the lower and of the upper corner. */
    SCHWARZMG_CYLINDER, /**< x, y and z of the centres of both ends, and the radius. */
    SCHWARZMG_TABLE     /**< The balls in a file. It has no numbers, or a scale and an offset. */
  };

  enum schwarzmg_field_kind
  {
    SCHWARZMG_UNSTATED, /**< If all other members are zero too, the field has its default. */
    SCHWARZMG_CONSTANT,
    SCHWARZMG_CELL_VALUES,
    SCHWARZMG_NODE_VALUES
  };

  /** The values on the pieces of cut cells. schwarzmg_attach_pieces() fills this in. */
  typedef struct
  {
    double *values;
    ptrdiff_t count;
    int n_moves; /**< How often the solver's surfaces had moved when they were attached. */
  } schwarzmg_pieces;

  /**
   * An array in any memory order. Its entry (i, j, k), along x, y and z, is
   * `data[i * strides[0] + j * strides[1] + k * strides[2]]`.
   */
  typedef struct
  {
    double *data;
    ptrdiff_t shape[3]; /**< In 2D the third is 1. */
    ptrdiff_t strides[3];
    schwarzmg_pieces pieces;
  } schwarzmg_array;

  /**
   * A function of space. If `data` is NULL, it is the constant `value`. Otherwise it is an array
   * with one value per node or per cell, of the brick or of the whole box. A direction of extent 1
   * is repeated, as on a wall. For the condition on a solid, the array has the values in the
   * solid's own cells.
   */
  typedef struct
  {
    const double *data;
    ptrdiff_t shape[3];
    ptrdiff_t strides[3];
    double value;
    int kind; /**< A schwarzmg_field_kind. */
    schwarzmg_pieces pieces;
  } schwarzmg_field;

  /** An exact shape: where a smooth level set is negative, a primitive, or a combination. */
  typedef struct schwarzmg_shape
  {
    int operation; /**< A schwarzmg_shape_operation. */
    double (*level_set)(double x, double y, double z, void *context);
    void *context;
    schwarzmg_field nodal_values;                 /**< The level set, if there is no function. */
    const struct schwarzmg_shape *first, *second; /**< SCHWARZMG_NOT has only the first. */
    const double *numbers;                        /**< Of a primitive. */
    int n_numbers;
    const char *path; /**< Of a table. */
  } schwarzmg_shape;

  /** A solid or a patch. It has the cells or the faces at which `where` is not 0. */
  typedef struct
  {
    schwarzmg_field where;
    schwarzmg_field robin_coefficient; /**< The default is 1. */
    int type;                          /**< A schwarzmg_wall_type, but not periodic or open. */
    int wall; /**< Of a patch: 0 for X lower, 1 for X upper, 2 for Y lower and so on. */
    const schwarzmg_shape *shape; /**< If not NULL, it takes the place of `where`. */
    const char *name;  /**< With "anode", a solid is "Solid anode". The default is its number. */
    const char *solid; /**< If not NULL, a patch lies on the solid with this name or number. */
  } schwarzmg_part;

  /** A region with a nu or a lambda of its own. A coefficient that is NULL stays the problem's. */
  typedef struct
  {
    schwarzmg_field where;
    const schwarzmg_field *diffusivity, *reaction;
    int is_directional;           /**< If not 0, `diffusivity` has one field per direction. */
    const schwarzmg_shape *shape; /**< If not NULL, it takes the place of `where`. */
    const char *name;
  } schwarzmg_material;

  /** The program's section Solver/Multigrid. */
  typedef struct
  {
    int overlap;       /**< A schwarzmg_overlap. */
    int overlap_nodes; /**< With SCHWARZMG_OVERLAP_NODES, 0 means no overlap. */
    int minimum_overlap_nodes;
    double overlap_width;                          /**< The default is 0.08. */
    int weight;                                    /**< A schwarzmg_weight. */
    int pre_smoothing_steps, post_smoothing_steps; /**< If both are 0, each is 1. */
    int smoothing_growth;                          /**< The default is 1. */
    int coarse_solver;                             /**< A schwarzmg_coarse_solver. */
  } schwarzmg_cycle;

  /**
   * The operator -div(nu grad u) + lambda u, and how to solve with it. Only `n_cells` and `edges`
   * must be set.
   */
  typedef struct
  {
    int dimension, degree; /**< The defaults are 3 and 8. */
    int basis;             /**< A schwarzmg_basis. */
    int walls[6];          /**< The schwarzmg_wall_type of X lower, X upper, Y lower and so on. */
    ptrdiff_t n_cells[3];
    const double *edges[3]; /**< The n_cells + 1 rising cell boundaries of each axis. */
    int coordinates;        /**< A schwarzmg_coordinates. */

    schwarzmg_field diffusivity;                    /**< The default is 1. */
    const schwarzmg_field *directional_diffusivity; /**< If not NULL, one per direction instead. */
    schwarzmg_field reaction;
    schwarzmg_field robin_coefficients[6]; /**< The default is 1. */

    /** Where two of a kind overlap, the later wins. A solid wins over a material. */
    int n_solids, n_patches, n_materials;
    const schwarzmg_part *solids, *patches;
    const schwarzmg_material *materials;

    /** If n_own_cells[0] is not 0, this rank's brick. The bricks must form a tensor product. */
    ptrdiff_t first_own_cell[3], n_own_cells[3];

    double penalty_factor;                         /**< The default is 2. */
    double relative_tolerance, absolute_tolerance; /**< If both are 0, the first is 1e-10. */
    int method;                                    /**< A schwarzmg_method. */
    int maximum_iterations;                        /**< The default is 200. */
    int precision;                                 /**< A schwarzmg_precision. */
    schwarzmg_cycle multigrid;
    int kept_solutions; /**< If not 0, the guess is made from this many earlier solutions. */

    /** The threads per rank. The default is OMP_NUM_THREADS, or else a share of the cores. */
    int threads;
    int thread_safe_functions; /**< If not 0, several threads may call a level set at once. */

    /** If not NULL, it is called on every rank with each residual, and with `monitor_context`. */
    void (*monitor)(int iteration, double residual, void *context);
    void *monitor_context;
  } schwarzmg_problem;

  /** The data of div(F - nu grad u) + lambda u = f. What is left out is 0. */
  typedef struct
  {
    schwarzmg_field source;
    schwarzmg_field wall_values[6];
    const schwarzmg_field *solid_values, *patch_values; /**< NULL, or one for each. */
    const double *point_sources;                        /**< x, y, z and the strength of each. */
    int n_point_sources;

    /** F. A Neumann or Robin condition then prescribes nu du/dn - F.n in place of nu du/dn. */
    schwarzmg_field vector_source[3];

    /** A mean gradient E along the periodic axes. With it, u - E.x is periodic in place of u. */
    double mean_gradient[3];

    /** Each of these lists is NULL, or has one field per material. */
    const schwarzmg_field *material_sources; /**< f in the material. The default is `source`. */
    const schwarzmg_field *jumps;            /**< u inside less u outside, for one with a shape. */
    const schwarzmg_field *surface_sources;  /**< A source per area, for one with a shape. */

    /** If not 0, the singular part of the point sources is taken out of u. Else u is right only
     * from about two cells away from each. */
    int exact_point_sources;
  } schwarzmg_loads;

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
    int iteration;      /**< The number of iterations before the change. */
    int to;             /**< A schwarzmg_remedy. */
    const char *reason; /**< It lasts until the solver's next solve. */
  } schwarzmg_change;

  /** The text of this thread's latest failure or warnings. It lasts until the next call. */
  const char *schwarzmg_last_error(void);

  /** A problem without cells, in which the defaults are written out. */
  schwarzmg_problem schwarzmg_default_problem(void);

  schwarzmg_field schwarzmg_constant(double value);

  /** Views an array, with its pieces, as a field. Nothing is copied. */
  schwarzmg_field schwarzmg_field_of(schwarzmg_array array);

  /**
   * On several ranks, a brick may have as many nodes as the box has cells. An array of those
   * extents is ambiguous and draws a warning. These two functions say what the array holds.
   */
  schwarzmg_field schwarzmg_per_cell(schwarzmg_field array);
  schwarzmg_field schwarzmg_per_node(schwarzmg_field array);

  /**
   * Views a dense array [z][y][x]. If `ghosts` is not NULL, the array has that many further layers
   * on each side, which the solver leaves alone.
   */
  schwarzmg_array schwarzmg_dense(double *data, const ptrdiff_t shape[3],
                                  const ptrdiff_t ghosts[3]);

  /**
   * Sets up a solver. MPI must be initialized. The problem and its arrays are not needed
   * afterwards.
   */
  schwarzmg_status schwarzmg_create(schwarzmg_solver **solver, const schwarzmg_problem *problem,
                                    MPI_Comm communicator);

  /** Frees a solver, or does nothing for NULL. It is collective. */
  void schwarzmg_destroy(schwarzmg_solver *solver);

  schwarzmg_status schwarzmg_get_brick(const schwarzmg_solver *solver, schwarzmg_brick *brick);

  /** Fills in the brick.shape[direction] coordinates of the nodes. Directions count from 0. */
  schwarzmg_status schwarzmg_get_points(const schwarzmg_solver *solver, int direction,
                                        double *points);

  /** How many values this rank has on the pieces of the cells that shapes cut. */
  schwarzmg_status schwarzmg_count_piece_values(const schwarzmg_solver *solver, ptrdiff_t *count);

  /** Fills in x, y and z for each value on the pieces. */
  schwarzmg_status schwarzmg_get_piece_points(const schwarzmg_solver *solver, double *points);

  /**
   * Gives an array room for its values on the pieces. With shapes, u and a derivative need that
   * room, and a source or a coefficient may have it.
   */
  schwarzmg_status schwarzmg_attach_pieces(const schwarzmg_solver *solver, schwarzmg_array *array,
                                           double *pieces);

  /** Solves for these loads, with the values in u as the initial guess. `report` may be NULL. */
  schwarzmg_status schwarzmg_solve(schwarzmg_solver *solver, const schwarzmg_array *u,
                                   const schwarzmg_loads *loads, schwarzmg_report *report);

  /**
   * Projects a velocity, which has one array per direction. It solves for the pressure p with the
   * velocity as the vector source, and then subtracts nu Gp from the velocity. G is the gradient
   * that includes the jumps between cells.
   *
   * On a Neumann boundary, g is the speed of the inflow, so g = 0 closes the boundary. On a
   * Dirichlet boundary, g is the pressure.
   *
   * The values in p are the initial guess. A failure leaves the velocity unchanged. `loads` and
   * `report` may be NULL.
   */
  schwarzmg_status schwarzmg_project(schwarzmg_solver *solver, const schwarzmg_array *velocity,
                                     const schwarzmg_array *p, const schwarzmg_loads *loads,
                                     schwarzmg_report *report);

  /**
   * Computes the effective diffusivity. `matrix` gets dimension * dimension entries, and `porosity`
   * the share of the box that is not solid. `tortuosity` gets one entry per direction, which is
   * infinite if no path crosses the box, and NaN unless nu is constant. The last three arguments
   * may be NULL.
   *
   * `kind` is a schwarzmg_cell_problem. A periodic cell needs periodic walls on every axis. The
   * other kind needs a box without periodic walls, and replaces the wall conditions while it runs.
   * lambda must be 0, and every solid must be of the type Neumann.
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

  /**
   * The changes of course in the latest solve, counted from 0. A change at iteration 0 means that
   * the solver started with the twin.
   */
  schwarzmg_status schwarzmg_count_changes(const schwarzmg_solver *solver, int *count);
  schwarzmg_status schwarzmg_get_change(const schwarzmg_solver *solver, int index,
                                        schwarzmg_change *change);

  /**
   * Change nu or lambda, except in materials that have values of their own. `count` is 1, or the
   * dimension for one field per direction.
   */
  schwarzmg_status schwarzmg_set_diffusivity(schwarzmg_solver *solver,
                                             const schwarzmg_field *diffusivity, int count);
  schwarzmg_status schwarzmg_set_reaction(schwarzmg_solver *solver,
                                          const schwarzmg_field *reaction);

  /**
   * Replace all materials, or all solids.
   *
   * If a surface moves, the bricks stay, but the pieces of cut cells change, and the kept solutions
   * are discarded. An array that is written then needs schwarzmg_carry_over(). A field that is only
   * read may keep the pieces of the latest solve until the next solve.
   */
  schwarzmg_status schwarzmg_set_materials(schwarzmg_solver *solver,
                                           const schwarzmg_material *materials, int count);
  schwarzmg_status schwarzmg_set_solids(schwarzmg_solver *solver, const schwarzmg_part *solids,
                                        int count);

  /**
   * After a move, attaches new `pieces` to an array, and fills them from its old pieces, or else
   * from its nodes. Each point keeps its value. `pieces` may be the old room if that is large
   * enough.
   */
  schwarzmg_status schwarzmg_carry_over(schwarzmg_solver *solver, schwarzmg_array *array,
                                        double *pieces);

  /** Fills in the volume of the part of each material that is not solid. */
  schwarzmg_status schwarzmg_get_material_volumes(const schwarzmg_solver *solver, double *volumes);

  /**
   * Evaluates u at a point that all ranks pass alike. Beyond a periodic wall u repeats itself, and
   * rises by the mean gradient of the latest solve, whose result u must then be. `gradient` may be
   * NULL.
   */
  schwarzmg_status schwarzmg_evaluate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                      const double point[3], double *value, double gradient[3]);

  /**
   * Evaluates u at many points. Each point and each gradient has one entry per dimension. `values`
   * or `gradients` may be NULL.
   */
  schwarzmg_status schwarzmg_evaluate_points(const schwarzmg_solver *solver,
                                             const schwarzmg_array *u, ptrdiff_t n_points,
                                             const double *points, double *values,
                                             double *gradients);

  /** Fills in the derivative of u at the nodes. Directions count from 0. */
  schwarzmg_status schwarzmg_derivative(const schwarzmg_solver *solver,
                                        const schwarzmg_array *result, const schwarzmg_array *u,
                                        int direction);

  /** The integral of u over the domain. */
  schwarzmg_status schwarzmg_integrate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                       double *integral);

  /** The reaction energy of the latest solution, which must have had exact_point_sources. */
  schwarzmg_status schwarzmg_reaction_energy(const schwarzmg_solver *solver,
                                             const schwarzmg_array *u, double *energy);

  /**
   * The integral of nu du/dn - F.n over "X lower", "Patch 1", "Solid anode" or the like. If `loads`
   * is NULL, they are those of the latest solve or projection, and u must be its result.
   */
  schwarzmg_status schwarzmg_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                  const schwarzmg_loads *loads, const char *name, double *flux);

  /** Fills in, per direction, the integral of F - nu grad u divided by the volume of the box. */
  schwarzmg_status schwarzmg_mean_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                       const schwarzmg_loads *loads, double *flux);

  /** The largest |grad u| on the surface of "Solid 1" or the like, which must have a shape. */
  schwarzmg_status schwarzmg_largest_surface_gradient(const schwarzmg_solver *solver,
                                                      const schwarzmg_array *u, const char *name,
                                                      double *gradient);

#ifdef __cplusplus
}
#endif

#endif
