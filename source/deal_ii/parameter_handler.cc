#include "deal_ii/parameter_handler.h"

#include "base/text.h"
#include "input/element_input.h"
#include "input/mesh_input.h"
#include "input/problem_input.h"
#include "input/solver_input.h"

#include <deal.II/base/parameter_handler.h>

namespace SchwarzMG
{
  using namespace internal;

  void internal::declare_in(dealii::ParameterHandler &handler, const std::string &path,
                            const std::string &default_value, const std::string &documentation,
                            const std::function<void(const std::string &)> &action)
  {
    const std::vector<std::string> sections = split(section_of(path), '/');
    for (const std::string &section : sections)
      handler.enter_subsection(section);
    handler.declare_entry(leaf_of(path), default_value, dealii::Patterns::Anything(),
                          documentation);
    if (action)
    {
      const auto is_added = std::make_shared<bool>(false); // The handler tries an action at once.
      handler.add_action(leaf_of(path),
                         [=](const std::string &value)
                         {
                           if (*is_added)
                             action(value);
                         });
      *is_added = true;
    }
    for (std::size_t i = 0; i < sections.size(); ++i)
      handler.leave_subsection();
  }

  namespace
  {
    using Values = std::map<std::string, std::string>;

    /// It belongs to the Problem, and is not followed with the rest of its section.
    const std::string coordinates_path = "Mesh/Coordinates";

    /**
     * Declares the parameters whose paths start with one of `prefixes`, and Problem/Constants.
     * Keeps a copy of their values, and calls `update` with it whenever one of them changes.
     */
    void follow(dealii::ParameterHandler &handler, std::vector<std::string> prefixes,
                const Values &present, const std::function<void(const Parameters &)> &update)
    {
      const auto parameters = std::make_shared<Parameters>();
      for (const auto declare : {MeshInput::declare, ElementInput::declare, ProblemInput::declare,
                                 BoundaryInput::declare, SolverInput::declare})
        declare(*parameters);

      // A handler needs each section declared beforehand. With these, a file that has parts is
      // refused with the reason, and one whose parts are empty is read.
      constexpr int n_declared_parts = 16;
      for (int number = 1; number <= n_declared_parts; ++number)
        parameters->add_example_parts(std::to_string(number));
      for (const auto &[path, value] : present)
        parameters->set(section_of(path), leaf_of(path), value, {});

      prefixes.emplace_back("Problem/Constants");

      for (const Parameter &parameter : parameters->all())
        if (std::any_of(prefixes.begin(), prefixes.end(),
                        [&](const std::string &prefix)
                        {
                          return parameter.path.rfind(prefix, 0) == 0 &&
                                 (parameter.path != coordinates_path || prefix == coordinates_path);
                        }))
          declare_in(
            handler, parameter.path, parameter.value, parameter.documentation(),
            [=, path = parameter.path](const std::string &value)
            {
              parameters->set(section_of(path), leaf_of(path), value, {"ParameterHandler", {}});
              update(*parameters);
            });
    }

    /// Runs `task`. Its refusal may be mended by a line that is still to come, so it is only noted.
    void note_refusal(std::string &error, const std::function<void()> &task)
    {
      try
      {
        error.clear();
        task();
      }
      catch (const InvalidInput &refusal)
      {
        error = refusal.what();
      }
    }
  } // namespace

  void Settings::add_parameters(dealii::ParameterHandler &handler)
  {
    follow(handler, {"Solver/"}, SolverInput::values_of(*this),
           [this](const Parameters &parameters)
           {
             Settings parsed = SolverInput(parameters, constants_of(parameters)).settings;
             parsed.monitor = monitor;
             parsed.change_monitor = change_monitor;
             *this = parsed;
           });
  }

  void Element::add_parameters(dealii::ParameterHandler &handler)
  {
    follow(handler, {"Discretization/"},
           {{"Discretization/Degree", std::to_string(degree)},
            {"Discretization/Basis", name_of(basis_names, basis)}},
           [this](const Parameters &parameters)
           { *this = ElementInput(parameters, constants_of(parameters)).element; });
  }

