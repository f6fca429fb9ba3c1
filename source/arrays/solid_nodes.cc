#include "arrays/solid_nodes.h"

#include "base/text.h"
#include "discretization/pieces/piece_values.h"
#include "kernels/dense/lapack.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct ContinuationLimits
    {
      /// Of a neighbour's node against the cell's own, so that it counts only where those are too
      /// few.
      static constexpr double neighbor_weight = 1e-4;

      /// The degree is lowered until the fit amplifies the data by no more than this in the pieces.
      static constexpr double largest_gain = 3e3;

      /// It keeps the factorization of too few nodes from breaking down. Each pass then gains five
      /// digits or more.
      static constexpr double shift = 1e-14;
      static constexpr int n_passes = 3;
    };

    /// Values at some points, which are in the coordinates of one cell.
    struct Cloud
    {
      std::vector<Position> points;
      std::vector<double> values, weights;
    };

    LegendreBox box_around(const Cloud &cloud, const std::vector<Position> &more, const int dim,
                           const int degree)
    {
      Position centre = {};
      std::array<Position, 3> frame = {};
      for (int d = 0; d < dim; ++d)
      {
        Interval range = {HUGE_VAL, -HUGE_VAL};
        for (const std::vector<Position> *points : {&cloud.points, &more})
          for (const Position &x : *points)
            range = {std::min(range.lower, x[d]), std::max(range.upper, x[d])};
        centre[d] = (range.lower + range.upper) / 2;
        frame[d][d] = 2 / std::max(range.upper - range.lower, ShapeThresholds::thinnest);
      }
      return {dim, degree, centre, frame};
    }

    /// The least-squares polynomial through a cloud, at the `targets`. It is to hold at
    /// `in_pieces`.
    std::vector<double> continuation(const Cloud &cloud, const std::vector<Position> &in_pieces,
                                     const std::vector<Position> &targets, const int dim,
                                     int degree)
    {
      const LegendreBox box = box_around(cloud, in_pieces, dim, degree);
      const auto table_at = [&](const std::vector<Position> &points)
      {
        Block table;
        box.tabulate(points.data(), nullptr, length(points), table);
        return table.transposed();
      };
      const double total = std::accumulate(cloud.weights.begin(), cloud.weights.end(), 0.);
      Block products(box.size(), box.size()), scaled = table_at(cloud.points);
      add_squares(products, scaled, [&](const Index p) { return cloud.weights[p] / total; });
      products.mirror();
      for (Index i = 0; i < box.size(); ++i)
        products[i][i] += ContinuationLimits::shift;

      // These polynomials are orthonormal on the cloud, and in the order of their degree.
      const Block factor = inverse_factor(products, 0), in_cloud = table_at(cloud.points) * factor,
                  inside = table_at(in_pieces) * factor;
      const auto is_tame = [&](const Index n)
      {
        for (Index p = 0; p < inside.n_rows(); ++p)
          if (!(std::sqrt(std::inner_product(inside[p], inside[p] + n, inside[p], 0.)) <=
                ContinuationLimits::largest_gain))
            return false;
        return true;
      };
      while (degree > 0 && !is_tame(n_piece_modes(dim, degree)))
        --degree;

      std::vector<double> modes(factor.stride()), result(targets.size(), cloud.values[0]);
      for (int pass = 0; pass < ContinuationLimits::n_passes; ++pass)
      {
        std::vector<double> rest(cloud.values.size(), cloud.values[0]);
        in_cloud.vmult_add(rest.data(), modes.data());
        for (Index p = 0; p < length(rest); ++p)
          rest[p] = cloud.weights[p] / total * (cloud.values[p] - rest[p]);
        in_cloud.Tvmult_add(modes.data(), rest.data());
        std::fill(modes.begin() + n_piece_modes(dim, degree), modes.end(), 0.);
      }
      (table_at(targets) * factor).vmult_add(result.data(), modes.data());
      return result;
    }

    /// Continues one array into the solid nodes of the own cut cells.
    class Continuation
    {
    public:
      Continuation(const BrickMesh &mesh, const InputArray *array)
        : mesh(mesh), pieces(mesh.domain.pieces()), array(array),
          nodes(cell_nodes(mesh.grid.dim, mesh.nodes))
      {
      }

      /// Whether the solid nodes hold one number that the others do not all have. Collective.
      bool is_needed()
      {
        std::array<double, 3> found = {-HUGE_VAL, -HUGE_VAL, 0};
        auto &[largest, minus_least, has_gap] = found;
        for (const Index3 &cell : array != nullptr ? pieces.own_cells() : std::vector<Index3>())
        {
          const std::vector<bool> &is_solid = solid_in(cell);
          for (Index i = 0; i < length(nodes); ++i)
            if (const double value = at(cell, i); is_solid[i])
              found = {std::max(largest, value), std::max(minus_least, -value),
                       std::isnan(value) ? 1 : has_gap};
          if (largest > -minus_least)
            break;
        }
        mesh.communicator().max(found.data(), length(found));
        if (largest != -minus_least)
          return has_gap > 0 && largest == -HUGE_VAL;

        // An array that is constant around the solids is right as it is.
        bool is_constant = has_gap == 0;
        for (const Index3 &cell : array != nullptr ? pieces.own_cells() : std::vector<Index3>())
          for (Index i = 0; i < length(nodes) && is_constant; ++i)
            is_constant = at(cell, i) == largest;
        return mesh.communicator().min(is_constant ? 1 : 0) == 0;
      }

      /// Collective.
      void gather_domain_nodes()
      {
        known.emplace(mesh.partition, mesh.grid.dim, length(nodes), std::nan(""));
        for_each_index(array != nullptr ? mesh.layout.n_cells : Index3{},
                       [&](const Index3 &cell)
                       {
                         const std::vector<bool> is_solid =
                           pieces.find(cell) != nullptr
                             ? solid_in(cell)
                             : std::vector(nodes.size(), !mesh.domain.is_whole(cell));
                         for (Index i = 0; i < length(nodes); ++i)
                           (*known)[cell][i] = is_solid[i] ? std::nan("") : at(cell, i);
                       });
        known->update_ghosts();

        domain_faces.resize(pieces.pieces.size());
        for (Index piece = 0; piece < pieces.n_own; ++piece)
          domain_faces[piece] = pieces.pieces[piece].meets_whole_cell;
        for (const InnerFace &face : pieces.inner_faces)
          for (int side = 0; side < 2 && face.d; ++side)
            domain_faces[face.pieces[side]][2 * *face.d + 1 - side] = true;
      }

      /// Returns false if no domain node is in or beside the cell.
      bool fill(const Index3 &cell, const Admissible admissible, std::vector<double> &dense)
      {
        const std::vector<bool> &is_solid = solid_in(cell);
        if (std::count(is_solid.begin(), is_solid.end(), true) == 0)
          return true;
        const PieceMesh::Cell &entry = *pieces.find(cell);
        std::vector<Position> in_pieces;
        Cloud cloud;
        add_nodes(cell, std::nullopt, cloud);
        for (int face = 0; face < 2 * mesh.grid.dim; ++face)
          if (std::any_of(&domain_faces[entry.first_piece],
                          &domain_faces[entry.first_piece] + entry.cut.n_pieces(),
                          [face](const std::array<bool, 6> &flags) { return flags[face]; }))
            add_nodes(cell, face, cloud);
        if (cloud.values.empty())
          return false;
        for (Index piece = 0; piece < entry.cut.n_pieces(); ++piece)
          for (const Position &x : pieces.pieces[entry.first_piece + piece].basis.nodes())
            in_pieces.push_back(x);

        const std::vector<double> values =
          continuation(cloud, in_pieces, nodes, mesh.grid.dim, pieces.degree);
        const double least = admissible == Admissible::finite
                               ? -HUGE_VAL
                               : *std::min_element(cloud.values.begin(), cloud.values.end()) / 2;
        for (Index i = 0; i < length(nodes); ++i)
          if (is_solid[i])
            dense[flatten(node_of(cell, i), mesh.layout.n_nodes)] = std::max(values[i], least);
        return true;
      }

    private:
      /// Most arrays show in their first cut cell that they need nothing, so the others wait.
      const std::vector<bool> &solid_in(const Index3 &cell)
      {
        const auto [entry, is_new] = solid_flags.try_emplace(cell);
        if (is_new)
          entry->second = solid_nodes(mesh, cell);
        return entry->second;
      }

      Index3 node_of(const Index3 &cell, const Index i) const
      {
        const Index3 &n = mesh.layout.nodes_per_cell;
        return {cell[0] * n[0] + i % n[0], cell[1] * n[1] + i / n[0] % n[1],
                cell[2] * n[2] + i / n[0] / n[1]};
      }

      double at(const Index3 &cell, const Index i) const
      {
        const Index3 node = node_of(cell, i);
        return (*array)(node[0], node[1], node[2]);
      }

      /// Adds the domain nodes of a cell, or of its neighbour across a face.
      void add_nodes(const Index3 &cell, const std::optional<int> face, Cloud &cloud) const
      {
        const int d = face.value_or(0) / 2, step = face ? *face % 2 * 2 - 1 : 0;
        const Index3 other = with(cell, d, cell[d] + step);
        const double ratio = pieces.half_widths(other)[d] / pieces.half_widths(cell)[d];
        for (Index i = 0; i < length(nodes); ++i)
          if (const double value = (*known)[other][i]; std::isfinite(value))
          {
            cloud.points.push_back(nodes[i]);
            cloud.points.back()[d] = step + ratio * (nodes[i][d] + step);
            cloud.values.push_back(value);
            cloud.weights.push_back(face ? ContinuationLimits::neighbor_weight : 1);
          }
      }

      const BrickMesh &mesh;
      const PieceMesh &pieces;
      const InputArray *array;
      const std::vector<Position> nodes;
      std::map<Index3, std::vector<bool>> solid_flags;
      std::optional<CellArray<double>> known;        ///< NaN at solid nodes.
      std::vector<std::array<bool, 6>> domain_faces; ///< [piece]
    };
  } // namespace

  std::vector<bool> solid_nodes(const BrickMesh &mesh, const Index3 &cell)
  {
    const PieceMesh &pieces = mesh.domain.pieces();
    std::vector<bool> result(product(mesh.layout.nodes_per_cell));
    if (!pieces.find(cell)->cut.shape().solids.empty())
    {
      const std::vector<Position> nodes = cell_nodes(mesh.grid.dim, mesh.nodes);
      std::transform(nodes.begin(), nodes.end(), result.begin(),
                     [&](const Position &xi) { return !pieces.piece_at(cell, xi); });
    }
    return result;
  }

  std::optional<std::vector<double>> continued_into_solids(const BrickMesh &mesh,
                                                           const InputArray *array,
                                                           const std::string &name,
                                                           const Admissible admissible)
  {
    if (!mesh.domain.contents.solids->has_shapes())
      return std::nullopt;
    Continuation continuation(mesh, array);
    if (!continuation.is_needed())
      return std::nullopt;
    continuation.gather_domain_nodes();
    std::optional<std::vector<double>> dense;
    mesh.communicator().collectively(
      [&]
      {
        if (array == nullptr)
          return;
        dense.emplace();
        for_each_index(mesh.layout.n_nodes,
                       [&](const Index3 &i) { dense->push_back((*array)(i[0], i[1], i[2])); });
        for (const Index3 &cell : mesh.domain.pieces().own_cells())
          if (!continuation.fill(cell, admissible, *dense))
            throw InvalidInput(text(
              name, " has no value for the cut cell around ",
              point_text(centre_of(mesh.grid, mesh.partition.on_whole_axes(cell)), mesh.grid.dim),
              ", since all nodes in and beside it lie in a solid. Pass an array that carries the "
              "pieces, as the solver returns it, or a function."));
      });
    return dense;
  }
} // namespace SchwarzMG::internal
