#include "input/problem_input.h"

#include "base/text.h"
#include "discretization/gradient/mean_gradient.h"
#include "input/paper_model.h"
#include "io/read/table_file.h"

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

    constexpr FieldEntry directional_diffusivity = {
      "diffusivity",
      "Diffusivity",
      Owner::direction,
      Argument::diffusivity,
      "nu in the flux along this axis, in place of Diffusivity",
      "",
      Admissible::positive};

    /// The name of a row's parameter in a section. `d` matters if there is one per direction.
    std::string path_of(const std::string &section, const FieldEntry &entry, const int d = 0)
    {
      return entry.owner == Owner::direction
               ? text(section, "/", axis_letter(d), " ", fold(entry.parameter))
               : text(section, "/", entry.parameter);
    }

    bool belongs_to_materials(const FieldEntry &entry)
    {
      return entry.owner == Owner::material || entry.owner == Owner::surface;
    }

    /// All coefficients, with the diffusivity.
    void for_all_coefficients(const std::function<void(const FieldEntry &)> &visit)
    {
      visit(coefficient::diffusivity);
      for_each_coefficient(visit);
    }

    void declare_material(Parameters &parameters, const std::string &section)
    {
      BodyInput::declare(parameters, section, "material");
      for_all_coefficients(
        [&](const FieldEntry &entry)
        {
          parameters.declare(path_of(section, entry), "",
                             text("If set, a formula that replaces the ", fold(entry.parameter),
                                  " of Problem in this material."));
        });
      for_each_load(
        [&](const FieldEntry &entry)
        {
          if (belongs_to_materials(entry))
            parameters.declare(path_of(section, entry), entry.default_value,
                               text("A formula for ", entry.meaning, "."));
        });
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

    std::vector<PointLoad> read_listed_sources(const Parameters &parameters,
                                               const Constants &constants, const int dim)
    {
      const Parameter &file = parameters["Problem/Point sources file"];
      const FileFrame frame(parameters, "Problem/Point sources", constants, dim,
                            !file.value.empty());
      if (file.value.empty())
        return {};
      return read_point_sources(file.value,
                                text(file.origin.place, ": The Point sources file ", file.value),
                                dim, frame.scale, frame.offset);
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
    const auto declare_field = [&](const FieldEntry &entry)
    {
      for (int d = 0; d < (entry.owner == Owner::direction ? 3 : 1) && !belongs_to_materials(entry);
           ++d)
        FieldInput::declare(parameters, path_of("Problem", entry, d), entry.default_value,
                            text("A formula for ", entry.meaning, "."),
                            "The same from a field file, as path or path:dataset.");
    };
    for_each_load(declare_field);
    parameters.declare(
      "Problem/Point sources", "",
      "Sources of strength q at single points, as x, y, z: q; x, y, z: q. They add to f.");
    parameters
      .declare("Problem/Point sources file", "",
               "More of them, as a table of x, y, z and q, or a PQR file.")
      .is_input_file = true;
    FileFrame::declare(parameters, "Problem/Point sources");
    parameters.declare("Problem/Mean gradient", "",
                       "One number per direction, which is 0 unless that is periodic. With this "
                       "vector E, u - E.x is periodic in place of u.");
    for_all_coefficients(declare_field);
    declare_field(directional_diffusivity);
    parameters.declare("Problem/Exact solution", "",
                       "A formula for u. If it is given, errors are reported.");
    parameters.declare_parts("Problem/Material", declare_material);
  }

  ProblemInput::ProblemInput(const Parameters &parameters, const Constants &constants,
                             const int dim, const bool has_axis)
    : boundary(parameters, constants, dim, has_axis),
      materials(BodyInput::parse_all(parameters, "Problem/Material", constants, dim)),
      parameters(parameters), dim(dim), label_file(open_field(parameters["Mesh/Label file"], dim)),
      point_sources(parse_point_sources(parameters["Problem/Point sources"], constants, dim)),
      listed_sources(read_listed_sources(parameters, constants, dim)),
      mean_gradient(parameters["Problem/Mean gradient"].vector(constants, dim)),
      is_paper_model(parameters["Problem/Model"].choice(model_names) == Model::paper)
  {
    const auto parse = [&](const std::string &path, const FieldEntry &entry) -> const FieldInput &
    {
      const FieldInput &field =
        fields.try_emplace(path, parameters, path, constants, dim, entry.admissible).first->second;
      if (field.is_varying_formula())
        formulas.emplace_back(FormulaShapes(parameters[path], constants, dim),
                              entry.argument == Argument::diffusivity ? Zone::Scope::diffusivity
                              : entry.owner == Owner::surface         ? Zone::Scope::surfaces
                                                                      : Zone::Scope::volume);
      return field;
    };
    bool has_loads =
      !point_sources.empty() || !listed_sources.empty() || mean_gradient != Position{};
    for_each_load(
      [&](const FieldEntry &entry)
      {
        for (const std::string &path : paths_of(entry))
          has_loads = parse(path, entry).constant() != 0. || has_loads;
      });
    for_all_coefficients(
      [&](const FieldEntry &entry)
      {
        parse(path_of("Problem", entry), entry);
        for (const BodyInput &material : materials)
          parse(path_of(material.section, entry), entry);
      });
    bool is_isotropic = true;
    for (const std::string &path : paths_of(directional_diffusivity))
      is_isotropic = !parse(path, directional_diffusivity).is_set() && is_isotropic;
    if (const Parameter &formula = parameters["Problem/Exact solution"]; !formula.value.empty())
      exact = parse_function(formula, constants, dim);
    if (is_paper_model &&
        (has_loads || exact || !is_isotropic || !materials.empty() || !is_separable()))
      parameters["Problem/Model"].refuse(
        "This model brings its own source and exact solution, for constant coefficients in a box. "
        "Remove those that are set, or use Model = formula.");
  }

  std::vector<std::string> ProblemInput::paths_of(const FieldEntry &entry) const
  {
    std::vector<std::string> paths;
    if (belongs_to_materials(entry))
      for (const BodyInput &material : materials)
        paths.push_back(path_of(material.section, entry));
    else
      for (int d = 0; d < (entry.owner == Owner::direction ? dim : 1); ++d)
        paths.push_back(path_of("Problem", entry, d));
    return paths;
  }

  bool ProblemInput::is_replaced(const FieldEntry &entry) const
  {
    return std::any_of(materials.begin(), materials.end(),
                       [&](const BodyInput &material)
                       { return fields.at(path_of(material.section, entry)).is_set(); });
  }

  bool ProblemInput::nu_may_vary() const
  {
    for (const std::string &path : paths_of(directional_diffusivity))
      if (!fields.at(fields.at(path).is_set() ? path : "Problem/Diffusivity").constant())
        return true;
    return is_replaced(coefficient::diffusivity);
  }

  bool ProblemInput::has_shapes() const
  {
    return boundary.has_shapes() ||
           std::any_of(materials.begin(), materials.end(), std::mem_fn(&BodyInput::has_shape));
  }

  bool ProblemInput::is_separable() const
  {
    return !nu_may_vary() && fields.at("Problem/Reaction").constant() &&
           !is_replaced(coefficient::reaction) && boundary.geometry.is_plain() && !has_shapes();
  }

  PosedProblem ProblemInput::pose(FieldContext &context, const double penalty_factor) const
  {
    for (const PointLoad &load : point_sources)
      parameters["Problem/Point sources"].parse_with([&]
                                                     { check_inside(context.grid, load.point); });
    for (const PointLoad &load : listed_sources)
      parameters["Problem/Point sources file"].parse_with(
        [&] { check_inside(context.grid, load.point); });
    parameters["Problem/Mean gradient"].parse_with([&]
                                                   { period_jumps(context.grid, mean_gradient); });
    std::optional<Sampler> labels;
    if (label_file)
      labels = field_on_mesh(label_file, context, Admissible::finite, Contrast::any);
    PosedProblem problem{
      {context.grid, context.element, boundary.geometry_with(labels, context), penalty_factor},
      {{}, boundary.values, {copy_of(point_sources)}},
      exact};
    if (!listed_sources.empty())
      problem.loads.points.push_back(copy_of(listed_sources));

    const auto read = [&](const std::vector<std::string> &paths)
    {
      FieldList list;
      for (const std::string &path : paths)
        list.given.push_back(fields.at(path).on_mesh(context));
      return list;
    };
    const auto read_coefficients = [&](const std::string &section, auto &holder)
    {
      for_each_coefficient([&](const FieldEntry &entry, auto &member)
                           { store(member, read({path_of(section, entry)})); },
                           holder);
      if (const auto nu = read({path_of(section, coefficient::diffusivity)}).given[0])
        holder.diffusivity = DiffusivitySamplers{*nu};
    };
    for_each_load([&](const FieldEntry &entry, auto &member)
                  { store(member, read(paths_of(entry))); },
                  problem.loads);
    problem.loads.mean_gradient = mean_gradient;
    problem.loads.has_exact_points = true;
    ProblemDescription &description = problem.description;
    read_coefficients("Problem", description);
    std::copy_n(read(paths_of(directional_diffusivity)).given.begin(), dim,
                description.diffusivity.directional.begin());
    for (Index m = 0; m < length(materials); ++m)
    {
      const bool needs_surface =
        !problem.loads.jumps[m].is_zero() || !problem.loads.surface_sources[m].is_zero();
      const CellSelection cells = materials[m].on_mesh(
        labels, needs_surface ? BodyInput::OnFaces::surface : BodyInput::OnFaces::whole_cells,
        context);
      read_coefficients(materials[m].section,
                        description.materials.emplace_back(MaterialDescription{cells}));
    }
    add_zones(context.grid, description.geometry);
    if (is_paper_model)
      use_paper_model(problem);
    return problem;
  }

  void ProblemInput::add_zones(const Grid &grid, Geometry &geometry) const
  {
    // These need whole cells, whose nodes then warn of a jump that they do not resolve.
    if (parameters["Solver/Method"].value == "direct" ||
        parameters["Mesh/Triangulation"].value == "p4est")
      return;
    boundary.add_zones(grid, geometry);
    for (const auto &[formula, scope] : formulas)
      formula.add_zones(grid, scope, 0, geometry.zones);
  }

  void ProblemInput::use_paper_model(PosedProblem &problem) const
  {
    const std::array<BoundaryPart, 6> &walls = problem.description.geometry.walls;
    if (problem.description.grid.is_radial(0) ||
        std::any_of(walls.begin(), walls.end(),
                    [](const BoundaryPart &wall) { return wall.role == WallRole::open; }))
      parameters["Problem/Model"].refuse(
        "Its solution needs Cartesian coordinates and no open wall. Use Model = formula.");
    const double nu = problem.description.diffusivity.scalar.constant().value();
    const auto term = [this](const double a, const std::array<double, 3> &b, const double c)
    { return Sampler(std::make_shared<PaperFunction>(dim, a, b, c), dim, Admissible::finite); };
    problem.exact = term(1, {}, 0);
    problem.loads.source = term(problem.description.reaction.constant().value(), {}, -nu);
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
