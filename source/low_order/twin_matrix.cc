#include "low_order/twin_matrix.h"

#include "low_order/piece_network.h"

#include <boost/sort/spreadsort/integer_sort.hpp>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The terms with slopes take about this much from the Penalty factor. Any value from 0.4
    /// to 1.1 gives the same steps within 2 on a random ν.
    constexpr double consistency_loss = 0.8;

    /// A node of an own cell, or an own piece.
    struct Place
    {
      int unknown;
      std::array<std::int32_t, 3> cell;
      std::array<std::uint8_t, 3> node;
      bool is_piece = false; ///< Its number is then cell[0].
    };

    /// Adds the links of single nodes to the last row of a matrix.
    class Links
    {
    public:
      Links(const LaplaceOperator<double> &level, const NodeNumbering &numbering,
            const std::optional<PieceNetwork> &pieces, SparseRows &matrix)
        : level(level), space(level.space), numbering(numbering), pieces(pieces), matrix(matrix),
          rule(quadrature_rule(Basis::gauss_lobatto, static_cast<int>(space.reference.n))),
          faces{space.layout.faces(0), space.layout.faces(1), space.layout.faces(2)},
          strides(dense_strides(space.layout.nodes_per_cell)),
          share(1 - consistency_loss / space.axes[0].penalty_factor)
      {
        for (int d = 0; d < space.dim; ++d)
          for (Index f = space.partition().cells(d).begin; f <= space.partition().cells(d).end; ++f)
            plain_faces[d].emplace_back(space.axes[d].face_penalty(f), space.axes[d].terms(f));
      }

      void add(const Index3 &cell, const Index3 &node) const
      {
        const std::optional<Coefficients<double>> &coefficients = level.coefficients;
        const Index3 whole = space.partition().on_whole_axes(cell);
        const Index n = space.reference.n;
        Index3 in_brick = {};
        double mass = 1;
        for (int d = 0; d < space.dim; ++d)
        {
          in_brick[d] = cell[d] * n + node[d];
          mass *= space.axes[d].widths[whole[d]] / 2 * rule.weights[node[d]];
        }
        const Index offset = space.layout.offset(in_brick);
        const Index in_cell = flatten(node, space.layout.nodes_per_cell);
        const double shape =
          coefficients && coefficients->reaction ? (*coefficients->reaction)[offset] : 1.;
        const Axis &x_axis = space.axes[0];
        const Index x_node = whole[0] * n + node[0];
        join(NodeNumbering::none, x_axis.weight(x_node) * mass * level.reaction() * shape);

        for (int d = 0; d < space.dim; ++d)
          for (const int side : {0, 1})
          {
            const double half_width = space.axes[d].widths[whole[d]] / 2;
            const Index step = 2 * side - 1;
            const bool is_inside = node[d] != side * (n - 1);
            const double weight = d > 0 ? x_axis.weight(x_node)
                                  : is_inside
                                    ? (x_axis.weight(x_node) + x_axis.weight(x_node + step)) / 2
                                    : x_axis.face_weight(whole[0] + side);
            if (weight == 0)
              continue;
            const double area = weight * mass / (half_width * rule.weights[node[d]]);
            if (is_inside)
            {
              const double *nu = coefficients ? coefficients->nu[d]->data() + offset : nullptr;
              const double mean =
                coefficients ? (nu[0] + nu[step * space.layout.stride(d)]) / 2 : 1.;
              const double distance =
                half_width * std::abs(rule.points[node[d] + step] - rule.points[node[d]]);
              join(numbering.unknowns[cell][in_cell + step * strides[d]], area * mean / distance);
              continue;
            }
            const auto &[mu, plain] = plain_faces[d][cell[d] + side];
            const FaceForm form(
              coefficients
                ? coefficients->terms(d, faces[d].offset(with(in_brick, d, cell[d] + side)))
                : plain,
              mu);
            const int beyond =
              numbering
                .unknowns[with(cell, d, cell[d] + step)][in_cell - step * (n - 1) * strides[d]];
            if (const auto link = pieces && beyond == NodeNumbering::none
                                    ? pieces->of_node(cell, node, 2 * d + side)
                                    : std::nullopt)
              join(link->other, link->weight);
            else
              join(beyond, area * form.stiffness * (form.nu > 0 ? share : 1));
          }
      }

      void add_piece(const Index piece) const
      {
        for (const PieceNetwork::Link &link : pieces->of_piece(piece))
          join(link.other, link.weight);
      }

    private:
      void join(const int other, const double weight) const
      {
        const Index diagonal = matrix.starts.back();
        if (other == matrix.rows.back())
          return;
        matrix.values[diagonal] += weight;
        if (other == NodeNumbering::none)
          return;
        const Index entry =
          std::find(matrix.columns.begin() + diagonal, matrix.columns.end(), other) -
          matrix.columns.begin();
        if (entry == length(matrix.columns))
        {
          matrix.columns.push_back(other);
          matrix.values.push_back(0);
        }
        matrix.values[entry] -= weight;
      }

      const LaplaceOperator<double> &level;
      const Space &space;
      const NodeNumbering &numbering;
      const std::optional<PieceNetwork> &pieces;
      SparseRows &matrix;
      const Rule rule;
      const std::array<Layout, 3> faces;
      const Index3 strides;                                                 ///< In a cell.
      const double share;                                                   ///< Of the penalty.
      std::array<std::vector<std::pair<double, FaceTerms>>, 3> plain_faces; ///< μ, and for ν = 1.
    };

    /// The open nodes and the pieces, in the order of their unknowns.
    std::vector<Place> sorted_places(const Space &space, const NodeNumbering &numbering)
    {
      std::vector<Place> places;
      for_each_index(space.layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       const int *unknown = numbering.unknowns[cell];
                       if (space.boundary().is_open(cell))
                         for_each_index(
                           space.layout.nodes_per_cell,
                           [&](const Index3 &node)
                           {
                             Place &place = places.emplace_back(Place{*unknown++, {}, {}});
                             std::copy(cell.begin(), cell.end(), place.cell.begin());
                             std::copy(node.begin(), node.end(), place.node.begin());
                           });
                     });
      for (std::int32_t piece = 0; space.pieces() != nullptr && piece < space.pieces()->n_own;
           ++piece)
        places.push_back({numbering.pieces[piece], {piece}, {}, true});
      boost::sort::spreadsort::integer_sort(
        places.begin(), places.end(),
        [](const Place &place, const unsigned int bits) { return place.unknown >> bits; },
        [](const Place &a, const Place &b) { return a.unknown < b.unknown; });
      return places;
    }

    /// `stiffest` has this rank's position of the largest diagonal entry in each region.
    void tie_down(const std::vector<std::optional<Index>> &stiffest, const FloatingModes &floating,
                  const Communicator &communicator, SparseRows &matrix)
    {
      const Index n_regions = length(stiffest);
      std::vector<double> largest(n_regions), ranks(n_regions);
      for (Index r = 0; r < n_regions; ++r)
        largest[r] = stiffest[r] ? matrix.values[*stiffest[r]] : -1;
      communicator.max(largest.data(), n_regions);
      for (Index r = 0; r < n_regions; ++r)
        ranks[r] =
          stiffest[r] && matrix.values[*stiffest[r]] == largest[r] ? communicator.rank() : -1;
      communicator.max(ranks.data(), n_regions);
      for (Index r = 0; r < n_regions; ++r)
        if (floating.floats(r) && ranks[r] == communicator.rank())
          matrix.values[*stiffest[r]] = largest[r] > 0 ? 2 * largest[r] : 1;
    }
  } // namespace

  SparseRows assemble_twin(const LaplaceOperator<double> &level, const NodeNumbering &numbering,
                           const FloatingModes &floating)
  {
    const Space &space = level.space;
    const Regions &regions = space.boundary().regions();
    SparseRows matrix{numbering.own, {}, {0}, {}, {}};
    std::vector<std::optional<Index>> stiffest(regions.size());
    std::optional<PieceNetwork> pieces;
    if (space.pieces() != nullptr)
      pieces.emplace(level, numbering);
    const auto add_rows = [&]
    {
      const std::vector<Place> places = sorted_places(space, numbering);
      matrix.columns.reserve(numbering.own.size() * (2 * space.dim + 1));
      matrix.values.reserve(matrix.columns.capacity());
      const Links links(level, numbering, pieces, matrix);
      for (auto place = places.begin(); place != places.end();)
      {
        const auto widen = [](const auto &i) { return Index3{i[0], i[1], i[2]}; };
        std::optional<Index> &known = stiffest[place->is_piece ? regions.of_piece(place->cell[0])
                                                               : regions.of(widen(place->cell))];
        matrix.rows.push_back(place->unknown);
        matrix.columns.push_back(place->unknown);
        matrix.values.push_back(0);
        for (; place != places.end() && place->unknown == matrix.rows.back(); ++place)
          if (place->is_piece)
            links.add_piece(place->cell[0]);
          else
            links.add(widen(place->cell), widen(place->node));
        if (!known || matrix.values[matrix.starts.back()] > matrix.values[*known])
          known = matrix.starts.back();
        matrix.starts.push_back(length(matrix.columns));
      }
    };
    space.communicator().collectively(add_rows);
    if (!floating.is_empty())
      tie_down(stiffest, floating, space.communicator(), matrix);
    return matrix;
  }
} // namespace SchwarzMG::internal
