#pragma once

#include <schwarzmg/base/declarations.h>

#include <functional>
#include <string>

namespace SchwarzMG
{
  enum class Method
  {
    automatic,    ///< The fastest method for the problem. It may change during a solve.
    multigrid,    ///< Repeated V-cycles.
    multigrid_cg, ///< Inexact conjugate gradients, preconditioned by one V-cycle.
    direct,       ///< Fast diagonalization over whole axes. It needs a constant diffusivity.
    low_order_cg  ///< Conjugate gradients with AMG on the low-order twin. Slower, but robust.
  };

  /// The precision inside the V-cycle. With `automatic`, the recurrences of MG-CG may be in float
  /// too. The result, and the residual that ends a solve, are always in double.
  enum class Precision
  {
    automatic,
    full, ///< double
    mixed ///< float
  };

  /// How many node layers a subdomain takes from its neighbours.
  enum class Overlap
  {
    automatic, ///< Per level and direction, with whole axes where the cells are thin.
    nodes,     ///< overlap_nodes
    relative,  ///< Those within overlap_width times the cell's width.
    maximum    ///< Those within overlap_width times the longest edge in the mesh.
  };

  /// How the corrections of overlapping subdomains are blended.
  enum class Weight
  {
    quintic,
    cubic,
    linear,
    mean,
    top_hat
  };

  /// The solver of the degree-1 level.
  enum class CoarseSolver
  {
    automatic,
    cg,
    direct,
    amg
  };

  /// The V-cycle and its Schwarz smoother, as in the program's section Solver/Multigrid.
  struct MultigridSettings
  {
    Overlap overlap = Overlap::automatic;
    unsigned int overlap_nodes = 1;
    double overlap_width = 0.08;
    unsigned int minimum_overlap_nodes = 0;
    Weight weight = Weight::quintic;
    unsigned int pre_smoothing_steps = 1;
    unsigned int post_smoothing_steps = 1;
    unsigned int smoothing_growth = 1; ///< The factor on the steps of each coarser level.
    CoarseSolver coarse_solver = CoarseSolver::automatic;
  };

  /// What the solver can change to when its method is too slow.
  enum class Remedy
  {
    double_precision, ///< The same cycle, in double.
    low_order_cg      ///< The low-order twin. The solver keeps it until its diffusivity changes.
  };

  /// A change of course during a solve.
  struct Change
  {
    unsigned int iteration = 0; ///< The number of iterations before the change.
    Remedy to = Remedy::low_order_cg;
    std::string reason;
  };

  /// How to solve. The defaults suit nearly every problem.
  struct Settings
  {
    Method method = Method::automatic;
    double relative_tolerance = 1e-10; ///< Relative to ‖b‖, or to a larger first residual.
    double absolute_tolerance = 0;
    unsigned int maximum_iterations = 200;
    Precision precision = Precision::automatic;
    MultigridSettings multigrid;

    /// If set, called on every rank with each residual norm as soon as it is known.
    std::function<void(unsigned int iteration, double residual)> monitor;

    /// If set, called on every rank with each change of course as it is made.
    std::function<void(const Change &change)> change_monitor = nullptr;

    /// The threads per rank. With 0 the solver follows OMP_NUM_THREADS. If that is not set, the
    /// ranks of a machine share the cores that they may use.
    unsigned int threads = 0;

    /// Whether several threads may call the functions of the problem and its loads at once. If not,
    /// only the caller's thread calls them.
    bool thread_safe_functions = false;

    /// Throws InvalidInput if a value is out of range.
    void check() const;

    /**
     * Declares the program's section Solver in the handler's current subsection, with the present
     * values as defaults, and Problem/Constants for use in numbers. Parsing then writes into this
     * object, which must stay where it is until then. A bad value throws as it is parsed.
     */
    void add_parameters(dealii::ParameterHandler &handler);
  };
} // namespace SchwarzMG
