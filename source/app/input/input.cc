#include "app/input/input.h"

#include "app/input/study_input.h"
#include "base/text.h"
#include "input/idle_parameters.h"
#include "postprocess/probes.h"
#include "studies/capacitance.h"
#include "studies/effective_diffusivity.h"

namespace SchwarzMG::app
{

  namespace
  {
    enum class Format
    {
      vtu,
      hdf5,
      none
    };

    const Names<Format> format_names = {
      {Format::vtu, "vtu"}, {Format::hdf5, "hdf5"}, {Format::none, "none"}};
    const Names<bool> truth_names = {{true, "true"}, {false, "false"}};

    const Names<OutputField> field_names = {{OutputField::u, "u"},
                                            {OutputField::gradient, "gradient"},
                                            {OutputField::flux, "flux"},
                                            {OutputField::diffusivity, "diffusivity"}};

    std::vector<Case> parse_cases(const Parameters &parameters, const Constants &constants,
                                  const Element &element)
    {
      const unsigned int refinements = parameters["Study/Refinements"].integer(constants, 0, 30);
      std::vector<unsigned int> degrees =
        parameters["Study/Degrees"].integers(constants, 1, max_degree);
      if (degrees.empty())
        degrees.push_back(element.degree);

      std::vector<Case> cases;
      for (const unsigned int p : degrees)
        for (unsigned int r = 0; r <= refinements; ++r)
          cases.push_back({r, {p, element.basis}});
      return cases;
    }

    /// Reads a list of names, separated by commas or spaces. Messages call each a `noun`.
    template <typename Enum>
    std::vector<Enum> parse_choices(const Parameter &parameter, const Names<Enum> &names,
                                    const std::string &noun)
    {
      std::vector<std::string> known;
      for (const auto &entry : names)
        known.push_back(entry.second);
      std::string list = parameter.value;
      std::replace(list.begin(), list.end(), ',', ' ');

      std::vector<Enum> chosen;
      for (const std::string &word : split(fold(list), ' '))
      {
        const auto found = std::find(known.begin(), known.end(), word);
        if (found == known.end())
          parameter.refuse(text("There is no ", noun, " ", quote(word), ". Did you mean \"",
                                nearest(word, known), "\"? The choices are ", join(known, ", "),
                                "."));
        chosen.push_back(names[found - known.begin()].first);
      }
      return chosen;
    }

    std::vector<Position> parse_points(const Parameter &parameter, const Constants &constants,
                                       const int dim)
    {
      std::vector<Position> points;
      for (const std::string &point : split(parameter.value, ';'))
        points.push_back(parse_point(parameter, point, constants, dim));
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
    ElementInput::declare(parameters);
    ProblemInput::declare(parameters);
    BoundaryInput::declare(parameters);
    SolverInput::declare(parameters);
    parameters.declare("Study/Refinements", "0",
                       "Solve again this many times on halved cells, and print a convergence "
                       "table. A graded axis is halved in s.");
    parameters.declare(
      "Study/Degrees", "",
      "Solve at each of these degrees in place of Degree, and print a convergence table.");
    parameters.declare_choice("Study/Capacitance", "false", truth_names,
                              "Set each Dirichlet solid and patch to 1 in turn, with all other "
                              "data 0, and report the matrix of their fluxes. If the problem has "
                              "no data of its own, the field is that of the first.");
    declare_cell_problem(parameters);
    parameters.declare("Output/Formats", "vtu", "Any of vtu and hdf5, or none.");
    parameters.declare("Output/Fields", "u",
                       "Any of u, gradient, flux, which is F - nu grad u, and diffusivity. "
                       "solution.h5 always has u.");
    parameters.declare("Output/Probe points", "",
                       "Points at which u and its gradient are reported, as x, y, z; x, y, z.");
    return parameters;
  }

