#include "input/voxel_box.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using Ends = std::array<double, 2>;

    bool has_cell_data_between(const ArrayFile &file, const int d, const Ends &ends)
    {
      Grid box;
      box.edges[d] = {ends[0], ends[1]};
      try
      {
        return ends[0] < ends[1] &&
               FieldAxis(file, d, box, {1}, BetweenNodes::multilinear).kind() ==
                 FieldAxis::Kind::cells;
      }
      catch (const InvalidInput &)
      {
        return false;
      }
    }

    /// As many coordinates as values are the centres of voxels, unless they run from wall to wall.
    std::optional<Ends> ends_of_coordinates(const ArrayFile &file, const int d, const Ends &given)
    {
      const std::vector<double> &x = file.coordinates(d)->values;
      if (length(x) > file.shape()[d])
        return Ends{x.front(), x.back()};
      if (x.size() < 2 || file.degree() || Ends{x.front(), x.back()} == given ||
          has_cell_data_between(file, d, given))
        return std::nullopt;
      return Ends{x[0] - (x[1] - x[0]) / 2, x.back() + (x.back() - x.end()[-2]) / 2};
    }
  } // namespace

  std::shared_ptr<const NamedArray> open_voxel_file(const Parameters &parameters, const int dim)
  {
    std::vector<std::string> paths = {"Mesh/Label file", "Problem/Diffusivity file"};
    for (int d = 0; d < dim; ++d)
      paths.push_back(text("Problem/", axis_letter(d), " diffusivity file"));
    paths.insert(paths.end(), {"Problem/Reaction file", "Problem/Source file"});
    for (const std::string &path : paths)
      if (auto file = open_field(parameters[path], dim))
        return file;
    parameters["Mesh/Cells"].refuse(
      "There is no file to take them from. Name a Label file or a Diffusivity file.");
  }

  Ends voxel_box_ends(const Parameters &parameters, const ArrayFile &file, const int d,
                      const Ends &given, const std::optional<double> voxel_size)
  {
    const Parameter &upper_corner = parameters["Mesh/Upper corner"];
    if (upper_corner.is_given() && !voxel_size)
      return given;

    const bool has_lower = parameters["Mesh/Lower corner"].is_given();
    const auto n = static_cast<double>(file.shape()[d]);
    Ends ends = given;
    if (file.coordinates(d))
    {
      const Ends own = ends_of_coordinates(file, d, given).value_or(given);
      constexpr double rounding = 1e-4; // Of coordinates in single precision.
      if (voxel_size && std::abs(own[1] - own[0] - n * *voxel_size) > rounding * n * *voxel_size)
        parameters["Mesh/Voxel size"].refuse(text("The file has coordinates in ", "xyz"[d],
                                                  ", which make a voxel ", (own[1] - own[0]) / n,
                                                  " wide. Remove one or the other."));
      ends = {has_lower ? given[0] : own[0], own[1]};
    }
    else if (const std::optional<double> size = voxel_size ? voxel_size : file.spacing(d))
    {
      const double lower = has_lower || voxel_size ? given[0] : file.corner(d).value_or(given[0]);
      ends = {lower, lower + n * *size};
    }
    if (upper_corner.is_changed() && std::abs(ends[1] - given[1]) > 1e-12 * (ends[1] - ends[0]))
      upper_corner.refuse(text("The Voxel size puts it at ", ends[1], " in ", axis_letter(d),
                               ". Remove one of them."));
    return ends;
  }

  std::vector<double> voxel_edges(const FieldFile &field, const Grid &box, const int d)
  {
    if (field.axis(d).kind() != FieldAxis::Kind::cells)
      throw InvalidInput(text(field.name(), " has point data in ", "xyz"[d],
                              ", but Cells = from file needs cell data. Give the edges of the "
                              "cells, their centres, or no coordinates."));
    std::vector<double> edges = {box.edges[d].front()};
    for (const double edge : field.axis(d).positions())
      if (edge > edges.back() && edge < box.edges[d].back())
        edges.push_back(edge);
    edges.push_back(box.edges[d].back());
    return edges;
  }
} // namespace SchwarzMG::internal
