#include "io/read/stored_pieces.h"

#include "cut/shapes/cell_shape.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::internal
{
  std::unique_ptr<const StoredPieces> StoredPieces::read(const Container &file, const int dim)
  {
    const std::vector<std::string> names = file.names();
    const auto open = [&](const std::string &name)
    { return std::count(names.begin(), names.end(), name) > 0 ? file.open(name) : nullptr; };
    const std::unique_ptr<Dataset> values = file.degree ? open(piece_table_names.back()) : nullptr;
    if (!values)
      return nullptr;

    const int degree = std::min(file.degree.value_or(1), highest_piece_degree);
    const auto shapes = PieceTables::shapes(values->shape.empty() ? 0 : values->shape[0], dim,
                                            n_piece_modes(dim, degree));
    PieceTables tables;
    for (Index t = 0; t < length(shapes); ++t)
    {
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
    for (Index piece = 0; 2 * dim * piece < length(corners); ++piece)
    {
      Position upper = {};
      for (int d = 0; d < dim; ++d)
        cells[d][upper[d] = corners[(2 * piece + 1) * dim + d]] = corners[2 * piece * dim + d];
      pieces.emplace(upper, piece);
    }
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
    const auto point_in = [&](const PieceTable table, const Index row)
    {
      Position point = {};
      std::copy_n(&tables[table][row * dim], dim, point.begin());
      return point;
    };

    const Index n = n_piece_modes(dim, degree);
    std::optional<std::pair<double, Index>> nearest;
    for (auto [entry, end] = pieces.equal_range(upper); entry != end; ++entry)
      for (Index node = entry->second * n; node < (entry->second + 1) * n; ++node)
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
