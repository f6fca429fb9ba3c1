#include "cut/pieces/piece_mesh.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// For items that are in the order of their pieces.
    template <typename Item>
    Range items_of(const std::vector<Item> &items, const Index piece)
    {
      const auto first = std::partition_point(
        items.begin(), items.end(), [piece](const Item &item) { return item.piece < piece; });
      return {
        first - items.begin(),
        std::find_if(first, items.end(), [piece](const Item &item) { return item.piece > piece; }) -
          items.begin()};
    }
  } // namespace

  Range PieceMesh::outer_faces_of(const Index piece) const
  {
    return items_of(outer_faces, piece);
  }

  Range PieceMesh::couplings_of(const Index piece) const
  {
    return items_of(couplings, piece);
  }

  SurfaceRule InnerFace::seen_from(const int side) const
  {
    SurfaceRule result = rule.full();
    for (Index p = 0; p < result.size() && d && side == 1; ++p)
      result.points[p][*d] = -1;
    return result;
  }

  template <typename Item, typename PieceOf>
  void PieceMesh::for_each_by_layer(const std::vector<Item> &items, const PieceOf &piece_of,
                                    const Index cost, const std::function<void(Index)> &visit) const
  {
    const auto start_of = [&](const Index layer) -> Index
    {
      return std::partition_point(items.begin(), items.end(),
                                  [&](const Item &item) {
                                    return piece_of(item) < n_own &&
                                           pieces[piece_of(item)].cell[dim - 1] < layer;
                                  }) -
             items.begin();
    };
    const auto visit_all = [&](const Index begin, const Index end)
    {
      for (Index number = begin; number < end; ++number)
      {
        Interruption::check();
        visit(number);
      }
    };
    const ThreadScope scope(count_parts(length(items), cost) > 1 ? n_threads() : 1);
    strips->for_each(
      [&](const Index s)
      { visit_all(start_of(strips->all()[s].begin), start_of(strips->all()[s].end)); });
    visit_all(start_of(strips->all().back().end), length(items)); // Those of the ghosts.
  }

  void PieceMesh::for_each_inner_face(const Index cost,
                                      const std::function<void(Index)> &visit) const
  {
    for_each_by_layer(
      inner_faces, [](const InnerFace &face) { return face.pieces[0]; }, cost, visit);
  }

  void PieceMesh::for_each_coupling(const Index cost, const std::function<void(Index)> &visit) const
  {
    for_each_by_layer(couplings, std::mem_fn(&Coupling::piece), cost, visit);
  }

  std::vector<Index3> PieceMesh::own_cells() const
  {
    std::vector<Index3> result;
    for (Index p = 0; p < n_own; ++p)
      if (result.empty() || result.back() != pieces[p].cell)
        result.push_back(pieces[p].cell);
    return result;
  }

  auto PieceMesh::find(const Index3 &cell) const -> const Cell *
  {
    const auto entry = cells.find(cell);
    return entry == cells.end() ? nullptr : &entry->second;
  }

  std::optional<Index> PieceMesh::piece_at(const Index3 &cell, const Position &xi) const
  {
    // A point that a user has put on a surface with nine digits is on it.
    constexpr double slack = 1e-7;
    const Cell *entry = find(cell);
    const std::optional<Index> piece =
      entry == nullptr ? std::nullopt : entry->cut.piece_at(xi, slack);
    if (!piece)
      return std::nullopt;

    // Where surfaces only touch, a point may be in the domain by itself, far from the piece.

    const bool is_stray =
      !pieces[entry->first_piece + *piece].basis.legendre_box().reaches(xi, 100 * slack) &&
      entry->cut.shape().is_on_surface(xi, slack);
    return is_stray ? std::nullopt : std::optional(entry->first_piece + *piece);
  }

  auto PieceMesh::sort_points(const Index3 &cell, const std::vector<Position> &points) const
    -> std::map<Index, HeldPoints>
  {
    std::map<Index, HeldPoints> held;
    for (Index p = 0; p < length(points); ++p)
      if (const std::optional<Index> piece = piece_at(cell, points[p]))
      {
        held[*piece].numbers.push_back(p);
        held[*piece].points.push_back(points[p]);
      }
    return held;
  }

  Index3 PieceMesh::on_whole_axes(const Index3 &cell) const
  {
    Index3 result = partition.on_whole_axes(cell);
    for (int d = 0; d < 3; ++d)
      result[d] = wrap(result[d], grid.n_cells()[d]);
    return result;
  }

  Position PieceMesh::half_widths(const Index3 &cell) const
  {
    const Index3 whole = on_whole_axes(cell);
    return {grid.width(0, whole[0]) / 2, grid.width(1, whole[1]) / 2,
            dim == 3 ? grid.width(2, whole[2]) / 2 : 1.};
  }

  PointRule PieceMesh::weighted(const Index3 &cell, PointRule rule) const
  {
    for (Index p = 0; p < rule.size() && grid.is_radial(0); ++p)
      rule.weights[p] *= weight(cell, rule.points[p]);
    return rule;
  }

  std::vector<PointRule> PieceMesh::volume_rules(const Index3 &cell) const
  {
    std::vector<PointRule> rules = cells.at(cell).cut.volume_rules();
    for (Index p = 0; p < length(rules); ++p)
    {
      // The outlines drop a speck whose surface is round-off. Its points must not pass for those of
      // a distant piece, whose polynomial means nothing there.
      constexpr double speck = 1e-16, slack = 1e-5;
      const PieceBasis &basis = pieces[cells.at(cell).first_piece + p].basis;
      const PointRule all = std::exchange(rules[p], {});
      for (Index q = 0; q < all.size(); ++q)
        if (all.weights[q] > speck || basis.legendre_box().reaches(all.points[q], slack))
          rules[p].append(all, {q, q + 1});

      // The rule may also miss a speck that its outline has.
      rules[p] =
        rules[p].size() > 0
          ? weighted(cell, std::move(rules[p]))
          : PointRule{basis.nodes(), std::vector(basis.size(), basis.volume() / basis.size())};
    }
    return rules;
  }

  double PieceMesh::jacobian(const Index3 &cell) const
  {
    const Position half = half_widths(cell);
    return grid.depth() * half[0] * half[1] * half[2];
  }

  Position PieceMesh::position(const Index3 &cell, const Position &xi) const
  {
    const Index3 whole = on_whole_axes(cell);
    Position x = {};
    for (int d = 0; d < dim; ++d) // From the nearer edge, so that the faces are exact.
      x[d] = xi[d] < 0 ? grid.edges[d][whole[d]] + grid.width(d, whole[d]) * (1 + xi[d]) / 2
                       : grid.edges[d][whole[d] + 1] - grid.width(d, whole[d]) * (1 - xi[d]) / 2;
    return x;
  }

  Coordinates PieceMesh::points(const Index3 &cell, const std::vector<double> &xi,
                                const Inset inset) const
  {
    const Index3 whole = on_whole_axes(cell);
    Coordinates result;
    for (int d = 0; d < 3; ++d)
      result[d] = grid.points(d, {whole[d], whole[d] + 1}, xi, inset);
    return result;
  }
} // namespace SchwarzMG::internal
