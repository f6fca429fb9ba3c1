#include "input/solver_input.h"

#include "base/strings.h"
#include "base/threads.h"

#include <limits>

namespace SchwarzMG::internal
{
  const Names<Outcome> outcome_names = {{Outcome::converged, "converged"},
                                        {Outcome::round_off_floor, "round-off floor"},
                                        {Outcome::iteration_limit, "iteration limit"},
                                        {Outcome::stalled, "stalled"},
                                        {Outcome::diverged, "diverged"},
                                        {Outcome::ill_conditioned, "ill-conditioned"}};
  const Names<Method> method_names = {{Method::automatic, "auto"},
                                      {Method::multigrid, "MG"},
                                      {Method::multigrid_cg, "MG-CG"},
                                      {Method::direct, "direct"},
                                      {Method::low_order_cg, "LOR-CG"}};
  const Names<Remedy> remedy_names = {{Remedy::double_precision, "double"},
                                      {Remedy::low_order_cg, "LOR-CG"}};
  const Names<Precision> precision_names = {
    {Precision::automatic, "auto"}, {Precision::full, "double"}, {Precision::mixed, "mixed"}};
  const Names<CoarseSolver> coarse_solver_names = {{CoarseSolver::automatic, "auto"},
                                                   {CoarseSolver::cg, "CG"},
                                                   {CoarseSolver::direct, "direct"},
                                                   {CoarseSolver::amg, "AMG"}};

  namespace
  {
    const Names<InitialGuess> guess_names = {{InitialGuess::zero, "zero"},
                                             {InitialGuess::random, "random"}};
    const Names<Overlap> overlap_names = {{Overlap::automatic, "auto"},
                                          {Overlap::nodes, "nodes"},
                                          {Overlap::relative, "relative"},
                                          {Overlap::maximum, "maximum"}};
    const Names<Weight> weight_names = {{Weight::quintic, "quintic"},
                                        {Weight::cubic, "cubic"},
                                        {Weight::linear, "linear"},
                                        {Weight::mean, "mean"},
                                        {Weight::top_hat, "top hat"}};

    constexpr unsigned int no_limit = std::numeric_limits<unsigned int>::max();
  } // namespace

