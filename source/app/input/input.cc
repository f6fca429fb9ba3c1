#include "app/input/input.h"

#include "base/text.h"

namespace SchwarzMG::app
{
  using namespace internal;

  const Names<Basis> basis_names = {{Basis::gauss_lobatto, "GLL"}, {Basis::gauss, "GL"}};

  namespace
  {
    Constants constants_of(const Parameter &parameter)
    {
      return parameter.parse_with([&] { return parse_constants(parameter.value); });
    }

    std::vector<Case> parse_cases(const Parameters &parameters, const Constants &constants)
    {
      const unsigned int degree =
        parameters["Discretization/Degree"].integer(constants, 1, max_degree);
      const unsigned int refinements = parameters["Study/Refinements"].integer(constants, 0, 30);
      std::vector<unsigned int> degrees =
        parameters["Study/Degrees"].integers(constants, 1, max_degree);
      if (degrees.empty())
        degrees.push_back(degree);

      std::vector<Case> cases;
      for (const unsigned int p : degrees)
        for (unsigned int r = 0; r <= refinements; ++r)
          cases.push_back({r, {p, parameters["Discretization/Basis"].choice(basis_names)}});
      return cases;
    }

    void parse_formats(const Parameter &parameter, Input &input)
    {
      std::string list = fold(parameter.value);
      std::replace(list.begin(), list.end(), ',', ' ');
      const std::vector<std::string> formats = split(fold(list), ' ');
      for (const std::string &format : formats)
        if (format == "vtu")
          input.write_vtu = true;
        else if (format == "hdf5")
          input.write_hdf5 = true;
        else if (format != "none")
          parameter.refuse(text("There is no format ", quote(format), ". Did you mean \"",
                                nearest(format, {"vtu", "hdf5", "none"}),
                                "\"? Use any of vtu and hdf5, or none."));
        else if (formats.size() > 1)
          parameter.refuse("\"none\" must stand alone.");
    }

    std::vector<Position> parse_points(const Parameter &parameter, const Constants &constants,
                                       const int dim)
    {
      std::vector<Position> points;
      for (const std::string &point : split(parameter.value, ';'))
      {
        const std::vector<double> numbers = parameter.numbers(point, constants);
        if (length(numbers) != dim)
          parameter.refuse(text("The point ", quote(trim(point)), " needs ", dim,
                                " coordinates. Separate them by commas and the points by "
                                "semicolons, and write 0.5, not 0,5."));
        std::copy(numbers.begin(), numbers.end(), points.emplace_back().begin());
      }
      return points;
    }
  } // namespace

  Parameters declare_parameters()
  {
    Parameters parameters;
    parameters.declare("Dimension", "3", "2 or 3.");
    parameters.declare(
      "Output directory", "output",
      "Where the results go, relative to the working directory. It is created if it is absent.");
    MeshInput::declare(parameters);
    parameters.declare("Discretization/Degree", "8",
                       text("The polynomial degree P, from 1 to ", max_degree, "."));
    parameters.declare_choice("Discretization/Basis", "GLL", basis_names,
                              "Gauss-Lobatto or Gauss nodes. They are also the quadrature points.");
    parameters.declare(
      "Discretization/Penalty factor", "2",
      "The c > 1 of the penalty c P(P+1)/(2h). At 1 the method loses its stability.");
    ProblemInput::declare(parameters);
    SolverInput::declare(parameters);
    parameters.declare("Study/Refinements", "0",
                       "Solve again this many times on halved cells, and print a convergence "
                       "table. A graded axis is halved in s.");
    parameters.declare(
      "Study/Degrees", "",
      "Solve at each of these degrees in place of Degree, and print a convergence table.");
    parameters.declare("Output/Formats", "vtu", "Any of vtu and hdf5, or none.");
    parameters.declare("Output/Probe points", "",
                       "Points at which u is reported, as x, y, z; x, y, z.");
    return parameters;
  }

  Input::Input(const Parameters &parameters)
    : parameters(parameters), dim(static_cast<int>(parameters["Dimension"].integer({}, 2, 3))),
      constants(constants_of(parameters["Problem/Constants"])), mesh(parameters, constants, dim),
      problem(parameters, constants, dim), solver(parameters, constants),
      penalty_factor(parameters["Discretization/Penalty factor"].number(constants)),
      cases(parse_cases(parameters, constants)),
      is_study(cases.size() > 1 || !parameters["Study/Degrees"].value.empty()),
      output_directory(parameters["Output directory"].value),
      probe_points(parse_points(parameters["Output/Probe points"], constants, dim))
  {
    if (penalty_factor <= 1)
      parameters["Discretization/Penalty factor"].refuse(
        "The method is stable only for a number greater than 1.");
    if (output_directory.empty())
      parameters["Output directory"].refuse(
        "Name a directory, or \".\" for the working directory.");
    parse_formats(parameters["Output/Formats"], *this);
  }

  Grid Input::grid(const Case &which) const
  {
    Grid result = mesh.grid(which.refinements);
    for (int d = 0; d < dim; ++d)
      result.periodic[d] = problem.walls[2 * d].type == WallType::periodic;
    for (const Position &point : probe_points)
      parameters["Output/Probe points"].parse_with([&] { check_inside(result, point); });
    return result;
  }
} // namespace SchwarzMG::app