  Input::Input(const Parameters &parameters)
    : parameters(parameters), dim(static_cast<int>(parameters["Dimension"].integer({}, 2, 3))),
      constants(constants_of(parameters)), mesh(parameters, constants, dim),
      problem(parameters, constants, dim, mesh.has_axis()), solver(parameters, constants),
      discretization(parameters, constants),
      guess_file(open_field(parameters["Solver/Initial guess file"], dim)),
      cases(parse_cases(parameters, constants, discretization.element)),
      is_study(cases.size() > 1 || !parameters["Study/Degrees"].value.empty()),
      wants_capacitance(parameters["Study/Capacitance"].choice(truth_names)),
      cell_problem(cell_problem_of(parameters)),
      output_directory(parameters["Output directory"].value),
      fields(parse_choices(parameters["Output/Fields"], field_names, "field")),
      probe_points(parse_points(parameters["Output/Probe points"], constants, dim))
  {
    if (output_directory.empty())
      parameters["Output directory"].refuse(
        "Name a directory, or \".\" for the working directory.");

    if (fields.empty())
      parameters["Output/Fields"].refuse("Name a field. To write none, set Formats = none.");
    const std::vector<Format> formats =
      parse_choices(parameters["Output/Formats"], format_names, "format");
    write_vtu = std::count(formats.begin(), formats.end(), Format::vtu) > 0;
    write_hdf5 = std::count(formats.begin(), formats.end(), Format::hdf5) > 0;
    if (formats.size() > 1 && std::count(formats.begin(), formats.end(), Format::none) > 0)
      parameters["Output/Formats"].refuse("\"none\" must stand alone.");
  }

  void Input::check_against(const FineOperator &fine) const
  {
    const BrickMesh &on = fine.mesh;
    if (const Parameter &choice = parameters["Mesh/Triangulation"];
        choice.value == "p4est" && on.domain.contents.has_shapes())
      choice.refuse(
        "The vectors of a triangulation cannot hold the cut cells of a Shape. Use auto.");
    if (cell_problem)
      parameters["Study/Effective diffusivity"].parse_with(
        [&] { check_cell_problem(fine, *cell_problem); });
    if (wants_capacitance)
      parameters["Study/Capacitance"].parse_with([&] { check_electrodes(on); });
    parameters["Output/Probe points"].parse_with(
      [&] { internal::check_probes(on.domain, probe_points); });
  }

  std::vector<std::string> Input::warnings() const
  {
    std::vector<std::string> result = idle_parameter_warnings(parameters, dim);
    const Parameter &degree = parameters["Discretization/Degree"];
    if (degree.is_changed() && parameters["Study/Degrees"].is_changed())
      result.push_back(degree.label() + " has no effect, because Study/Degrees takes its place.");

    // To switch off the output of a file from the command line is no oversight.
    const Parameter &shown = parameters["Output/Fields"];
    const auto source_of = [](const Parameter &parameter)
    { return parameter.origin.place.substr(0, parameter.origin.place.rfind(", line")); };
    if (shown.is_changed() && !write_vtu && !write_hdf5 &&
        source_of(shown) == source_of(parameters["Output/Formats"]))
      result.push_back(shown.label() + " has no effect, because Formats is none.");
    return result;
  }

  PosedCase Input::pose(const Case &which, const Communicator &communicator) const
  {
    Grid grid;
    FieldContext context{grid, which.element, mesh.has_default_box()};
    std::optional<PosedCase> posed;
    communicator.collectively(
      [&]
      {
        grid = mesh.grid(which.refinements);
        grid.periodic = problem.boundary.geometry.periodic_axes();
        for (const Position &point : probe_points)
          parameters["Output/Probe points"].parse_with([&] { check_inside(grid, point); });

        posed = {problem.pose(context, discretization.penalty_factor), std::nullopt, {}, {}};
        if (guess_file)
          posed->guess = field_on_mesh(guess_file, context, Admissible::finite, Contrast::ignored,
                                       BetweenNodes::polynomial);
      });
    posed->remarks = context.remarks();
    posed->warnings = context.check_files(posed->problem.description.geometry.solids, communicator);
    return *posed;
  }
} // namespace SchwarzMG::app
