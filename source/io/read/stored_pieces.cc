#include "io/read/stored_pieces.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::internal
{
  std::unique_ptr<const StoredPieces> StoredPieces::read(const Container &file, const int dim)
  {
    const std::vector<std::string> names = file.names();
    const auto open = [&](const std::string &name)
    { return std::count(names.begin(), names.end(), name) > 0 ? file.open(name) : nullptr; };
    const auto n_rows = [](const std::unique_ptr<Dataset> &table)
    { return !table || table->shape.empty() ? 0 : table->shape[0]; };
    const auto place = [](const PieceTable table) { return static_cast<Index>(table); };
    const std::unique_ptr<Dataset> values =
      file.degree ? open(piece_table_names[place(PieceTable::values)]) : nullptr;
    if (!values)
      return nullptr;

    const int degree = std::min(file.degree.value_or(1), highest_piece_degree);
    const Index n_shape_numbers = n_rows(open(piece_table_names[place(PieceTable::shapes)]));
    const auto shapes =
      PieceTables::shapes(n_rows(values), dim, n_piece_modes(dim, degree), 0, n_shape_numbers);
    PieceTables tables;
    for (Index t = 0; t < length(shapes); ++t)
    {
      if (t == place(PieceTable::holds) || (t > place(PieceTable::holds) && n_shape_numbers == 0))
        continue;
      const std::unique_ptr<Dataset> table = open(piece_table_names[t]);
      if (!table || table->shape != shapes[t])
        throw InvalidInput(std::string("has pieces of cut cells, but its dataset \"") +
                           piece_table_names[t] + "\" is missing or does not have the shape " +
                           shape_text(shapes[t]) + ".");
      table->check_storage({});
      std::vector<double> &entries = tables.entries[t];
      entries.resize(static_cast<std::size_t>(n_entries(shapes[t])));
      table->read(Shape(shapes[t].size()), shapes[t], entries.data());
      if (!std::all_of(entries.begin(), entries.end(),
                       [](const double x) { return std::isfinite(x); }))
        table->refuse("with a NaN or an Inf.");
    }
    return std::make_unique<const StoredPieces>(std::move(tables), dim, degree);
  }

  StoredPieces::StoredPieces(PieceTables its_tables, const int dim, const int degree)
    : tables(std::move(its_tables)), dim(dim), degree(degree)
  {
    const std::vector<double> &corners = tables[PieceTable::corners];
    const double *next = tables[PieceTable::shapes].data(),
                 *end = next + tables[PieceTable::shapes].size();
    for (Index piece = 0; 2 * dim * piece < length(corners); ++piece)
    {
      Position upper = {};
      for (int d = 0; d < dim; ++d)
        cells[d][upper[d] = corners[(2 * piece + 1) * dim + d]] = corners[2 * piece * dim + d];
      pieces.emplace(upper, piece);
      if (tables[PieceTable::shapes].empty() || shapes.count(upper) > 0)
        continue;
      std::optional<CellShape> shape = CellShape::read_from(next, end);
      if (!shape)
        throw InvalidInput(
          "has pieces of cut cells, but its dataset \"pieces/shapes\" is damaged.");
      shapes.emplace(upper, *std::move(shape));
    }
  }

  Position StoredPieces::point_in(const PieceTable table, const Index row) const
  {
    Position point = {};
    std::copy_n(&tables[table][row * dim], dim, point.begin());
    return point;
  }

  std::vector<Index> StoredPieces::candidates(const Position &upper, const Position &xi) const
  {
    std::vector<Index> result;
    for (auto [entry, end] = pieces.equal_range(upper); entry != end; ++entry)
      result.push_back(entry->second);
    const auto shape = shapes.find(upper);
    if (shape == shapes.end() || result.size() < 2)
      return result;
    const auto prefer = [&](const auto &is_wanted)
    {
      const auto end = std::stable_partition(result.begin(), result.end(), is_wanted);
      result.erase(end == result.begin() ? result.end() : end, result.end());
    };
    const int region = shape->second.region_near(xi, ShapeThresholds::coincident),
              material = shape->second.material_of(region);
    prefer([&](const Index piece) { return tables[PieceTable::material][piece] == material; });

    // A film or a seam may divide a material. The point's own part has a node in sight.
    const Index n = n_piece_modes(dim, degree);
    const auto is_in_sight = [&](const Index piece)
    {
      const Position lower = point_in(PieceTable::corners, 2 * piece);
      for (Index node = piece * n; node < (piece + 1) * n; ++node)
      {
        Position there = point_in(PieceTable::nodes, node);
        for (int d = 0; d < dim; ++d)
          there[d] = 2 * (there[d] - lower[d]) / (upper[d] - lower[d]) - 1;
        if (shape->second.connects(xi, there, region))
          return true;
      }
      return false;
    };
    if (result.size() > 1 && material >= 0)
      prefer(is_in_sight);
    return result;
  }

  std::optional<double> StoredPieces::value_at(const Position &x) const
  {
    Position upper = {}, xi = {};
    for (int d = 0; d < dim; ++d)
    {
      const auto cell = cells[d].lower_bound(x[d]);
      if (cell == cells[d].end() || x[d] < cell->second)
        return std::nullopt;
      upper[d] = cell->first;
      xi[d] = 2 * (x[d] - cell->second) / (cell->first - cell->second) - 1;
    }

    const Index n = n_piece_modes(dim, degree);
    std::optional<std::pair<double, Index>> nearest;
    for (const Index piece : candidates(upper, xi))
      for (Index node = piece * n; node < (piece + 1) * n; ++node)
      {
        const std::pair found(norm(moved(point_in(PieceTable::nodes, node), -1, x)), node);
        nearest = std::min(nearest.value_or(found), found);
      }
    if (!nearest)
      return std::nullopt;
    if (nearest->first == 0)
      return tables[PieceTable::values][nearest->second];

    const Index piece = nearest->second / n;
    std::array<Position, 3> frame = {};
    for (int d = 0; d < dim; ++d)
      frame[d] = point_in(PieceTable::frame, piece * dim + d);
    Block table;
    LegendreBox(dim, degree, point_in(PieceTable::centre, piece), frame)
      .tabulate(&xi, nullptr, 1, table);
    table = table.transposed();

    // The point may lie in the solid, where the polynomial of a small piece grows without bound.
    const auto [low, high] = std::minmax_element(&tables[PieceTable::values][piece * n],
                                                 &tables[PieceTable::values][piece * n] + n);
    return std::clamp(
      std::inner_product(table[0], table[0] + n, &tables[PieceTable::coefficients][piece * n], 0.),
      *low - (*high - *low), *high + (*high - *low));
  }
} // namespace SchwarzMG::internal
