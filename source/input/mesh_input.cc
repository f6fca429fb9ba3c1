#include "input/mesh_input.h"

#include "base/text.h"
#include "input/field_input.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    const Names<TriangulationUse> triangulation_names = {{TriangulationUse::automatic, "auto"},
                                                         {TriangulationUse::p4est, "p4est"},
                                                         {TriangulationUse::none, "none"}};

    constexpr double most_cells_for_p4est = 10000;

    /// The first of the files that can give the cells.
    const Parameter &voxel_file(const Parameters &parameters)
    {
      for (const char *path :
           {"Mesh/Label file", "Problem/Diffusivity file", "Problem/X diffusivity file",
            "Problem/Y diffusivity file", "Problem/Z diffusivity file"})
        if (!parameters[path].value.empty())
          return parameters[path];
      parameters["Mesh/Cells"].refuse(
        "There is no file to take them from. Name a Label file or a Diffusivity file.");
    }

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
  } // namespace

  void MeshInput::declare(Parameters &parameters)
  {
    parameters.declare("Mesh/Lower corner", "0, 0, 0",
                       "The lower corner of the box. In 2D a third number is ignored.");
    parameters.declare("Mesh/Upper corner", "1, 1, 1", "The upper corner of the box.");
    parameters.declare("Mesh/Cells", "8",
                       "The number of cells: one number, one per direction, or \"from file\" for "
                       "one cell per voxel of the label or diffusivity file.");
    for (int d = 0; d < 3; ++d)
      parameters.declare(text("Mesh/", axis_letter(d), " grading"), "s",
                         "A rising formula of s that maps [0, 1] onto [0, 1]. Equal steps in s "
                         "give the cell boundaries on this axis.");
    for (int d = 0; d < 3; ++d)
      parameters.declare(text("Mesh/", axis_letter(d), " edges"), "",
                         "Every cell boundary on this axis. It replaces the corners, the cell "
                         "count and the grading there.");
    parameters
      .declare("Mesh/Label file", "",
               "Whole numbers as cell data, by which a solid can select its cells.")
      .is_input_file = true;
    parameters.declare_choice(
      "Mesh/Triangulation", "auto", triangulation_names,
      "With p4est the program solves on deal.II's triangulation and DoFHandler, and with none on "
      "the cell edges alone, which sets up faster. With auto it takes p4est up to 10000 cells. The "
      "results agree.");
  }

  MeshInput::MeshInput(const Parameters &parameters, const Constants &constants, const int dim)
    : triangulation(parameters["Mesh/Triangulation"].choice(triangulation_names))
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

    for (int d = 0; d < dim; ++d)
    {
      const Parameter &edges = parameters[text("Mesh/", axis_letter(d), " edges")];
      const Parameter &grading = parameters[text("Mesh/", axis_letter(d), " grading")];
      if (!edges.value.empty())
      {
        const std::vector<double> list = edges.numbers(edges.value, constants);
        check_edges(list, edges.label());
        axes.push_back({&edges, list, nullptr, static_cast<unsigned int>(list.size() - 1)});
        continue;
      }
      if (upper[d] <= lower[d])
        upper_corner.refuse(text("It must lie above the Lower corner, but in ", axis_letter(d),
                                 " it is ", upper[d], " and that is ", lower[d], "."));
      axes.push_back({grading.value == grading.default_value ? &upper_corner : &grading,
                      {lower[d], upper[d]},
                      parse_grading(grading, constants),
                      counts[d]});
    }
    if (from_file)
      take_voxels(parameters);
  }

  void MeshInput::take_voxels(const Parameters &parameters)
  {
    const Grid box = grid(0);
    const auto file = open_field(voxel_file(parameters), box.dim);
    const FieldFile field(file, box, {1});
    for (int d = 0; d < box.dim; ++d)
    {
      Axis &axis = axes[d];
      if (!axis.grading)
        continue;
      if (axis.source != &parameters["Mesh/Upper corner"])
        axis.source->refuse("With Cells = from file the voxels give the cells. Remove the grading, "
                            "or put the edges into the file.");
      if (field.axis(d).kind() != FieldAxis::Kind::cells)
        throw InvalidInput(text(file->name, " has point data in ", "xyz"[d],
                                ", but Cells = from file needs cell data. Give the edges of the "
                                "cells, their centres, or no coordinates."));
      std::vector<double> edges = {axis.edges.front()};
      for (const double edge : field.axis(d).positions())
        if (edge > edges.back() && edge < axis.edges.back())
          edges.push_back(edge);
      edges.push_back(axis.edges.back());
      axis = {&parameters["Mesh/Cells"], edges, nullptr,
              static_cast<unsigned int>(edges.size() - 1)};
    }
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
    for (int d = 0; d < result.dim; ++d)
      result.edges[d] = edges_of(axes[d], refinements);
    return result;
  }
} // namespace SchwarzMG::internal
