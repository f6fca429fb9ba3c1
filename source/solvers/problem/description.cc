#include "solvers/problem/description.h"

#include "base/text.h"

namespace SchwarzMG
{
  using namespace internal;

  void Element::check() const
  {
    if (degree < 1 || degree > max_degree)
      throw InvalidInput(
        text("Degree = ", degree, " is not available. Use a degree from 1 to ", max_degree, "."));
  }

  std::vector<CellSelection>
  internal::selections_of(const std::vector<MaterialDescription> &materials)
  {
    std::vector<CellSelection> selections;
    selections.reserve(materials.size());
    for (const MaterialDescription &material : materials)
      selections.push_back(material.cells);
    return selections;
  }

  void internal::check_penalty_factor(const double factor)
  {
    if (!std::isfinite(factor) || factor <= 1)
      throw InvalidInput(
        text("Penalty factor = ", factor, " is not stable. Use a number greater than 1."),
        Argument::penalty_factor);
  }

  ProblemDescription::ProblemDescription(Grid its_grid, const Element &element,
                                         Geometry its_geometry, const double penalty_factor)
    : grid(std::move(its_grid)), element(element), geometry(std::move(its_geometry)),
      penalty_factor(penalty_factor), diffusivity{{1., "", grid.dim, Admissible::positive}}
  {
    element.check();
    check_penalty_factor(penalty_factor);
    geometry.assign_roles(grid);
    geometry.check(grid.dim);
    grid.periodic = geometry.periodic_axes();
  }

  template <int dim>
  void Problem<dim>::check() const
  {
    if (!parameter_error.empty())
      throw InvalidInput(parameter_error);
    const auto check_number = [](const double value, const std::string &name,
                                 const std::string &place, const Argument argument)
    {
      if (!is_admissible(value, Admissible::non_negative))
        throw InvalidInput(text(name, " = ", value, place,
                                " is not allowed. Use a finite number that is 0 or positive."),
                           argument);
    };
    const auto check_alpha = [&](const Wall &wall, const std::string &place)
    {
      if (wall.type == WallType::robin)
        check_number(wall.robin_coefficient, "Robin coefficient", place,
                     Argument::robin_coefficient);
    };
    for (const auto &[id, wall] : boundary_conditions)
      check_alpha(wall, text(" on the boundary id ", id));
    check_number(reaction, "Reaction", "", Argument::reaction);
    check_penalty_factor(penalty_factor);
    Geometry geometry;
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      check_alpha(walls[wall], " on the wall " + wall_name(wall));
      geometry.set_wall(wall, walls[wall].type, {});
    }
    geometry.check(dim);
  }

  template struct Problem<2>;
  template struct Problem<3>;
} // namespace SchwarzMG
