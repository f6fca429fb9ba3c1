#include "discretization/pieces/piece_values.h"
#include "discretization/sampling/piece_sampling.h"

namespace SchwarzMG::internal
{
  namespace
  {
    std::vector<Position> images(const PieceMesh &pieces, const Index3 &cell,
                                 std::vector<Position> points)
    {
      for (Position &xi : points)
        xi = pieces.position(cell, xi);
      return points;
    }

    class PieceValues final : public ElementValues
    {
    public:
      PieceValues(const BrickMesh &mesh, const Points points)
        : mesh(mesh), pieces(mesh.domain.pieces()), purpose(points)
      {
      }

      void reinit(const Index element) override
      {
        const Index3 &cell = pieces.pieces[element].cell;
        const bool is_new_cell = piece < 0 || pieces.pieces[piece].cell != cell;
        piece = element;
        id = {cell, piece};
        region = mesh.domain.regions().of_piece(piece);
        const Index in_cell = piece - pieces.find(cell)->first_piece;
        if (purpose == Points::plot)
        {
          if (is_new_cell)
            clip_cell(cell);
          return add_simplices(cell, corners[in_cell]);
        }
        if (is_new_cell)
          rules = pieces.volume_rules(cell);
        points = rules[in_cell].points;
        weights = rules[in_cell].weights;
        for (double &weight : weights)
          weight *= pieces.jacobian(cell);
      }

      std::vector<double> values(const Field<double> &field) override
      {
        return pieces.pieces[piece].basis.evaluate(&field[mesh.piece_offset(piece)], points);
      }

      std::vector<double> sample(const Sampler &function) override
      {
        return sample_in_pieces(pieces, mesh.nodes, function, {{piece, &points}});
      }

      std::vector<double> nodal_values(const Field<double> &field) override
      {
        return pieces.pieces[piece].basis.to_nodes(&field[mesh.piece_offset(piece)]);
      }

      std::vector<Position> positions() const override { return images(pieces, id.cell, points); }

    private:
      /// Each is a point of the clipping, and the centre of its simplex.
      using Corners = std::vector<std::pair<Index, Position>>;

      void clip_cell(const Index3 &cell)
      {
        constexpr Index least_steps = 3; // With fewer, a ball of a few cells shows its facets.
        const CutCell &cut = pieces.find(cell)->cut;
        clipping = cut.shape().clip(pieces.dim, std::max<Index>(pieces.degree, least_steps));
        corners.assign(cut.n_pieces(), {});
        for (const Clipping::Simplex &simplex : clipping.simplices)
        {
          Position centre = {};
          for (int i = 0; i <= pieces.dim; ++i)
            centre = moved(centre, 1. / (pieces.dim + 1), clipping.points[simplex.corners[i]]);
          if (const Content content = cut.content(centre, simplex.signs); content.solid == 0)
            for (int i = 0; i <= pieces.dim; ++i)
              corners[content.piece].emplace_back(simplex.corners[i], centre);
        }
      }

      void add_simplices(const Index3 &cell, const Corners &own)
      {
        // Values are read this share towards the centre of a simplex, since the exact solution may
        // jump on a surface.
        constexpr double inset = 1e-8;
        std::vector<std::int32_t> numbers(clipping.points.size(), -1);
        points.clear();
        for (const auto &[corner, centre] : own)
        {
          if (numbers[corner] < 0)
          {
            numbers[corner] = static_cast<std::int32_t>(plot->points.size() / 3);
            const Position &xi = clipping.points[corner], x = pieces.position(cell, xi);
            points.push_back(moved(xi, inset, moved(centre, -1, xi)));
            plot->points.insert(plot->points.end(), x.begin(), x.end());
          }
          plot->simplex_corners.push_back(numbers[corner]);
        }
      }

      const BrickMesh &mesh;
      const PieceMesh &pieces;
      const Points purpose;
      Index piece = -1;
      std::vector<Position> points;

      // These are made for all pieces of a cell at once.
      std::vector<PointRule> rules;
      Clipping clipping;
      std::vector<Corners> corners;
    };

    /// The pieces of cut cells. Their unknowns are modes that are orthogonal on each piece.
    class Pieces final : public FieldPart
    {
    public:
      explicit Pieces(const BrickMesh &mesh) : mesh(mesh), pieces(mesh.domain.pieces()) {}

      void sample(const Sampler &function, Inset /*inset*/, const Checks checks,
                  Field<double> &field) const override
      {
        // A constant needs no nodes.
        const Index n = pieces.n_modes();
        std::vector<PiecePoints> places;
        for (Index p = 0; p < pieces.n_own; ++p)
          if (const std::optional<double> value = function.branch_in(p).constant())
            std::fill_n(&field[mesh.piece_offset(p)], n, *value);
          else
            places.push_back({p, nullptr});
        run_tasks(length(places), cost_of_piece,
                  [&](const Index i)
                  { places[i].points = &pieces.pieces[places[i].piece].basis.nodes(); });
        const std::vector<double> values =
          sample_in_pieces(pieces, mesh.nodes, function, places, checks);
        for (Index i = 0; i < length(places); ++i)
          std::copy_n(&values[i * n], n, &field[mesh.piece_offset(places[i].piece)]);
      }

