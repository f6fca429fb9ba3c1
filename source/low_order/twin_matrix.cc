#include "low_order/twin_matrix.h"

#include "low_order/piece_network.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The terms with slopes take about this much from the Penalty factor. Any value from 0.4
    /// to 1.1 gives the same steps within 2 on a random ν.
    constexpr double consistency_loss = 0.8;

    /// Finds the links of the cells.
    class CellLinks
    {
    public:
      CellLinks(const LaplaceOperator<double> &level, const NodeNumbering &numbering,
                const PieceNetwork &pieces)
        : level(level), space(level.space), numbering(numbering), pieces(pieces),
          rule(lobatto_rule(space.reference.n)),
          share(1 - consistency_loss / space.axes[0].penalty_factor)
      {
        const Index3 &n = space.layout.nodes_per_cell;
        for (int d = 0; d < space.dim; ++d)
        {
          for (Index f = space.partition().cells(d).begin; f <= space.partition().cells(d).end; ++f)
            plain_faces[d].emplace_back(space.axes[d].face_penalty(f), space.axes[d].terms(f));
          for_each_index(with(n, d, 1),
                         [&](const Index3 &node)
                         {
                           double area = 1;
                           for (int e = 0; e < space.dim; ++e)
                             area *= e == d ? 1 : rule.weights[node[e]];
                           lines[d].push_back(
                             {node, flatten(node, n),
                              node[0] + node[1] * space.layout.row + node[2] * space.layout.plane,
                              area});
                         });
        }
        for (Index i = 0; i + 1 < n[0]; ++i)
          inverse_gaps.push_back(1 / (rule.points[i + 1] - rule.points[i]));
        for (Index i = 0; i < space.layout.n_nodes[0]; ++i)
          radii.push_back(space.axes[0].weight(space.first_node(0) + i));
      }

      /// Adds those inside a domain cell and on its upper faces, and its ties. `n` is per
      /// direction.
      template <typename Count, typename Add>
      void add_cell(const Index3 &cell, const Count n, const Add &add) const
      {
        const std::optional<Coefficients<double>> &coefficients = level.coefficients;
        const Index3 whole = space.partition().on_whole_axes(cell);
        const Index3 corner = {cell[0] * n, cell[1] * n, cell[2] * n};
        Position half = {1, 1, 1};
        for (int d = 0; d < space.dim; ++d)
          half[d] = space.axes[d].widths[whole[d]] / 2;
        const double volume = half[0] * half[1] * half[2];
        const int *unknowns = numbering.unknowns[cell];
        const double *radius = &radii[corner[0]];

        if (level.reaction() > 0)
        {
          const double *shape = coefficients && coefficients->reaction
                                  ? &(*coefficients->reaction)[space.layout.offset(corner)]
                                  : nullptr;
          for (const Line &line : lines[0])
            for (Index i = 0; i < n; ++i)
              add(unknowns[line.first + i], Network::ground,
                  level.reaction() * volume * line.area * rule.weights[i] * radius[i] *
                    (shape != nullptr ? shape[line.offset + i] : 1));
        }

        const double one = 1;
        for (Index d = 0, stride = 1; d < space.dim; ++d, stride *= n)
        {
          const int axis = static_cast<int>(d);
          const CoefficientField<double> *field = coefficients ? &coefficients->nu[d] : nullptr;
          const Index step = field != nullptr ? field->stride(axis) : 0;
          const double *in_cell =
            field != nullptr ? &(*field->values)[field->layout.cell_offset(cell)] : &one;
          const std::array<const int *, 2> beyond = {
            numbering.unknowns[with(cell, axis, cell[d] - 1)] + (n - 1) * stride,
            numbering.unknowns[with(cell, axis, cell[d] + 1)]};
          const double section = volume / half[d], conductance = section / half[d];
          for (const Line &line : lines[d])
          {
            const int *own = unknowns + line.first;
            const double *nu = in_cell + (step > 0 ? line.offset : 0);
            for (Index i = 0; i + 1 < n; ++i)
              add(own[i * stride], own[(i + 1) * stride],
                  conductance * line.area * inverse_gaps[i] * (nu[i * step] + nu[(i + 1) * step]) /
                    2 * (d > 0 ? radius[line.node[0]] : (radius[i] + radius[i + 1]) / 2));
            for (int side = 0; side < 2; ++side)
              if (const int end = own[side * (n - 1) * stride], other = beyond[side][line.first];
                  side == 0 ? other == NodeNumbering::none : other != end)
                if (const auto [to, weight] =
                      across_face(cell, line, 2 * axis + side, other, section);
                    weight > 0)
                  add(end, to, weight);
          }
        }
      }

    private:
      /// The nodes of a cell along one direction.
      struct Line
      {
        Index3 node;  ///< Its first,
        Index first;  ///< the number of that in the cell,
        Index offset; ///< and its distance from the cell's first in a field.
        double area;  ///< In the reference cell.
      };

      /// A piece has the other half of its link.
      PieceNetwork::Link across_face(const Index3 &cell, const Line &line, const int face,
                                     const int other, const double section) const
      {
        if (const auto link =
              other == NodeNumbering::none ? pieces.of_node(cell, line.node, face) : std::nullopt)
          return {link->other, link->weight / 2};
        const int d = face / 2;
        const Index n = space.reference.n, f = cell[d] + face % 2;
        const Index3 node = {cell[0] * n + line.node[0], cell[1] * n + line.node[1],
                             cell[2] * n + line.node[2]};
        const auto &[mu, plain] = plain_faces[d][f];
        const FaceForm form(
          level.coefficients ? level.coefficients->terms(d, with(node, d, f)) : plain, mu);
        const double radius =
          d > 0 ? radii[node[0]] : space.axes[0].face_weight(space.partition().cells(0).begin + f);
        return {other, radius * section * line.area * form.stiffness * (form.nu > 0 ? share : 1)};
      }

      const LaplaceOperator<double> &level;
      const Space &space;
      const NodeNumbering &numbering;
      const PieceNetwork &pieces;
      const Rule rule;
      const double share;                                                   ///< Of the penalty.
      std::array<std::vector<std::pair<double, FaceTerms>>, 3> plain_faces; ///< μ, and for ν = 1.
      std::array<std::vector<Line>, 3> lines;
      std::vector<double> inverse_gaps, radii;
    };

    /// Per floating region, the own node with the largest diagonal entry, and that entry.
    std::vector<std::pair<double, Index>> stiffest_nodes(const Space &space,
                                                         const NodeNumbering &numbering,
                                                         const FloatingModes &floating,
                                                         const Network &network)
    {
      const Regions &regions = space.domain().regions();
      const Range own = network.ownership.own();
      const Buffer<double> diagonal = network.diagonal();
      std::vector<std::pair<double, Index>> stiffest(regions.size(), {-1, 0});
      const auto consider = [&](const Index region, const int unknown)
      {
        if (own.contains(unknown) && diagonal[unknown - own.begin] > stiffest[region].first)
          stiffest[region] = {diagonal[unknown - own.begin], unknown - own.begin};
      };
      const Index per_cell = product(space.layout.nodes_per_cell);
      for_each_index(with(space.layout.n_cells, 0, 1),
                     [&](const Index3 &row)
                     {
                       for (const auto &[cells, region] : regions.runs(row[1], row[2]))
                         if (const int *first = numbering.unknowns[with(row, 0, cells.begin)];
                             floating.floats(region))
                           for (Index i = 0; i < cells.size() * per_cell; ++i)
                             consider(region, first[i]);
                     });
      for (Index piece = 0; piece < space.pieces().n_own; ++piece)
        consider(regions.of_piece(piece), numbering.pieces[piece]);
      return stiffest;
    }

    void tie_down(const std::vector<std::pair<double, Index>> &stiffest,
                  const FloatingModes &floating, Network &network)
    {
      const Communicator &communicator = network.ownership.communicator();
      const Index n_regions = length(stiffest);
      std::vector<double> largest(n_regions), ranks(n_regions);
      for (Index r = 0; r < n_regions; ++r)
        largest[r] = stiffest[r].first;
      communicator.max(largest.data(), n_regions);
      for (Index r = 0; r < n_regions; ++r)
        ranks[r] = stiffest[r].first == largest[r] && largest[r] >= 0 ? communicator.rank() : -1;
      communicator.max(ranks.data(), n_regions);
      for (Index r = 0; r < n_regions; ++r)
        if (floating.floats(r) && ranks[r] == communicator.rank())
          network.ties[stiffest[r].second] += largest[r] > 0 ? largest[r] : 1;
    }
  } // namespace

  Network assemble_twin(const LaplaceOperator<double> &level, const NodeNumbering &numbering,
                        const FloatingModes &floating)
  {
    const Space &space = level.space;
    const PieceNetwork pieces(level, numbering);
    const CellLinks links(level, numbering, pieces);
    const auto generate = [&](const Index subnet, const auto &add)
    {
      const auto add_cells = [&](const auto n)
      {
        for_each_index(space.layout.n_cells, numbering.cells[subnet],
                       [&](const Index3 &cell)
                       {
                         if (space.domain().is_whole(cell))
                           links.add_cell(cell, n, add);
                       });
      };
      if (space.reference.n == 2)
        add_cells(std::integral_constant<Index, 2>());
      else
        add_cells(space.reference.n);
      for (Index piece = 0; subnet + 1 == length(numbering.subnets) && piece < space.pieces().n_own;
           ++piece)
        for (const auto &[other, weight] : pieces.of_piece(piece))
          add(numbering.pieces[piece], other, other == Network::ground ? weight : weight / 2);
    };
    Network network(*numbering.ownership, numbering.subnets, generate);
    if (!floating.is_empty())
      tie_down(stiffest_nodes(space, numbering, floating, network), floating, network);
    return network;
  }
} // namespace SchwarzMG::internal
