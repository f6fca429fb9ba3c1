#include "input/shapes/formula_shapes.h"

#include "input/syntax/bounds.h"
#include "input/syntax/quadric_form.h"
#include "input/syntax/shape_formula.h"

namespace SchwarzMG::internal
{
  namespace
  {
    LevelSet level_set_of(const Term &term, const std::string &name, const int dim)
    {
      if (const std::optional<Quadric> quadric = quadric_of(term))
        return *quadric;
      const std::vector<std::string> variables = {"x", "y", "z"};
      return {Sampler(std::make_shared<const Formula>(term.text(), Constants(), variables, name),
                      dim, Admissible::finite),
              FormulaBounds(term)};
    }

    ImplicitShape shape_of(const ShapeFormula &parts, const std::string &name, const int dim)
    {
      ImplicitShape shape{name, {}, parts.logic};
      for (const Term &term : parts.level_sets)
        shape.level_sets.push_back(level_set_of(term, name, dim));
      return shape;
    }

    void substitute(Term &term, const int d, const double value)
    {
      if (term.axis() == d)
        term.name = number_text(value);
      for (Term &argument : term.arguments)
        substitute(argument, d, value);
    }

    IntervalBox space_of_box(const Grid &grid)
    {
      const Index3 n = grid.n_cells();
      return space_of(grid, {{{0, n[0]}, {0, n[1]}, {0, n[2]}}});
    }

    /// Throws InvalidInput with the cause alone if it cannot be split.
    ImplicitShape support_of(const Term &term, const std::string &name, const Grid &grid)
    {
      // Steps are not split if they lie on cell faces, where there may be thousands.
      if (has_steps(term))
      {
        const Term level_set = {"-", {{"0.5"}, {"!=", {term, {"0"}}}}};
        ImplicitShape cells{
          name, {level_set_of(level_set, name, grid.dim)}, Logic::negative(0), true};
        if (cells.follows_faces(grid))
          return cells;
      }
      return shape_of(split_support(with_steps_as_cases(term, space_of_box(grid))), name, grid.dim);
    }
  } // namespace

  FormulaShapes::FormulaShapes(const Parameter &parameter, const Constants &constants,
                               const int dim)
    : parameter(&parameter), dim(dim),
      tree(parameter.parse_with([&] { return parse_tree(parameter.value, constants); }))
  {
    const bool is_long = leaf_of(parameter.path) == "Shape" || parameter.value.size() > 200;
    name = is_long ? parameter.origin.place + ": " + parameter.path : parameter.label();
  }

  Term FormulaShapes::on_wall(const Grid &grid, const std::optional<int> wall) const
  {
    Term term = tree;
    if (dim == 2)
      substitute(term, 2, 0);
    if (wall)
      substitute(term, *wall / 2, wall_position(grid, *wall));
    return term;
  }

  ImplicitShape FormulaShapes::shape() const
  {
    return parameter->parse_with([&] { return shape_of(split_shape(tree), name, dim); });
  }

  ImplicitShape FormulaShapes::support(const Grid &grid, const std::optional<int> wall) const
  {
    return parameter->parse_with([&] { return support_of(on_wall(grid, wall), name, grid); });
  }

  void FormulaShapes::add_zones(const Grid &grid, const Zone::Scope scope, const int wall,
                                std::vector<Zone> &zones) const
  {
    const Term term =
      on_wall(grid, scope == Zone::Scope::wall ? std::optional(wall) : std::nullopt);
    for (const Term &condition : conditions_in(term, space_of_box(grid)))
      try
      {
        ImplicitShape shape = support_of(condition, name, grid);
        if (!shape.follows_faces(grid))
          zones.push_back({std::move(shape), scope, wall});
      }
      catch (const InvalidInput &)
      {
        // It is read at the nodes, which warn if they do not resolve it.
      }
  }
} // namespace SchwarzMG::internal
