#include "app/input/memory.h"

#include "base/machine/free_memory.h"
#include "base/text.h"

namespace SchwarzMG::app
{
  namespace
  {
    /// Measured bytes.
    struct Footprints
    {
      static constexpr double per_cell_of_triangulation = 700;
      static constexpr double per_coarse_cell = 1500; ///< p4est has them all on every rank.
      static constexpr double per_vtu_point = 130;
      static constexpr double per_cell_with_error = 100;
      static constexpr double per_point_source = 1700; ///< With its entries in the cells nearby.
    };

    /// deal.II's two vectors, its cells, and p4est's coarse mesh.
    double bytes_of_triangulation(const ProblemSize &size)
    {
      std::array<double, 3> coarse = size.n_cells;
      while (std::all_of(coarse.begin(), coarse.begin() + size.dim,
                         [](const double n) { return std::fmod(n, 2) == 0; }))
        std::for_each(coarse.begin(), coarse.begin() + size.dim, [](double &n) { n /= 2; });
      return 16 * size.n_unknowns() + Footprints::per_cell_of_triangulation * size.n_all_cells() +
             Footprints::per_coarse_cell * coarse[0] * coarse[1] * coarse[2] * size.n_ranks;
    }

    /// Those that the output holds beside u. The flux is made from the gradient and ν.
    int count_derived_fields(const Input &input)
    {
      if (!input.write_vtu && !input.write_hdf5)
        return 0;
      if (input.shows(OutputField::flux))
        return 2 * input.dim + 1;
      return (input.shows(OutputField::gradient) ? input.dim : 0) +
             (input.shows(OutputField::diffusivity) ? 1 : 0);
    }
  } // namespace

  ProblemSize size_of_case(const Input &input, const Case &which, const int n_ranks)
  {
    const Geometry &geometry = input.problem.boundary.geometry;
    ProblemSize size{
      input.dim, input.mesh.n_cells(which.refinements), which.element.degree, n_ranks, {}};
    for (int d = 0; d < input.dim; ++d)
      size.is_uniform_and_periodic[d] = input.mesh.is_uniform(d) && geometry.periodic_axes()[d];
    size.has_open_walls =
      std::any_of(geometry.walls.begin(), geometry.walls.end(),
                  [](const BoundaryPart &wall) { return wall.type == WallType::open; });
    size.is_separable = input.problem.is_separable();
    size.domain_share = geometry.is_plain() && !input.problem.has_shapes() ? 1 : 0;
    size.method = input.solver.settings.method;
    size.coarse_solver = input.solver.settings.multigrid.coarse_solver;
    size.is_mixed = size.iterates_in_float = input.solver.settings.precision != Precision::full;
    return size;
  }

  double bytes_of_case(const Input &input, const Case &which, const ProblemSize &size,
                       const Loads *loads)
  {
    const MemoryNeed need = estimate_memory(size);
    const double field = 8 * size.n_entries(size.degree);
    const double kept = input.uses_triangulation(which) ? bytes_of_triangulation(size)
                        : input.keeps_u()               ? field
                                                        : 0;

    // A study keeps a solution per direction, or has a second operator with its vectors.
    double solving = need.of_vectors + need.of_method +
                     (loads != nullptr && loads->has_vector_loads() ? need.of_gradient : 0);
    if (input.cell_problem == CellProblem::periodic)
      solving += (size.dim + 1) * field + need.of_gradient + field * size.dim / (size.degree + 1);
    else if (input.cell_problem)
      solving += need.of_operator + need.of_vectors + 2 * field + need.of_gradient;
    else if (input.wants_capacitance)
      solving += 2 * field;

    const double n_shown = count_derived_fields(input);
    const double writing =
      input.write_vtu ? Footprints::per_vtu_point * std::min(size.n_unknowns(), 1e6 * size.n_ranks)
                      : 0;
    const double afterwards = std::max(
      {need.of_vectors + field, need.of_gradient + (2 + n_shown) * field,
       (1 + n_shown) * field + writing + Footprints::per_cell_with_error * size.n_all_cells()});

    // Point sources keep their singular part at the nodes, and its share of each field shown.
    const double n_points = loads != nullptr ? static_cast<double>(loads->n_points()) : 0,
                 singular = n_points > 0
                              ? (1 + n_shown) * field + Footprints::per_point_source * n_points
                              : 0;
    return need.of_operator + kept + singular + std::max(solving, afterwards);
  }

  Demand estimate_demand(const Input &input, const int n_ranks)
  {
    Demand demand;
    for (const Case &which : input.cases)
    {
      const ProblemSize size = size_of_case(input, which, n_ranks);
      demand.n_unknowns = std::max(demand.n_unknowns, size.n_unknowns());
      if (input.uses_triangulation(which) || size.n_unknowns() > 1e15)
        demand.n_numbered = std::max(demand.n_numbered, size.n_unknowns());
      demand.bytes = std::max(demand.bytes, bytes_of_case(input, which, size, nullptr));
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
