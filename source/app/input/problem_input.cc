#include "app/input/problem_input.h"

#include "app/input/paper_model.h"
#include "base/text.h"
#include "io/field_file.h"

#include <cmath>

namespace SchwarzMG::app
{
  using namespace internal;

  namespace
  {
    enum class Model
    {
      formula,
      paper
    };

    const Names<Model> model_names = {{Model::formula, "formula"}, {Model::paper, "paper"}};
    const Names<WallType> wall_type_names = {{WallType::periodic, "periodic"},
                                             {WallType::dirichlet, "Dirichlet"},
                                             {WallType::neumann, "Neumann"},
                                             {WallType::robin, "Robin"}};

    /// A constant that is not admissible stays a function, so that its message names a point too.
    Term parse_term(const Parameter &parameter, const Constants &constants,
                    const Admissible admissible = Admissible::finite)
    {
      const auto formula = parameter.parse_with(
        [&]
        {
          return std::make_shared<const Formula>(
            parameter.value, constants, std::vector<std::string>{"x", "y", "z"}, parameter.label());
        });
      if (formula->is_constant() && is_admissible((*formula)(), admissible))
        return {(*formula)(), nullptr};
      return {0, formula};
    }

    bool equals(const Term &term, const double value)
    {
      return !term.function && term.constant == value;
    }

    /// The wall's own parameter if it is set, else the one for all walls.
    const Parameter &wall_parameter(const Parameters &parameters, const int wall,
                                    const std::string &name)
    {
      const Parameter &own = parameters["Boundary/" + wall_name(wall) + "/" + name];
      return own.value.empty() ? parameters["Boundary/" + name] : own;
    }

    double non_negative(const Parameter &parameter, const Constants &constants)
    {
      const double value = parameter.number(constants);
      if (value < 0)
        parameter.refuse("A negative value makes the problem indefinite. Use 0 or more.");
      return value;
    }
  } // namespace

  Sampler Term::sampler(const int dim, const Admissible admissible) const
  {
    return function ? Sampler(function, dim, admissible) : Sampler(constant, "", dim, admissible);
  }