  void SolverInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Solver/Method", "auto", method_names,
      "MG repeats V-cycles, MG-CG accelerates them, and direct diagonalizes whole axes, which "
      "needs a constant diffusivity. LOR-CG is conjugate gradients with AMG on the low-order twin, "
      "which is slower but solves any problem. With auto, a cost model picks direct or MG-CG, and "
      "goes over to LOR-CG where that is faster.");
    parameters.declare(
      "Solver/Relative tolerance", "1e-10",
      "The residual to reach, relative to the larger of the right-hand side and the first "
      "residual. With a variable diffusivity it must also hold after dividing by nu. The estimated "
      "error of u must be small too.");
    parameters.declare("Solver/Absolute tolerance", "0", "A residual that is enough in any case.");
    parameters.declare("Solver/Maximum iterations", "200",
                       "A run that needs more ends with exit status 1. Where open walls take a "
                       "rough solve in each step, each of those may take so many.");
    parameters.declare_choice(
      "Solver/Initial guess", "zero", guess_names,
      "A random guess is uniform in [-1, 1], and the same on any number of ranks.");
    parameters
      .declare("Solver/Initial guess file", "",
               "A field to start from, such as the solution.h5 of any mesh and degree on this box.")
      .is_input_file = true;
    parameters.declare("Solver/Random seed", "1", "The seed of the random guess.");
    parameters.declare_choice(
      "Solver/Precision", "auto", precision_names,
      "With mixed, the cycle runs in float inside an outer iteration in double. With auto it does "
      "so unless float falls short. The methods direct and LOR-CG always use double.");
    parameters.declare("Solver/Threads", "auto",
                       "The threads of each rank. With auto they follow OMP_NUM_THREADS, or else "
                       "share the cores that the process may use among the ranks of its machine.");

    parameters.declare_choice(
      "Solver/Multigrid/Overlap", "auto", overlap_names,
      "How far a subdomain reaches into its neighbours: by Overlap nodes, by Overlap width "
      "relative to the cell, or by that width relative to the maximum edge in the mesh. With auto, "
      "overlap and degrees are chosen per level and direction.");
    parameters.declare("Solver/Multigrid/Overlap nodes", "1",
                       "The node layers for Overlap = nodes.");
    parameters.declare("Solver/Multigrid/Overlap width", "0.08",
                       "The fraction for Overlap = relative and maximum.");
    parameters.declare("Solver/Multigrid/Minimum overlap nodes", "0",
                       "A lower bound on the layers of every level. Not used by auto.");
    parameters.declare_choice("Solver/Multigrid/Weight", "quintic", weight_names,
                              "How the corrections of overlapping subdomains are blended.");
    parameters.declare("Solver/Multigrid/Pre-smoothing steps", "1",
                       "The steps on the finest level before the coarse correction.");
    parameters.declare("Solver/Multigrid/Post-smoothing steps", "1",
                       "The steps on the finest level after it.");
    parameters.declare(
      "Solver/Multigrid/Smoothing growth", "1",
      "The factor on the number of steps from each level to the next coarser one.");
    parameters.declare_choice("Solver/Multigrid/Coarse solver", "auto", coarse_solver_names,
                              "The solver of the degree-1 level. With auto it is direct, or AMG if "
                              "the diffusivity varies or the level is large.");
  }

  std::map<std::string, std::string> SolverInput::values_of(const Settings &settings)
  {
    const MultigridSettings &multigrid = settings.multigrid;
    return {
      {"Solver/Method", name_of(method_names, settings.method)},
      {"Solver/Relative tolerance", number_text(settings.relative_tolerance)},
      {"Solver/Absolute tolerance", number_text(settings.absolute_tolerance)},
      {"Solver/Maximum iterations", std::to_string(settings.maximum_iterations)},
      {"Solver/Precision", name_of(precision_names, settings.precision)},
      {"Solver/Threads", settings.threads == 0 ? "auto" : std::to_string(settings.threads)},
      {"Solver/Multigrid/Overlap", name_of(overlap_names, multigrid.overlap)},
      {"Solver/Multigrid/Overlap nodes", std::to_string(multigrid.overlap_nodes)},
      {"Solver/Multigrid/Overlap width", number_text(multigrid.overlap_width)},
      {"Solver/Multigrid/Minimum overlap nodes", std::to_string(multigrid.minimum_overlap_nodes)},
      {"Solver/Multigrid/Weight", name_of(weight_names, multigrid.weight)},
      {"Solver/Multigrid/Pre-smoothing steps", std::to_string(multigrid.pre_smoothing_steps)},
      {"Solver/Multigrid/Post-smoothing steps", std::to_string(multigrid.post_smoothing_steps)},
      {"Solver/Multigrid/Smoothing growth", std::to_string(multigrid.smoothing_growth)},
      {"Solver/Multigrid/Coarse solver", name_of(coarse_solver_names, multigrid.coarse_solver)}};
  }

  SolverInput::SolverInput(const Parameters &parameters, const Constants &constants)
    : initial_guess(parameters["Solver/Initial guess"].choice(guess_names)),
      random_seed(parameters["Solver/Random seed"].integer(constants, 0, no_limit))
  {
    // Checking after each value lets a refusal name the line that is to blame.
    const auto set = [&](auto &target, const std::string &name)
    {
      const Parameter &parameter = parameters["Solver/" + name];
      if constexpr (std::is_same_v<decltype(target), double &>)
        target = parameter.number(constants);
      else
        target = parameter.integer(constants, 0, no_limit);
      parameter.parse_with([this] { settings.check(); });
    };
    MultigridSettings &multigrid = settings.multigrid;
    set(settings.relative_tolerance, "Relative tolerance");
    set(settings.absolute_tolerance, "Absolute tolerance");
    set(settings.maximum_iterations, "Maximum iterations");
    set(multigrid.overlap_nodes, "Multigrid/Overlap nodes");
    set(multigrid.overlap_width, "Multigrid/Overlap width");
    set(multigrid.minimum_overlap_nodes, "Multigrid/Minimum overlap nodes");
    set(multigrid.pre_smoothing_steps, "Multigrid/Pre-smoothing steps");
    set(multigrid.post_smoothing_steps, "Multigrid/Post-smoothing steps");
    set(multigrid.smoothing_growth, "Multigrid/Smoothing growth");

    if (const Parameter &threads = parameters["Solver/Threads"]; fold(threads.value) != "auto")
      settings.threads = threads.integer(constants, 1, most_threads);
    settings.method = parameters["Solver/Method"].choice(method_names);
    settings.precision = parameters["Solver/Precision"].choice(precision_names);
    multigrid.overlap = parameters["Solver/Multigrid/Overlap"].choice(overlap_names);
    multigrid.weight = parameters["Solver/Multigrid/Weight"].choice(weight_names);
    multigrid.coarse_solver =
      parameters["Solver/Multigrid/Coarse solver"].choice(coarse_solver_names);
    if (const Parameter &file = parameters["Solver/Initial guess file"];
        !file.value.empty() && initial_guess != InitialGuess::zero)
      file.refuse("Initial guess is set too. Remove one of them.");
  }
} // namespace SchwarzMG::internal
