#include "input/mesh_input.h"

#include "base/text.h"
#include "input/shapes/shape_input.h"
#include "input/voxel_box.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    const Names<TriangulationUse> triangulation_names = {{TriangulationUse::automatic, "auto"},
                                                         {TriangulationUse::p4est, "p4est"},
                                                         {TriangulationUse::none, "none"}};

    constexpr double most_cells_for_p4est = 10000;

    /// One entry per direction, from one entry for all or from a list. 2D ignores a third entry.
    template <typename T>
    std::vector<T> per_direction(const Parameter &parameter, std::vector<T> list, const int dim)
    {
      if (list.size() == 1)
        list.resize(dim, list.front());
      if (length(list) < dim || list.size() > 3)
        parameter.refuse(text("Give one number, or ", dim,
                              " separated by commas. A decimal comma is not allowed."));
      return list;
    }

    std::shared_ptr<const Formula> parse_grading(const Parameter &parameter,
                                                 const Constants &constants)
    {
      auto grading = parameter.parse_with(
        [&]
        {
          return std::make_shared<const Formula>(parameter.value, constants,
                                                 std::vector<std::string>{"s"});
        });
      for (const double end : {0., 1.})
        if (!(std::abs((*grading)(end)-end) < 1e-9))
          parameter.refuse(text("A grading must map [0, 1] onto [0, 1], but at s = ", end,
                                " it gives ", (*grading)(end), "."));
      return grading;
    }

    /// That of the Domain file, if it has one.
    std::optional<IntervalBox> extent_of_domain(const Parameters &parameters,
                                                const Constants &constants, const int dim)
    {
      if (parameters["Mesh/Domain file"].value.empty())
        return std::nullopt;
      const ShapeInput domain(parameters, "Mesh/Domain", constants, dim);
      if (!domain.field_file())
        return domain.extent();
      IntervalBox box = {};
      for (int d = 0; d < dim; ++d)
        if (const auto &axis = domain.field_file()->array().coordinates(d))
          box[d] = {axis->values.front(), axis->values.back()};
        else
          return std::nullopt;
      return box;
    }
  } // namespace

  const Names<CoordinateSystem> coordinate_names = {
    {CoordinateSystem::cartesian, "Cartesian"}, {CoordinateSystem::axisymmetric, "axisymmetric"}};

  void MeshInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Mesh/Coordinates", "Cartesian", coordinate_names,
      "With axisymmetric, in 2D, x >= 0 is the radius and y the axis. Volumes, integrals and "
      "fluxes are those of the body of revolution. A wall at x = 0 takes no condition.");
    parameters.declare("Mesh/Lower corner", "0, 0, 0",
                       "The lower corner of the box. In 2D a third number is ignored.");
    parameters.declare("Mesh/Upper corner", "1, 1, 1", "The upper corner of the box.");
    parameters.declare(
      "Mesh/Cells", "8",
      "The number of cells: one number, one per direction, or \"from file\" for "
      "one cell per voxel of the label or diffusivity file. Its coordinates or its "
      "spacing then give the corners that are not set.");
    parameters.declare(
      "Mesh/Voxel size", "",
      "One number, or one per direction. With Cells = from file it sets the upper corner.");
    for (int d = 0; d < 3; ++d)
      parameters.declare(text("Mesh/", axis_letter(d), " grading"), "s",
                         "A rising formula of s that maps [0, 1] onto [0, 1]. Equal steps in s "
                         "give the cell boundaries on this axis.");
    for (int d = 0; d < 3; ++d)
      parameters.declare(text("Mesh/", axis_letter(d), " edges"), "",
                         "Every cell boundary on this axis. It replaces the corners, the cell "
                         "count and the grading there.");
    ShapeInput::declare(
      parameters, "Mesh/Domain",
      "The shape inside which the problem is solved, written as the Shape of a solid. Its surface "
      "takes the condition of Boundary. A file sets the corners that are not given.");
    parameters
      .declare("Mesh/Label file", "",
               "Whole numbers as cell data, by which a solid or a material can select its cells.")
      .is_input_file = true;
    parameters.declare_choice(
      "Mesh/Triangulation", "auto", triangulation_names,
      "With p4est the program solves on deal.II's triangulation and DoFHandler, and with none on "
      "the cell edges alone, which sets up faster. With auto it takes p4est up to 10000 cells. The "
      "results agree.");
  }

  MeshInput::MeshInput(const Parameters &parameters, const Constants &constants, const int dim)
    : coordinates(parameters["Mesh/Coordinates"].choice(coordinate_names)),
      triangulation(parameters["Mesh/Triangulation"].choice(triangulation_names))
  {
    const Parameter &lower_corner = parameters["Mesh/Lower corner"];
    const Parameter &upper_corner = parameters["Mesh/Upper corner"];
    const Parameter &cells = parameters["Mesh/Cells"];
    const auto lower =
      per_direction(lower_corner, lower_corner.numbers(lower_corner.value, constants), dim);
    const auto upper =
      per_direction(upper_corner, upper_corner.numbers(upper_corner.value, constants), dim);
    const bool from_file = fold(cells.value) == "from file";
    const auto counts =
      from_file
        ? std::vector(dim, 1U)
        : per_direction(cells, cells.integers(constants, 1, std::numeric_limits<int>::max()), dim);

    const Parameter &voxel_size = parameters["Mesh/Voxel size"];
    std::vector<double> sizes;
    if (!voxel_size.value.empty())
    {
      sizes = per_direction(voxel_size, voxel_size.numbers(voxel_size.value, constants), dim);
      if (*std::min_element(sizes.begin(), sizes.end()) <= 0)
        voxel_size.refuse("It must be positive.");
      if (!from_file)
        voxel_size.refuse("It needs Cells = from file. Else set the Upper corner.");
    }
    const auto voxels = from_file ? open_voxel_file(parameters, dim) : nullptr;

    const std::optional<IntervalBox> extent = extent_of_domain(parameters, constants, dim);

    is_default = !upper_corner.is_changed() && !lower_corner.is_changed();
    for (int d = 0; d < dim; ++d)
    {
      const Parameter &edges = parameters[text("Mesh/", axis_letter(d), " edges")];
      const Parameter &grading = parameters[text("Mesh/", axis_letter(d), " grading")];
      if (!edges.value.empty())
      {
        const std::vector<double> list = edges.numbers(edges.value, constants);
        check_edges(list, edges.label());
        axes.push_back({&edges, list, nullptr, static_cast<unsigned int>(list.size() - 1)});
        is_default = false;
        continue;
      }
      std::array<double, 2> ends = {lower[d], upper[d]};
      if (extent && !voxels)
        ends = {lower_corner.is_given() ? lower[d] : (*extent)[d].lower,
                upper_corner.is_given() ? upper[d] : (*extent)[d].upper};
      if (extent && !voxels && !lower_corner.is_given() && d == 0 &&
          coordinates == CoordinateSystem::axisymmetric)
        ends[0] = std::max(ends[0], 0.);
      if (voxels)
        ends = voxel_box_ends(parameters, voxels->array(), d, ends,
                              sizes.empty() ? std::nullopt : std::optional(sizes[d]));
      is_from_file = is_from_file || ends != std::array{lower[d], upper[d]};
      if (!(ends[1] > ends[0]))
        upper_corner.refuse(text("It must lie above the Lower corner, but in ", axis_letter(d),
                                 " it is ", ends[1], " and that is ", ends[0], "."));
      axes.push_back({grading.is_changed() ? &grading : &upper_corner,
                      {ends[0], ends[1]},
                      parse_grading(grading, constants),
                      counts[d]});
    }
    Grid corner;
    corner.dim = dim;
    corner.edges[0] = axes[0].edges;
    parameters["Mesh/Coordinates"].parse_with([&] { corner.with_coordinates(coordinates); });
    if (voxels)
      take_voxels(parameters, voxels);
  }

  void MeshInput::take_voxels(const Parameters &parameters,
                              const std::shared_ptr<const NamedArray> &file)
  {
    const Grid box = grid(0);
    const FieldFile field(file, box, {1});
    for (int d = 0; d < box.dim; ++d)
    {
      Axis &axis = axes[d];
      if (!axis.grading)
        continue;
      if (axis.source != &parameters["Mesh/Upper corner"])
        axis.source->refuse("With Cells = from file the voxels give the cells. Remove the grading, "
                            "or put the edges into the file.");
      const std::vector<double> edges = voxel_edges(field, box, d);
      axis = {&parameters["Mesh/Cells"], edges, nullptr,
              static_cast<unsigned int>(edges.size() - 1)};
    }
  }

  void MeshInput::record_corners(Parameters &parameters) const
  {
    if (!is_from_file)
      return;
    std::vector<std::string> lower, upper;
    for (const Axis &axis : axes)
    {
      lower.push_back(number_text(axis.edges.front()));
      upper.push_back(number_text(axis.edges.back()));
    }
    parameters.set("Mesh", "Lower corner", join(lower, ", "), {});
    parameters.set("Mesh", "Upper corner", join(upper, ", "), {});
  }

  bool MeshInput::uses_triangulation(const unsigned int refinements) const
  {
    const std::array<double, 3> counts = n_cells(refinements);
    return triangulation == TriangulationUse::p4est ||
           (triangulation == TriangulationUse::automatic &&
            counts[0] * counts[1] * counts[2] <= most_cells_for_p4est);
  }

  bool MeshInput::is_uniform(const int d) const
  {
    const Parameter &source = *axes[d].source;
    return axes[d].grading && source.path == "Mesh/Upper corner";
  }

  std::array<double, 3> MeshInput::n_cells(const unsigned int refinements) const
  {
    std::array<double, 3> counts = {1, 1, 1};
    for (Index d = 0; d < length(axes); ++d)
      counts[d] = std::ldexp(axes[d].n_cells, static_cast<int>(refinements));
    return counts;
  }

  std::vector<double> MeshInput::edges_of(const Axis &axis, const unsigned int refinements)
  {
    const Index parts = Index(1) << refinements;
    const Index count = axis.n_cells * parts;
    std::vector<double> edges = {axis.edges.front()};
    for (Index i = 1; i < count; ++i)
    {
      const Index interval = axis.grading ? 0 : i / parts;
      const double s = static_cast<double>(i) / count;
      const double t = axis.grading ? (*axis.grading)(s) : static_cast<double>(i % parts) / parts;
      if (!std::isfinite(t))
        axis.source->refuse(text("It gives ", std::isnan(t) ? "NaN" : "Inf", " at s = ", s, "."));
      edges.push_back(axis.edges[interval] + t * (axis.edges[interval + 1] - axis.edges[interval]));
    }
    edges.push_back(axis.edges.back());
    check_edges(edges, axis.source->label());
    return edges;
  }

  Grid MeshInput::grid(const unsigned int refinements) const
  {
    Grid result;
    result.dim = static_cast<int>(axes.size());
    result.coordinates = coordinates;
    for (int d = 0; d < result.dim; ++d)
      result.edges[d] = edges_of(axes[d], refinements);
    return result;
  }
} // namespace SchwarzMG::internal
