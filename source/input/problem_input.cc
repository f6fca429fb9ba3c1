#include "input/problem_input.h"

#include "base/text.h"
#include "discretization/gradient/mean_gradient.h"
#include "input/paper_model.h"

namespace SchwarzMG::internal
{
  namespace
  {
    enum class Model
    {
      formula,
      paper
    };

    const Names<Model> model_names = {{Model::formula, "formula"}, {Model::paper, "paper"}};

    std::string directional_path(const int d)
    {
      return text("Problem/", axis_letter(d), " diffusivity");
    }

    std::string component_path(const int d)
    {
      return text("Problem/", axis_letter(d), " vector source");
    }

    Position parse_mean_gradient(const Parameter &parameter, const Constants &constants,
                                 const int dim)
    {
      Position gradient = {};
      if (parameter.value.empty())
        return gradient;
      const std::vector<double> numbers = parameter.numbers(parameter.value, constants);
      if (length(numbers) != dim && numbers != std::vector{0.})
        parameter.refuse(
          text("It needs ", dim, " numbers, one per direction, separated by commas."));
      std::copy(numbers.begin(), numbers.end(), gradient.begin());
      return gradient;
    }

    std::vector<PointLoad> parse_point_sources(const Parameter &parameter,
                                               const Constants &constants, const int dim)
    {
      std::vector<PointLoad> sources;
      for (const std::string &entry : split(parameter.value, ';'))
      {
        const std::vector<std::string> parts = split(entry, ':');
        if (parts.size() != 2)
          parameter.refuse(text("The source ", quote(trim(entry)), " is not of the form \"x, y",
                                dim == 3 ? ", z" : "", ": q\". Separate several by semicolons."));
        sources.push_back(
          {parse_point(parameter, parts[0], constants, dim),
           parameter.parse_with([&] { return evaluate_number(parts[1], constants); })});
      }
      return sources;
    }
  } // namespace

  Constants constants_of(const Parameters &parameters)
  {
    const Parameter &list = parameters["Problem/Constants"];
    return list.parse_with([&] { return parse_constants(list.value); });
  }

  Position parse_point(const Parameter &parameter, const std::string &point,
                       const Constants &constants, const int dim)
  {
    const std::vector<double> numbers = parameter.numbers(point, constants);
    if (length(numbers) != dim)
      parameter.refuse(text("The point ", quote(trim(point)), " needs ", dim,
                            " coordinates. Separate them by commas and the points by "
                            "semicolons, and write 0.5, not 0,5."));
    Position position = {};
    std::copy(numbers.begin(), numbers.end(), position.begin());
    return position;
  }

