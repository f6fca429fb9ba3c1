#include "discretization/sampling/piece_sampling.h"

#include "base/text.h"
#include "discretization/sampling/sheet_sampling.h"

#include <deque>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A caller's function gets this many points at a time, which keeps its arrays in the cache.
    constexpr Index points_per_call = Index(1) << 15;

    /// Appends the tensor-product interpolant of nodal values at some points. `skipped` is a
    /// direction that they lack.
    void interpolate_nodal(const std::vector<double> &nodes, const double *values, const int dim,
                           const std::optional<int> skipped, const std::vector<Position> &points,
                           std::vector<double> &result)
    {
      std::array<Matrix, 3> factors;
      Index3 shape = {1, 1, 1};
      for (int d = 0; d < 3; ++d)
      {
        std::vector<double> xi(points.size());
        std::transform(points.begin(), points.end(), xi.begin(),
                       [d](const Position &x) { return x[d]; });
        factors[d] = lagrange(d < dim && d != skipped ? nodes : std::vector{0.}, xi);
        shape[d] = factors[d].n_columns();
      }
      for (Index p = 0; p < length(points); ++p)
      {
        double change = 0;
        const double *value = values;
        for (Index k = 0; k < shape[2]; ++k)
          for (Index j = 0; j < shape[1]; ++j)
          {
            double row = 0;
            for (Index i = 0; i < shape[0]; ++i)
              row += factors[0](p, i) * (*value++ - values[0]);
            change += factors[2](p, k) * factors[1](p, j) * row;
          }
        result.push_back(values[0] + change);
      }
    }

    /// An interpolant may swing below what the function admits. It is then kept near its least
    /// value.
    void keep_admissible(const Sampler &function, const double *samples, const Index count,
                         const Index first, std::vector<double> &result)
    {
      const double least = *std::min_element(samples, samples + count);
      for (Index p = first; p < length(result) && !function.admits(-1) && function.admits(least);
           ++p)
        result[p] = std::max(result[p], least / 2);
    }

    class PieceReader
    {
    public:
      PieceReader(const PieceMesh &pieces, const std::vector<double> &nodes, const Checks checks)
        : pieces(pieces), nodes(nodes), checks(checks == Checks::in_domain)
      {
      }

      void add(const Sampler &function, const PiecePoints &place)
      {
        const Piece &piece = pieces.pieces[place.piece];
        const Sampler &branch = function.branch_in(place.piece);
        if (&branch != waiting_for || length(waiting) > points_per_call)
          flush();
        if (branch.piece_values())
          add_carried(branch, place);
        else if (!branch.knows_points())
          add_nodal(branch, place, checks);
        else
        {
          waiting_for = &branch;
          for (const Position &xi : *place.points)
            waiting.push_back(pieces.position(piece.cell, xi));
        }
      }

      std::vector<double> finish()
      {
        flush();
        return std::move(result);
      }

    private:
      void check(const Sampler &function, const double value, const Position &x) const
      {
        if (checks && !function.admits(value))
          function.check(value, {{{x[0]}, {x[1]}, {x[2]}}}, {});
      }

      void flush()
      {
        if (waiting.empty())
          return;
        waiting_for->at(waiting, samples);
        for (Index p = 0; p < length(waiting); ++p)
          check(*waiting_for, samples[p], waiting[p]);
        result.insert(result.end(), samples.begin(), samples.end());
        waiting.clear();
      }

      void add_nodal(const Sampler &function, const PiecePoints &place, const bool checks_nodes)
      {
        const Coordinates points =
          pieces.points(pieces.pieces[place.piece].cell, nodes, Inset::coefficient);
        if (checks_nodes)
          function(points, samples);
        else
          function.unchecked(points, samples);
        const Index first = length(result);
        interpolate_nodal(nodes, samples.data(), pieces.dim, std::nullopt, *place.points, result);
        keep_admissible(function, samples.data(), length(samples), first, result);
      }

      void add_carried(const Sampler &function, const PiecePoints &place)
      {
        const std::vector<double> &all = function.piece_values()->values;
        const PieceMesh &origin =
          function.piece_values()->mesh ? *function.piece_values()->mesh : pieces;
        const Index n = pieces.n_modes();
        if (length(all) != origin.n_own * n)
          throw InvalidInput(text(function.name(), " carries ", all.size(),
                                  " values on pieces of cut cells, but this solver has ",
                                  origin.n_own * n,
                                  ". It belongs to another mesh, degree or shape."));
        if (&origin != &pieces)
          return add_moved(function, origin, place);

        const Piece &piece = pieces.pieces[place.piece];
        const double *values = &all[place.piece * n];
        for (Index i = 0; i < n; ++i)
          check(function, values[i], pieces.position(piece.cell, piece.basis.nodes()[i]));
        const Index first = length(result);
        if (place.points == &piece.basis.nodes())
          result.insert(result.end(), values, values + n);
        else
          for (const double value :
               piece.basis.evaluate(piece.basis.to_modes(values).data(), *place.points))
            result.push_back(value);
        keep_admissible(function, values, n, first, result);
      }

      /// A point takes its value from the piece that held it before a move, or else from its cell.
      void add_moved(const Sampler &function, const PieceMesh &origin, const PiecePoints &place)
      {
        const Index3 &cell = pieces.pieces[place.piece].cell;
        const Index first = length(result), n = origin.n_modes();
        add_nodal(function, place, false);
        for (const auto &[piece, held] : origin.sort_points(cell, *place.points))
        {
          const PieceBasis &basis = origin.pieces[piece].basis;
          const double *values = &function.piece_values()->values[piece * n];
          std::vector<double> found = basis.evaluate(basis.to_modes(values).data(), held.points);
          keep_admissible(function, values, n, 0, found);
          for (Index i = 0; i < length(found); ++i)
            result[first + held.numbers[i]] = found[i];
        }
        for (Index p = 0; p < length(*place.points); ++p)
          check(function, result[first + p], pieces.position(cell, (*place.points)[p]));
      }

      const PieceMesh &pieces;
      const std::vector<double> &nodes;
      const bool checks;
      const Sampler *waiting_for = nullptr;
      std::vector<Position> waiting;
      std::vector<double> samples, result;
    };
  } // namespace

  std::vector<double> sample_in_pieces(const PieceMesh &pieces, const std::vector<double> &nodes,
                                       const Sampler &function,
                                       const std::vector<PiecePoints> &places, const Checks checks)
  {
    PieceReader reader(pieces, nodes, checks);
    for (const PiecePoints &place : places)
      reader.add(function, place);
    return reader.finish();
  }

  void sample_piece_faces(const BrickMesh &mesh, const Index part, const Sampler &function,
                          SheetValues &values)
  {
    const PieceMesh &pieces = mesh.domain.pieces();
    std::vector<Index> faces;
    std::deque<std::vector<Position>> points;
    std::vector<PiecePoints> places;
    for (Index f = 0; f < length(pieces.outer_faces); ++f)
    {
      const OuterFace &face = pieces.outer_faces[f];
      if (mesh.boundary.piece_parts()[f] != part)
        continue;
      values[f].clear();
      if (face.face && face.solid > 0 && !function.knows_points() && !function.piece_values())
      {
        // As for a whole cell, an array has its values in the solid's own cell.
        const Index3 &cell = pieces.pieces[face.piece].cell;
        const Sheet sheet{static_cast<int>(part), *face.face / 2, *face.face % 2, {cell}};
        const std::vector<double> samples = sample_sheet(mesh, sheet, function, mesh.nodes);
        interpolate_nodal(mesh.nodes, samples.data(), pieces.dim, sheet.d, face.rule.full().points,
                          values[f]);
        keep_admissible(function, samples.data(), length(samples), 0, values[f]);
        continue;
      }
      faces.push_back(f);
      places.push_back({face.piece, &points.emplace_back(face.rule.full().points)});
    }
    const std::vector<double> all = sample_in_pieces(pieces, mesh.nodes, function, places);
    auto next = all.begin();
    for (const Index f : faces)
    {
      values[f].assign(next, next + pieces.outer_faces[f].rule.size());
      next += length(values[f]);
    }
  }

  SheetValues sample_piece_robin(const BrickMesh &mesh)
  {
    const Boundary &boundary = mesh.boundary;
    SheetValues values;
    for (const int part : boundary.piece_parts())
      values.push_back({boundary.parts[part].robin_coefficient.constant().value_or(0)});
    mesh.communicator().collectively(
      [&]
      {
        for (Index p = 0; p < length(boundary.parts); ++p)
          if (const BoundaryPart &part = boundary.parts[p];
              part.type == WallType::robin && !part.robin_coefficient.constant())
            sample_piece_faces(mesh, p, part.robin_coefficient, values);
      });
    return values;
  }
} // namespace SchwarzMG::internal