  void ProblemInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Problem/Model", "formula", model_names,
      "Where f comes from. The model paper has the u and f of Stiller's experiments, and gives "
      "each wall whose Value is 0 the data of that u.");
    parameters.declare("Problem/Constants", "",
                       "Names for use in any formula or number, such as k=2*pi, a=k/3.");
    parameters.declare("Problem/Source", "0", "A formula for f.");
    parameters
      .declare(
        "Problem/Source file", "",
        "An HDF5 field for f, laid out as solution.h5, on a rectilinear grid that covers the box.")
      .is_input_file = true;
    parameters.declare("Problem/Diffusivity", "1",
                       "A formula for the coefficient nu > 0. It may jump at cell faces.");
    parameters
      .declare("Problem/Diffusivity file", "", "An HDF5 field for nu, like the Source file.")
      .is_input_file = true;
    parameters.declare("Problem/Reaction", "0",
                       "The constant lambda >= 0 in -div(nu grad u) + lambda u = f.");
    parameters.declare("Problem/Exact solution", "",
                       "A formula for u. If it is given, errors are reported.");

    parameters.declare_choice(
      "Boundary/Type", "Dirichlet", wall_type_names,
      "The condition on every wall: u = g for Dirichlet, nu du/dn = g for Neumann, and nu du/dn + "
      "alpha u = g for Robin, with the outer normal n.");
    parameters.declare("Boundary/Value", "0", "A formula for g.");
    parameters.declare("Boundary/Robin coefficient", "1", "The constant alpha >= 0.");
    for (int wall = 0; wall < 6; ++wall)
    {
      const std::string section = "Boundary/" + wall_name(wall);
      parameters.declare_choice(section + "/Type", "", wall_type_names,
                                "If set, the Type of this wall.");
      parameters.declare(section + "/Value", "", "If set, the Value on this wall.");
      parameters.declare(section + "/Robin coefficient", "",
                         "If set, the Robin coefficient of this wall.");
    }
  }

  ProblemInput::ProblemInput(const Parameters &parameters, const Constants &constants,
                             const int dim)
    : reaction(non_negative(parameters["Problem/Reaction"], constants)), parameters(parameters),
      dim(dim)
  {
    formulas.source = parse_term(parameters["Problem/Source"], constants);
    formulas.diffusivity =
      parse_term(parameters["Problem/Diffusivity"], constants, Admissible::positive);
    if (const Parameter &exact = parameters["Problem/Exact solution"]; !exact.value.empty())
      formulas.exact = parse_term(exact, constants);
    if (has_source_file() && !equals(formulas.source, 0))
      parameters["Problem/Source file"].refuse("Source is set too. Remove one of them.");
    if (const Parameter &file = parameters["Problem/Diffusivity file"];
        !file.value.empty() && !equals(formulas.diffusivity, 1))
      file.refuse("Diffusivity is set too. Remove one of them.");

    for (int wall = 0; wall < 2 * dim; ++wall)
      parse_wall(wall, constants);
    for (int wall = 0; wall < 2 * dim; ++wall)
      if (walls[wall].type == WallType::periodic && walls[wall ^ 1].type != WallType::periodic)
        wall_parameter(parameters, wall, "Type")
          .refuse(text("The wall ", wall_name(wall), " is periodic, but ", wall_name(wall ^ 1),
                       " is not. Make both periodic or neither."));

    if (parameters["Problem/Model"].choice(model_names) == Model::paper)
      use_paper_model();
  }

  void ProblemInput::parse_wall(const int wall, const Constants &constants)
  {
    walls[wall] = {wall_parameter(parameters, wall, "Type").choice(wall_type_names),
                   non_negative(wall_parameter(parameters, wall, "Robin coefficient"), constants)};
    formulas.wall_values[wall] = parse_term(wall_parameter(parameters, wall, "Value"), constants);
  }

  void ProblemInput::use_paper_model()
  {
    if (!equals(formulas.source, 0) || has_source_file() || formulas.exact || nu_may_vary())
      parameters["Problem/Model"].refuse(
        "This model brings its own source and exact solution, for a constant positive diffusivity. "
        "Remove those that are set, or use Model = formula.");

    const double nu = formulas.diffusivity.constant;
    const auto term = [this](const double a, const std::array<double, 3> &b, const double c) {
      return Term{0, std::make_shared<PaperFunction>(dim, a, b, c)};
    };
    formulas.exact = term(1, {}, 0);
    formulas.source = term(reaction, {}, -nu);
    for (int wall = 0; wall < 2 * dim; ++wall)
      if (equals(formulas.wall_values[wall], 0))
      {
        std::array<double, 3> flux = {};
        flux[wall / 2] = wall % 2 == 0 ? -nu : nu;
        const auto &[type, alpha] = walls[wall];
        formulas.wall_values[wall] = type == WallType::dirichlet
                                       ? *formulas.exact
                                       : term(type == WallType::robin ? alpha : 0, flux, 0);
      }
  }

  bool ProblemInput::nu_may_vary() const
  {
    return formulas.diffusivity.function || !parameters["Problem/Diffusivity file"].value.empty();
  }

  Terms ProblemInput::terms(const Grid &grid, const Element &element) const
  {
    Terms result = formulas;
    for (const auto &[path, term] : {std::pair{"Problem/Source file", &result.source},
                                     std::pair{"Problem/Diffusivity file", &result.diffusivity}})
      if (const Parameter &file = parameters[path]; !file.value.empty())
        term->function = std::make_shared<FieldFile>(
          file.value, text(file.origin.place, ": The ", leaf_of(path)), grid, element);
    return result;
  }
} // namespace SchwarzMG::app
