#include "io/read/field_file.h"

#include "base/text.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string kind_text(const FieldAxis::Kind kind)
    {
      switch (kind)
      {
        case FieldAxis::Kind::cells:
          return "cell data";
        case FieldAxis::Kind::points:
          return "point data";
        case FieldAxis::Kind::own_nodes:
          return "values on the solver's nodes";
        default:
          return "a DG function";
      }
    }
  } // namespace

  double volume_of(const IndexBox &box)
  {
    return static_cast<double>(box[0].size()) * box[1].size() * box[2].size();
  }

  std::array<IndexBox, 2> halves(const IndexBox &box)
  {
    const int d = box[2].size() > 1 ? 2 : box[1].size() > 1 ? 1 : 0;
    std::array<IndexBox, 2> result = {box, box};
    result[0][d].end = result[1][d].begin = box[d].begin + box[d].size() / 2;
    return result;
  }

  NamedArray::NamedArray(const std::string &location, const std::string &role, const int dim)
    : name(role + " " + location), file(blame([&] { return ArrayFile(location, dim); }))
  {
  }

  FieldFile::FieldFile(std::shared_ptr<const NamedArray> its_source, const Grid &grid,
                       const Element &element, const BetweenNodes between)
    : source(std::move(its_source)), dim(grid.dim)
  {
    const ArrayFile &file = source->array();
    source->blame(
      [&]
      {
        bool has_points = false;
        for (int d = 0; d < dim; ++d)
        {
          axes[d] = FieldAxis(file, d, grid, element, between);
          has_points = has_points || axes[d].kind() != FieldAxis::Kind::cells;
        }
        for (int d = 0; d < dim && has_points; ++d)
          if (!file.coordinates(d) && file.shape()[d] > 1)
            throw InvalidInput(text(
              "has no dataset \"", "xyz"[d],
              "\", though its other axes have point data. Give the coordinates of every axis."));
      });
  }

  bool FieldFile::is_nodal() const
  {
    return std::all_of(axes.begin(), axes.begin() + dim,
                       [](const FieldAxis &axis)
                       { return axis.kind() == FieldAxis::Kind::own_nodes; });
  }

  std::string FieldFile::description() const
  {
    std::string kinds = kind_text(axes[0].kind());
    if (axes[1].kind() != axes[0].kind() || axes[dim - 1].kind() != axes[0].kind())
      for (int d = 0; d < dim; ++d)
        kinds += text(d == 0 ? "" : ", " + kind_text(axes[d].kind()), " in ", "xyz"[d]);
    return text(kinds, ", ", extents_text(source->array().shape(), dim),
                dim == 3 ? " in x, y, z" : " in x, y", " (", source->array().remarks(), ")");
  }

  void FieldFile::evaluate(const Coordinates &points, double *values) const
  {
    Stencils stencils;
    for (int d = 0; d < 3; ++d)
      for (const double point : points[d])
        stencils[d].push_back(axes[d].stencil(point));
    const Index3 shape = shape_of(points);
    source->blame(
      [&] {
        evaluate_part(stencils, {{{0, shape[0]}, {0, shape[1]}, {0, shape[2]}}}, values);
      });
    if (const StoredPieces *pieces = source->array().pieces())
      for_each_index(
        shape,
        [&](const Index3 &i)
        {
          double &value = values[flatten(i, shape)];
          value =
            pieces->value_at({points[0][i[0]], points[1][i[1]], points[2][i[2]]}).value_or(value);
        });
  }

  void FieldFile::evaluate_at(const std::vector<Position> &points, double *values) const
  {
    Stencils stencils;
    for (int d = 0; d < 3; ++d)
      for (const Position &point : points)
        stencils[d].push_back(axes[d].stencil(point[d]));
    source->blame([&] { evaluate_points(stencils, {0, length(points)}, values); });
    if (const StoredPieces *pieces = source->array().pieces())
      for (Index p = 0; p < length(points); ++p)
        values[p] = pieces->value_at(points[p]).value_or(values[p]);
  }

  void FieldFile::evaluate_points(const Stencils &stencils, const Range part, double *values) const
  {
    const std::optional<IndexBox> box = load(stencils, {part, part, part}, part.size() > 1);
    for (Index half = 0; half < 2 && !box; ++half)
      evaluate_points(stencils,
                      {part.begin + share(part.size(), 2, half).begin,
                       part.begin + share(part.size(), 2, half).end},
                      values);
    for (Index p = part.begin; p < part.end && box; ++p)
    {
      values[p] = 0;
      for_each_index({length(stencils[0][p].weights), length(stencils[1][p].weights),
                      length(stencils[2][p].weights)},
                     [&](Index3 entry)
                     {
                       double weight = 1;
                       for (int d = 0; d < 3; ++d)
                       {
                         weight *= stencils[d][p].weights[entry[d]];
                         entry[d] += stencils[d][p].first - (*box)[d].begin;
                       }
                       values[p] += weight * stored[flatten(entry, size_of(*box))];
                     });
    }
  }

  std::optional<IndexBox> FieldFile::load(const Stencils &stencils, const IndexBox &part,
                                          const bool may_divide) const
  {
    const ArrayFile &file = source->array();
    IndexBox box = {{{0, file.shape()[0]}, {0, file.shape()[1]}, {0, file.shape()[2]}}};
    const bool is_small = volume_of(box) <= most_values_at_once;
    for (int d = 0; d < 3 && !is_small; ++d)
    {
      box[d] = {box[d].end, 0};
      for (Index p = part[d].begin; p < part[d].end; ++p)
        box[d] = {std::min(box[d].begin, stencils[d][p].first),
                  std::max(box[d].end, stencils[d][p].first + length(stencils[d][p].weights))};
    }
    if (volume_of(box) > most_values_at_once && may_divide)
      return std::nullopt;
    if (!has_whole)
      file.read(box, stored);
    has_whole = is_small;
    return box;
  }

  void FieldFile::evaluate_part(const Stencils &stencils, const IndexBox &part,
                                double *values) const
  {
    const std::optional<IndexBox> loaded = load(stencils, part, volume_of(part) > 1);
    if (!loaded)
    {
      for (const IndexBox &half : halves(part))
        evaluate_part(stencils, half, values);
      return;
    }

    const IndexBox &box = *loaded;
    const Index3 shape = {length(stencils[0]), length(stencils[1]), length(stencils[2])};
    const Range in_x = {stencils[0][part[0].begin].first,
                        stencils[0][part[0].end - 1].first +
                          length(stencils[0][part[0].end - 1].weights)};
    const auto fill_rows = [&](const Range rows)
    {
      std::vector<double> line(in_x.size());
      for (Index r = rows.begin; r < rows.end; ++r)
      {
        const Index j = part[1].begin + r % part[1].size(), k = part[2].begin + r / part[1].size();
        const FieldAxis::Stencil &y = stencils[1][j], &z = stencils[2][k];
        std::fill(line.begin(), line.end(), 0.);
        for (Index c = 0; c < length(z.weights); ++c)
          for (Index b = 0; b < length(y.weights); ++b)
          {
            const double *row =
              stored.data() +
              ((z.first + c - box[2].begin) * box[1].size() + y.first + b - box[1].begin) *
                box[0].size() +
              in_x.begin - box[0].begin;
            for (Index i = 0; i < in_x.size(); ++i)
              line[i] += z.weights[c] * y.weights[b] * row[i];
          }
        for (Index i = part[0].begin; i < part[0].end; ++i)
        {
          const FieldAxis::Stencil &x = stencils[0][i];
          values[flatten({i, j, k}, shape)] =
            std::inner_product(x.weights.begin(), x.weights.end(), &line[x.first - in_x.begin], 0.);
        }
      }
    };
    in_parallel(part[1].size() * part[2].size(), 4 * part[0].size(), fill_rows);
  }
} // namespace SchwarzMG::internal
