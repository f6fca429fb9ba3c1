#include "app/input/memory.h"

#include "base/free_memory.h"
#include "base/text.h"
#include "solvers/planning/memory_model.h"

namespace SchwarzMG::app
{

  Demand estimate_demand(const Input &input, const int n_ranks)
  {
    Demand demand;
    const std::array<BoundaryPart, 6> &walls = input.problem.boundary.geometry.walls;
    const bool has_open_walls =
      std::any_of(walls.begin(), walls.end(),
                  [](const BoundaryPart &wall) { return wall.type == WallType::open; });
    for (const Case &which : input.cases)
    {
      std::array<bool, 3> cyclic = {};
      for (int d = 0; d < input.dim; ++d)
        cyclic[d] = input.mesh.is_uniform(d) && input.problem.boundary.geometry.periodic_axes()[d];
      const ProblemSize size{
        input.dim,     input.mesh.n_cells(which.refinements), which.element.degree,
        n_ranks,       input.uses_triangulation(which),       cyclic,
        has_open_walls};
      demand.n_unknowns = std::max(demand.n_unknowns, size.n_unknowns());
      if (size.has_triangulation || size.n_unknowns() > 1e15)
        demand.n_numbered = std::max(demand.n_numbered, size.n_unknowns());
      const double vtu_piece =
        input.write_vtu ? 100 * std::min(size.n_unknowns(), 1e6 * n_ranks) : 0;
      // The study keeps a solution per direction, or has a second operator with its vectors.
      const double study = input.cell_problem ? 56 * size.n_unknowns() : 0;
      demand.bytes = std::max(
        {demand.bytes,
         estimate_memory(size, input.solver.settings, !input.problem.is_separable()) + study,
         32 * size.n_unknowns() + vtu_piece});
    }
    return demand;
  }

  void check_demand(const Demand &demand, const Communicator &communicator)
  {
    const double available = communicator.size() * communicator.min(free_bytes(communicator));
    const std::optional<std::string> overflow = index_overflow(demand.n_numbered);
    if (demand.bytes > available)
      throw ResourceError(text("Too little memory: ", demand.n_unknowns, " unknowns need about ",
                               bytes_text(demand.bytes), ", but ", bytes_text(available),
                               " are available. Use fewer Cells, a lower Degree or more machines.",
                               overflow ? " Besides, " + *overflow : ""));
    if (overflow)
      throw InvalidInput(*overflow);
  }

  double peak_memory(const Communicator &communicator)
  {
    return communicator.sum(peak_bytes());
  }
} // namespace SchwarzMG::app
