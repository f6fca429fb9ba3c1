#include "io/write/vtu_output.h"

#include "base/text.h"
#include "cut/shapes/clipping.h"
#include "discretization/sampling/piece_sampling.h"
#include "discretization/space/cell_interpolation.h"
#include "io/write/vtu_piece.h"
#include "kernels/simd/vector_operations.h"

#include <fstream>
#include <iomanip>
#include <numeric>
#include <regex>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A piece is held in memory several times over, so a large brick has several.
    constexpr Index points_per_piece = Index(1) << 20;

    constexpr const char *record_name = "solution.pvtu";

    /**
     * The pieces come in two series, a and b. A run writes the one that the present record does
     * not list, so replacing the record switches from all old pieces to all new ones at once.
     */
    std::string take_free_series(StagedFiles &files)
    {
      std::ostringstream record;
      record << std::ifstream(files.directory / record_name).rdbuf();
      return record.str().find("\"solution_a_") == std::string::npos ? "solution_a_"
                                                                     : "solution_b_";
    }

    void retire_other_pieces(StagedFiles &files, const std::vector<std::string> &pieces)
    {
      const std::regex piece_name("solution_[ab]_[0-9]+\\.vtu");
      std::error_code ignored;
      for (const auto &entry : std::filesystem::directory_iterator(files.directory, ignored))
        if (const std::string name = entry.path().filename();
            std::regex_match(name, piece_name) &&
            std::find(pieces.begin(), pieces.end(), name) == pieces.end())
          files.remove_afterwards(name);
    }

    /// Whether the largest magnitude of some arrays is near or beyond an end of the range of float.
    /// Collective.
    bool needs_double(const Communicator &communicator,
                      const std::vector<const Field<double> *> &arrays)
    {
      double largest = 0;
      for (const Field<double> *array : arrays)
        largest = std::max(largest, largest_magnitude(*array));
      largest = communicator.max(largest);
      return largest > 1e30 || (largest > 0 && largest < 1e-20);
    }

    /// Whether single precision would move the points by a visible part of their spacing.
    bool needs_double_points(const NodalField &field)
    {
      const Grid &grid = field.grid;
      for (int d = 0; d < grid.dim; ++d)
        for (Index cell = 0; cell < grid.n_cells()[d]; ++cell)
          if (const double size = std::max(-grid.edges[d][cell], grid.edges[d][cell + 1]);
              grid.width(d, cell) / field.reference.element.degree < 1e-4 * size || size > 1e30 ||
              size < 1e-30)
            return true;
      return false;
    }

    /// `errors` is null if there is no exact solution. Collective.
    VtuPiece empty_piece(const NodalField &field, const ErrorNorms *errors)
    {
      VtuPiece piece{field.grid.dim, needs_double_points(field), {}};
      const bool has_double_u = needs_double(field.communicator, {&field.values});
      if (field.shows_values)
        piece.data.push_back({"u", 1, has_double_u});
      if (errors != nullptr)
        piece.data.push_back({"error", 1, has_double_u || errors->maximum > 1e30});
      for (const NamedField &extra : field.extras)
      {
        std::vector<const Field<double> *> components(extra.components.size());
        std::transform(extra.components.begin(), extra.components.end(), components.begin(),
                       [](const auto &component) { return component.get(); });
        piece.data.push_back({extra.name, components.size() == 1 ? 1 : 3,
                              needs_double(field.communicator, components)});
      }
      return piece;
    }

    void add_geometry(const Coordinates &points, VtuPiece &piece)
    {
      const Index3 shape = shape_of(points);
      const Index first = length(piece.points) / 3;
      for_each_index(shape,
                     [&](const Index3 &i) {
                       piece.points.insert(piece.points.end(),
                                           {points[0][i[0]], points[1][i[1]], points[2][i[2]]});
                     });
      const Index row = shape[0];
      for_each_index({shape[0] - 1, shape[1] - 1, std::max<Index>(shape[2] - 1, 1)},
                     [&](const Index3 &i)
                     {
                       for (Index layer = 0; layer < piece.dim - 1; ++layer)
                         for (const Index corner : {Index(0), Index(1), row + 1, row})
                           piece.corners.push_back(static_cast<std::int32_t>(
                             first + flatten(with(i, 2, i[2] + layer), shape) + corner));
                     });
    }

    void add_extra(const NodalField &field, const NamedField &extra, const Index3 &cell,
                   CellInterpolation &interpolate, VtuPiece::PointData &array)
    {
      std::vector<double> nodal(product(field.layout.nodes_per_cell));
      const Index first = length(array.values);
      array.values.resize(first + array.n_components * length(nodal));
      for (Index c = 0; c < length(extra.components); ++c)
      {
        read_cell(field.layout, *extra.components[c], cell, nodal.data());
        const auto [least, largest] = std::minmax_element(nodal.begin(), nodal.end());
        const std::vector<double> &shown = interpolate(nodal);
        for (Index q = 0; q < length(shown); ++q)
          array.values[first + q * array.n_components + c] =
            extra.is_bounded ? std::clamp(shown[q], *least, *largest) : shown[q];
      }
    }

    /// Adds the simplices of a cut cell, and returns the points of each of its pieces.
    std::vector<std::vector<Position>> add_clipped_geometry(const NodalField &field,
                                                            const Index3 &cell, VtuPiece &piece)
    {
      // With fewer, a ball of a few cells shows its facets.
      constexpr Index least_steps = 3;
      // Values are read this share towards the centre of a simplex, since the exact solution may
      // jump on a surface.
      constexpr double inset = 1e-8;

      const int dim = field.grid.dim;
      const CutCell &cut = field.pieces->find(cell)->cut;
      const Clipping clipping =
        clip(cut.shape(), dim, std::max<Index>(field.pieces->degree, least_steps));

      std::vector<std::vector<std::pair<Index, Position>>> corners(cut.n_pieces());
      for (const Clipping::Simplex &simplex : clipping.simplices)
      {
        Position centre = {};
        for (int i = 0; i <= dim; ++i)
          centre = moved(centre, 1. / (dim + 1), clipping.points[simplex.corners[i]]);
        if (const Content content = cut.content(centre, simplex.signs); content.solid == 0)
          for (int i = 0; i <= dim; ++i)
            corners[content.piece].emplace_back(simplex.corners[i], centre);
      }

      std::vector<std::vector<Position>> points(corners.size());
      for (Index p = 0; p < length(points); ++p)
      {
        std::vector<std::int32_t> numbers(clipping.points.size(), -1);
        for (const auto &[corner, centre] : corners[p])
        {
          if (numbers[corner] < 0)
          {
            numbers[corner] = static_cast<std::int32_t>(piece.points.size() / 3);
            const Position &xi = clipping.points[corner], x = field.pieces->position(cell, xi);
            points[p].push_back(moved(xi, inset, moved(centre, -1, xi)));
            piece.points.insert(piece.points.end(), x.begin(), x.end());
          }
          piece.simplex_corners.push_back(numbers[corner]);
        }
      }
      return points;
    }

    void add_piece_data(const NodalField &field, const Index own,
                        const std::vector<Position> &points, const Sampler *exact,
                        const ErrorNorms &errors, VtuPiece &piece)
    {
      const std::vector<double> u = field.on_piece(field.values, own, points);
      auto array = piece.data.begin();
      if (field.shows_values)
        std::copy(u.begin(), u.end(), std::back_inserter((array++)->values));
      if (exact != nullptr)
        std::transform(
          u.begin(), u.end(),
          sample_in_pieces(*field.pieces, field.reference.rule.points, *exact, {{own, &points}})
            .begin(),
          std::back_inserter((array++)->values),
          [offset = errors.piece_offsets[own]](const double value, const double wanted)
          { return value - wanted - offset; });
      for (const NamedField &extra : field.extras)
      {
        const Index first = length(array->values);
        array->values.resize(first + array->n_components * length(points));
        for (Index c = 0; c < length(extra.components); ++c)
        {
          const std::vector<double> nodal = field.pieces->pieces[own].basis.to_nodes(
            extra.components[c]->data() + field.piece_offset(own));
          const auto [least, largest] = std::minmax_element(nodal.begin(), nodal.end());
          const std::vector<double> shown = field.on_piece(*extra.components[c], own, points);
          for (Index q = 0; q < length(shown); ++q)
            array->values[first + q * array->n_components + c] =
              extra.is_bounded ? std::clamp(shown[q], *least, *largest) : shown[q];
        }
        ++array;
      }
    }

    std::string render_piece(const NodalField &field, const std::vector<Index3> &cells,
                             const Range share_of_cells, const Sampler *exact,
                             const ErrorNorms &errors, VtuPiece piece)
    {
      const std::vector<double> xi = plot_points(field.reference.element);
      CellInterpolation interpolate(field.grid.dim, lagrange(field.reference.rule.points, xi));
      std::vector<double> exact_values;
      for (Index c = share_of_cells.begin; c < share_of_cells.end; ++c)
      {
        if (!field.is_open(cells[c]))
        {
          Index own = field.pieces->find(cells[c])->first_piece;
          for (const std::vector<Position> &points : add_clipped_geometry(field, cells[c], piece))
            add_piece_data(field, own++, points, exact, errors, piece);
          continue;
        }
        add_geometry(field.cell_points(cells[c], xi), piece);
        const std::vector<double> &u = interpolate(field.cell_values(cells[c]));
        auto array = piece.data.begin();
        if (field.shows_values)
          std::copy(u.begin(), u.end(), std::back_inserter((array++)->values));
        if (exact != nullptr)
        {
          field.sample(*exact, cells[c], xi, exact_values);
          std::transform(
            u.begin(), u.end(), exact_values.begin(), std::back_inserter((array++)->values),
            [offset = errors.offsets[flatten(cells[c], field.layout.n_cells)]](
              const double value, const double wanted) { return value - wanted - offset; });
        }
        for (const NamedField &extra : field.extras)
          add_extra(field, extra, cells[c], interpolate, *array++);
      }
      return piece.xml();
    }
  } // namespace

  std::vector<double> plot_points(const Element &element)
  {
    std::vector<double> points;
    for (unsigned int i = 0; i <= element.degree; ++i)
      points.push_back(2. * i / element.degree - 1);
    return points;
  }

  void stage_vtu(const NodalField &field, const Sampler *exact, const ErrorNorms &errors,
                 StagedFiles &files)
  {
    const Communicator &communicator = field.communicator;
    std::vector<Index3> cells = field.open_cells();
    if (field.pieces != nullptr)
      for (const Index3 &cell : field.pieces->own_cells())
        cells.push_back(cell);
    const Index n_cells = length(cells);
    const Index n_own = ceil_div(n_cells, points_per_piece / product(field.layout.nodes_per_cell));
    const std::vector<double> counts = communicator.gather({static_cast<double>(n_own)});
    const auto first =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.));

    const std::string series =
      communicator.broadcast(communicator.rank() == 0 ? take_free_series(files) : "");
    std::vector<std::string> pieces;
    for (Index piece = 0; piece < total; ++piece)
      files.add(pieces.emplace_back(text(series, std::setfill('0'), std::setw(4), piece, ".vtu")));
    if (communicator.rank() == 0)
      retire_other_pieces(files, pieces);

    const VtuPiece empty = empty_piece(field, exact == nullptr ? nullptr : &errors);
    communicator.collectively(
      [&]
      {
        for (Index piece = 0; piece < n_own; ++piece)
          files.write(
            pieces[first + piece],
            render_piece(field, cells, share(n_cells, n_own, piece), exact, errors, empty));
      });
    files.add_text(record_name, empty.record(pieces));
  }
} // namespace SchwarzMG::internal