  template <int dim>
  void Box<dim>::add_parameters(dealii::ParameterHandler &handler)
  {
    Values present;
    if (edges[0].empty())
      *this = Box(Grid(Box<3>::uniform({}, {1, 1, 1}, {8, 8, 8})).box<dim>());
    else
    {
      check();
      std::vector<std::string> lower, upper, counts;
      for (const std::vector<double> &axis : edges)
      {
        lower.push_back(number_text(axis.front()));
        upper.push_back(number_text(axis.back()));
        counts.push_back(std::to_string(axis.size() - 1));
      }
      present = {{"Mesh/Lower corner", join(lower, ", ")},
                 {"Mesh/Upper corner", join(upper, ", ")},
                 {"Mesh/Cells", join(counts, ", ")}};
    }
    follow(handler, {"Mesh/", "Problem/Diffusivity file"}, present,
           [this](const Parameters &parameters)
           {
             const auto &all = parameters.all();
             if (std::any_of(all.begin(), all.end(),
                             [](const Parameter &parameter) {
                               return section_of(parameter.path) == "Mesh" && parameter.is_given();
                             }))
               note_refusal(parameter_error,
                            [&]
                            {
                              edges = MeshInput(parameters, constants_of(parameters), dim)
                                        .grid(0)
                                        .template box<dim>()
                                        .edges;
                            });
           });
  }

  template <int dim>
  void Problem<dim>::add_parameters(dealii::ParameterHandler &handler)
  {
    // A condition that all walls share is the default of the section, and others are their walls'.
    Values present = {{"Problem/Reaction", number_text(reaction)},
                      {"Discretization/Penalty factor", number_text(penalty_factor)},
                      {coordinates_path, name_of(coordinate_names, coordinates)}};
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const std::string section = wall == 0 ? "Boundary" : "Boundary/" + wall_name(wall);
      if (wall == 0 || walls[wall].type != walls[0].type)
        present[section + "/Type"] = name_of(wall_type_names, walls[wall].type);
      if (wall == 0 || walls[wall].robin_coefficient != walls[0].robin_coefficient)
        present[section + "/Robin coefficient"] = number_text(walls[wall].robin_coefficient);
    }
    const auto read = [this](const Parameters &parameters)
    {
      const Constants constants = constants_of(parameters);
      const BoundaryInput boundary(parameters, constants, dim, false);
      if (!boundary.geometry.patches.empty() || !boundary.geometry.solids.empty())
        throw InvalidInput(
          "The parameters have solids, patches or a Domain, which a Problem cannot "
          "hold. Use boundary_conditions, or an ArraySolver.");
      if (!BodyInput::parse_all(parameters, "Problem/Material", constants, dim).empty())
        throw InvalidInput("The section Problem has materials, whose formulas a Problem cannot "
                           "hold. Set Problem::materials in the program.");
      for (int wall = 0; wall < 2 * dim; ++wall)
        if (!boundary.geometry.walls[wall].is_plain() &&
            variable_robin_coefficient[wall] == nullptr)
          throw InvalidInput(boundary.geometry.walls[wall].robin_coefficient.name() +
                             ": Give a number, or set variable_robin_coefficient first.");
      std::copy_n(boundary.geometry.plain_walls().begin(), 2 * dim, walls.begin());
      if (variable_reaction == nullptr)
        reaction = parameters["Problem/Reaction"].number(constants);
      coordinates = parameters[coordinates_path].choice(coordinate_names);
      penalty_factor = parameters["Discretization/Penalty factor"].number(constants);
    };
    follow(
      handler,
      {"Discretization/Penalty factor", coordinates_path, "Mesh/Domain", "Problem/", "Boundary/"},
      present,
      [this, read](const Parameters &parameters)
      { note_refusal(parameter_error, [&] { read(parameters); }); });
  }

  template void Box<2>::add_parameters(dealii::ParameterHandler &);
  template void Box<3>::add_parameters(dealii::ParameterHandler &);
  template void Problem<2>::add_parameters(dealii::ParameterHandler &);
  template void Problem<3>::add_parameters(dealii::ParameterHandler &);
} // namespace SchwarzMG