      void from_nodes(Field<double> &field) const override
      {
        double *entries = field.data() + mesh.piece_offset(0);
        import_pieces(pieces, VectorKind::function, entries, 1, entries);
      }

      void to_nodes(Field<double> &field) const override
      {
        double *entries = field.data() + mesh.piece_offset(0);
        export_pieces(pieces, VectorKind::function, entries, 1, entries);
      }

      void multiply_by_mass(const double factor, Field<double> &field) const override
      {
        for (Index p = 0; p < pieces.n_own; ++p)
          std::for_each(&field[mesh.piece_offset(p)], field.data() + mesh.piece_offset(p + 1),
                        [mass = factor * pieces.volume(p)](double &mode) { mode *= mass; });
      }

      double integrate(const Field<double> &u) const override
      {
        double sum = 0;
        for (Index p = 0; p < pieces.n_own; ++p)
          sum += pieces.volume(p) * u[mesh.piece_offset(p)];
        return sum;
      }

      double volume() const override
      {
        double sum = 0;
        for (Index p = 0; p < pieces.n_own; ++p)
          sum += pieces.volume(p);
        return sum;
      }

      void for_each_run(const RunVisitor &visit) const override
      {
        for (Index p = 0; p < pieces.n_own; ++p)
          visit(mesh.piece_offset(p), 1, mesh.domain.regions().of_piece(p));
      }

      void differentiate(const Field<double> &u, const int d, Field<double> &slopes) const override
      {
        for (Index p = 0; p < pieces.n_own; ++p)
        {
          const PieceBasis &basis = pieces.pieces[p].basis;
          const std::vector<double> values =
            slopes_on_piece(pieces, p, &u[mesh.piece_offset(p)], d, basis.nodes());
          std::copy_n(basis.to_modes(values.data()).begin(), basis.size(),
                      &slopes[mesh.piece_offset(p)]);
        }
      }

      void evaluate(const Field<double> &u, const Placement &placement,
                    const PointTable<double> &values,
                    const PointTable<double> &gradients) const override
      {
        placement.for_each_piece_batch(
          [&](const Index p, const std::vector<Position> &xi, const Placement::Site *sites)
          {
            const auto fill = [&](const PointTable<double> &table, const int column,
                                  const std::vector<double> &found)
            {
              for (Index i = 0; i < length(found); ++i)
                table(sites[i].point, column) = found[i];
            };
            const double *modes = &u[mesh.piece_offset(p)];
            if (values.n_columns > 0)
              fill(values, 0, pieces.pieces[p].basis.evaluate(modes, xi));
            for (int d = 0; d < pieces.dim && gradients.n_columns > 0; ++d)
              fill(gradients, d, slopes_on_piece(pieces, p, modes, d, xi));
          });
      }

      void deposit(const Points &sources, const Placement &placement, const double unit,
                   Field<double> &b) const override
      {
        placement.for_each_piece_batch(
          [&](const Index piece, const std::vector<Position> &xi, const Placement::Site *sites)
          {
            Block table;
            pieces.pieces[piece].basis.tabulate(xi.data(), nullptr, length(xi), table);
            for (Index p = 0; p < length(xi); ++p)
              for (Index i = 0; i < table.n_columns(); ++i)
                b[mesh.piece_offset(piece) + i] += sites[p].share *
                                                   sources(sites[p].point, sources.n_columns - 1) /
                                                   unit * table[p][i];
          });
      }

      Index n_elements() const override { return pieces.n_own; }
      ElementId element(const Index p) const override { return {pieces.pieces[p].cell, p}; }

      std::vector<Index> entries(const ElementId &element) const override
      {
        std::vector<Index> list(pieces.n_modes());
        std::iota(list.begin(), list.end(), mesh.piece_offset(element.piece.value()));
        return list;
      }

      PointRule node_rule(const ElementId &element) const override
      {
        const Index p = element.piece.value();
        const PieceBasis &basis = pieces.pieces[p].basis;
        std::vector<double> integrals(pieces.n_modes()); // Of the modes.
        integrals[0] = pieces.volume(p);
        return {images(pieces, element.cell, basis.nodes()), basis.load_to_nodes(integrals.data())};
      }

      std::unique_ptr<ElementValues>
      element_values(const ElementValues::Points points) const override
      {
        return std::make_unique<PieceValues>(mesh, points);
      }

    private:
      const BrickMesh &mesh;
      const PieceMesh &pieces;
    };
  } // namespace

  std::unique_ptr<const FieldPart> make_pieces(const BrickMesh &mesh)
  {
    return std::make_unique<const Pieces>(mesh);
  }
} // namespace SchwarzMG::internal