  void ProblemInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Problem/Model", "formula", model_names,
      "Where f comes from. The model paper has the u and f of Stiller's experiments, and gives "
      "each wall whose Value is 0 the data of that u.");
    parameters.declare("Problem/Constants", "",
                       "Names for use in any formula or number, such as k=2*pi, a=k/3.");
    FieldInput::declare(
      parameters, "Problem/Source", "0", "A formula for f.",
      "A field for f in an HDF5, NetCDF, .npy, .npz, TIFF or MetaImage file, as path or "
      "path:dataset. TIFF slices may be a folder or a pattern.");
    parameters.declare(
      "Problem/Point sources", "",
      "Sources of strength q at single points, as x, y, z: q; x, y, z: q. They add to f.");
    for (int d = 0; d < 3; ++d)
      FieldInput::declare(
        parameters, component_path(d), "0",
        text(
          "A formula for the ", "xyz"[d], " component of F in div(F - nu grad u) + lambda u = f.",
          d == 0 ? " It may jump. The g of a Neumann or Robin wall is then that of nu du/dn - F.n."
                 : ""),
        "The same as a field.");
    parameters.declare("Problem/Mean gradient", "",
                       "One number per direction, which is 0 unless that is periodic. With this "
                       "vector E, u - E.x is periodic in place of u.");
    FieldInput::declare(parameters, "Problem/Diffusivity", "1",
                        "A formula for the coefficient nu > 0. It may jump at cell faces. For a "
                        "jump elsewhere, use a Material with a Shape.",
                        "A field for nu, like the Source file.");
    for (int d = 0; d < 3; ++d)
      FieldInput::declare(
        parameters, directional_path(d), "",
        text("If set, a formula that replaces nu for the flux in ", "xyz"[d], "."),
        "The same as a field.");
    FieldInput::declare(parameters, "Problem/Reaction", "0",
                        "A formula for lambda >= 0 in -div(nu grad u) + lambda u = f.",
                        "A field for lambda, like the Source file.");
    parameters.declare("Problem/Exact solution", "",
                       "A formula for u. If it is given, errors are reported.");
    MaterialInput::declare(parameters);
  }

  ProblemInput::ProblemInput(const Parameters &parameters, const Constants &constants,
                             const int dim, const bool has_axis)
    : boundary(parameters, constants, dim, has_axis), parameters(parameters), dim(dim),
      source(parameters, "Problem/Source", constants, dim, Admissible::finite),
      diffusivity(parameters, "Problem/Diffusivity", constants, dim, Admissible::positive),
      reaction(parameters, "Problem/Reaction", constants, dim, Admissible::non_negative),
      materials(MaterialInput::parse(parameters, constants, dim)),
      label_file(open_field(parameters["Mesh/Label file"], dim)),
      point_sources(parse_point_sources(parameters["Problem/Point sources"], constants, dim)),
      mean_gradient(parse_mean_gradient(parameters["Problem/Mean gradient"], constants, dim)),
      is_paper_model(parameters["Problem/Model"].choice(model_names) == Model::paper)
  {
    bool is_isotropic = true;
    for (int d = 0; d < dim; ++d)
      if (directional
            .emplace_back(parameters, directional_path(d), constants, dim, Admissible::positive)
            .is_set())
        is_isotropic = false;
    bool has_vector_loads = mean_gradient != Position{};
    for (int d = 0; d < dim; ++d)
      if (vector_source
            .emplace_back(parameters, component_path(d), constants, dim, Admissible::finite)
            .constant() != 0.)
        has_vector_loads = true;
    if (const Parameter &formula = parameters["Problem/Exact solution"]; !formula.value.empty())
      exact = parse_function(formula, constants, dim);
    if (is_paper_model &&
        (source.constant() != 0. || !point_sources.empty() || exact || has_vector_loads ||
         !is_isotropic || !materials.empty() || !is_separable()))
      parameters["Problem/Model"].refuse(
        "This model brings its own source and exact solution, for constant coefficients in a box. "
        "Remove those that are set, or use Model = formula.");
  }

  bool ProblemInput::nu_may_vary() const
  {
    return std::any_of(directional.begin(), directional.end(),
                       [this](const FieldInput &own)
                       { return !(own.is_set() ? own : diffusivity).constant(); }) ||
           std::any_of(materials.begin(), materials.end(),
                       [](const MaterialInput &material)
                       { return material.diffusivity.has_value(); });
  }

  bool ProblemInput::has_shapes() const
  {
    return boundary.has_shapes() ||
           std::any_of(materials.begin(), materials.end(),
                       [](const MaterialInput &material) { return material.shape.has_value(); });
  }

  bool ProblemInput::is_separable() const
  {
    return !nu_may_vary() && reaction.constant() && boundary.geometry.is_plain() && !has_shapes() &&
           std::none_of(materials.begin(), materials.end(),
                        [](const MaterialInput &material)
                        { return material.reaction.has_value(); });
  }

  PosedProblem ProblemInput::pose(FieldContext &context, const double penalty_factor) const
  {
    for (const PointLoad &load : point_sources)
      parameters["Problem/Point sources"].parse_with([&]
                                                     { check_inside(context.grid, load.point); });
    parameters["Problem/Mean gradient"].parse_with([&]
                                                   { period_jumps(context.grid, mean_gradient); });
    std::optional<Sampler> labels;
    if (label_file)
      labels = field_on_mesh(label_file, context, Admissible::finite, Contrast::any);
    PosedProblem problem{
      {context.grid, context.element, boundary.geometry_with(labels, context), penalty_factor},
      {{}, boundary.values, {copy_of(point_sources)}},
      exact};

    problem.loads.source = source.on_mesh(context);
    for (int d = 0; d < dim; ++d)
      problem.loads.vector_source[d] = vector_source[d].on_mesh(context);
    problem.loads.mean_gradient = mean_gradient;
    problem.description.reaction = reaction.on_mesh(context);
    problem.description.diffusivity.scalar = diffusivity.on_mesh(context);
    for (int d = 0; d < dim; ++d)
      if (directional[d].is_set())
        problem.description.diffusivity.directional[d] = directional[d].on_mesh(context);
    for (const MaterialInput &material : materials)
    {
      problem.description.materials.push_back(material.describe(labels, context));
      problem.loads.material_sources.push_back(material.source);
      problem.loads.interfaces.push_back(material.surface);
    }
    if (is_paper_model)
      use_paper_model(problem);
    return problem;
  }

  void ProblemInput::use_paper_model(PosedProblem &problem) const
  {
    const std::array<BoundaryPart, 6> &walls = problem.description.geometry.walls;
    if (problem.description.grid.is_radial(0) ||
        std::any_of(walls.begin(), walls.end(),
                    [](const BoundaryPart &wall) { return wall.role == WallRole::open; }))
      parameters["Problem/Model"].refuse(
        "Its solution needs Cartesian coordinates and no open wall. Use Model = formula.");
    const double nu = *diffusivity.constant();
    const auto term = [this](const double a, const std::array<double, 3> &b, const double c)
    { return Sampler(std::make_shared<PaperFunction>(dim, a, b, c), dim, Admissible::finite); };
    problem.exact = term(1, {}, 0);
    problem.loads.source = term(*reaction.constant(), {}, -nu);
    for (int wall = 0; wall < 2 * dim; ++wall)
      if (Sampler &value = problem.loads.boundary[wall];
          value.constant() == 0. && boundary.geometry.walls[wall].type != WallType::periodic)
      {
        std::array<double, 3> flux = {};
        flux[wall / 2] = wall % 2 == 0 ? -nu : nu;
        const auto [type, alpha] = boundary.geometry.plain_walls()[wall];
        value = type == WallType::dirichlet ? *problem.exact
                                            : term(type == WallType::robin ? alpha : 0, flux, 0);
      }
  }
} // namespace SchwarzMG::internal
