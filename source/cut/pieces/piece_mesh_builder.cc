// The constructor of a PieceMesh: it cuts the cells, and finds how their pieces touch.

#include "cut/pieces/piece_mesh.h"

#include "cut/pieces/stray_faces.h"

#include <mutex>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A face of a whole cell may have this share against something else, which is then ignored.
    constexpr double negligible_face_share = 1e-11;

    const FaceContact &largest_of(const std::vector<FaceContact> &contacts)
    {
      return *std::max_element(contacts.begin(), contacts.end(),
                               [](const FaceContact &a, const FaceContact &b)
                               { return a.rule.area() < b.rule.area(); });
    }

    bool is_in_brick(const Index3 &n_cells, const Index3 &cell)
    {
      return Range{0, n_cells[0]}.contains(cell[0]) && Range{0, n_cells[1]}.contains(cell[1]) &&
             Range{0, n_cells[2]}.contains(cell[2]);
    }
  } // namespace

  void add_ghost_shapes(const Partition &partition, CellShapes &shapes)
  {
    // Each shape follows the face that it crosses, and its cell.
    const Index3 n_cells = partition.n_own_cells();
    std::vector<std::vector<double>> lists(partition.communicator().size());
    for (const auto &[cell, shape] : shapes)
      for (int face = 0; face < 6; ++face)
        if (const std::optional<int> rank = partition.neighbor(face / 2, face % 2);
            rank && partition.is_split(face / 2) && is_in_brick(n_cells, cell) &&
            cell[face / 2] == face % 2 * (n_cells[face / 2] - 1))
        {
          lists[*rank].push_back(face);
          lists[*rank].insert(lists[*rank].end(), cell.begin(), cell.end());
          shape.append_to(lists[*rank]);
        }
    for (const std::vector<double> &list : partition.communicator().deliver(std::move(lists)))
      for (const double *next = list.data(), *end = next + list.size(); next != end;)
      {
        const auto face = static_cast<int>(*next);
        Index3 cell;
        std::copy_n(next + 1, 3, cell.begin());
        next += 4;
        shapes.emplace(with(cell, face / 2, face % 2 == 1 ? -1 : n_cells[face / 2]),
                       CellShape::read_from(next, end).value());
      }
  }

  /// The stages of the constructor. A ghost's pieces are made anew from its shape, to the same
  /// bits.
  class PieceMesh::Builder
  {
  public:
    Builder(PieceMesh &mesh, const BodyNumber cut, BodyMap &solids, MaterialCells &materials)
      : mesh(mesh), partition(mesh.partition), n_cells(partition.n_own_cells()), cut(cut),
        solids(solids), materials(materials)
    {
    }

    void cut_cells(CellShapes &shapes, const PieceMesh *earlier)
    {
      std::vector<std::pair<Index3, CellShape>> fresh;
      for (auto &[cell, shape] : shapes)
        if (const Cell *old = earlier == nullptr || !is_own(cell) ? nullptr : earlier->find(cell);
            old != nullptr && old->cut.shape() == shape)
          copy_cell(cell, *old, *earlier);
        else
          fresh.emplace_back(cell, std::move(shape));
      add_cells(fresh, false);
    }

    /// Marks the domain cells that cannot stay whole.
    void mark_mixed_cells()
    {
      const std::vector<Index3> cut_ones = cells_of(known);
      std::vector<std::vector<Index3>> beside(cut_ones.size());
      run_tasks(length(cut_ones), cost_of_piece,
                [&](const Index c)
                {
                  const Index3 &cell = cut_ones[c];
                  const Entry &entry = known.at(cell);
                  for (int face = 0; face < 2 * mesh.dim; ++face)
                    if (const std::optional<Index3> other = beyond(cell, face);
                        other && is_own(*other) && *solids[*other] == 0)
                    {
                      const std::vector<FaceContact> contacts = contacts_across(cell, face);
                      const FaceContact &largest = largest_of(contacts);
                      const auto [solid, piece] = largest.sides[1 - face % 2];
                      double rest = 0;
                      for (const FaceContact &contact : contacts)
                        rest += &contact == &largest ? 0 : contact.rule.area();
                      if (rest > negligible_face_share * largest.rule.area() ||
                          entry.cut.shape().touches_face(face, mesh.dim) ||
                          (solid > 0 ? solid != *solids[cell]
                                     : materials.have_interface(entry.cut.material(piece),
                                                                *materials.map[*other])))
                        beside[c].push_back(*other);
                    }
                });
      std::set<Index3> mixed;
      for (const std::vector<Index3> &others : beside)
        mixed.insert(others.begin(), others.end());
      if (std::count(materials.has_shape.begin(), materials.has_shape.end(), true) > 0)
        for_each_index(
          n_cells,
          [&](const Index3 &cell)
          {
            for (int face = 0; face < 2 * mesh.dim && *solids[cell] == 0; ++face)
              if (const std::optional<Index3> other = beyond(cell, face);
                  other && *solids[*other] == 0 &&
                  materials.have_interface(*materials.map[cell], *materials.map[*other]))
                mixed.insert(cell);
          });
      for (const Index3 &cell : mixed)
        *solids[cell] = cut;
    }

    /// Makes one piece of each marked cell, and numbers all pieces.
    void number_pieces()
    {
      std::vector<Index3> order;
      const auto take = [&](const Index3 &cell)
      {
        if (*solids[cell] == cut)
          order.push_back(cell);
      };
      for_each_index(n_cells, take);
      const Index n_own_cells = length(order);
      for (int face = 0; face < 2 * mesh.dim; ++face)
        if (const int d = face / 2; partition.is_split(d) && partition.neighbor(d, face % 2))
          for_each_index(with(n_cells, d, 1), [&](const Index3 &place)
                         { take(with(place, d, face % 2 == 0 ? -1 : n_cells[d])); });

      std::vector<std::pair<Index3, CellShape>> mixed;
      for (const Index3 &cell : order)
        if (known.count(cell) == 0)
          mixed.emplace_back(cell, CellShape::uniform(0, *materials.map[cell]));
      add_cells(mixed, true);

      for (Index c = 0; c < length(order); ++c)
      {
        Entry &entry = known.at(order[c]);
        const Index first = length(mesh.pieces);
        mesh.cells.emplace(order[c], Cell{entry.cut, first});
        for (PieceBasis &basis : entry.bases)
        {
          add_to_halo(order[c], length(mesh.pieces));
          mesh.pieces.push_back(
            {order[c], std::move(basis), entry.cut.material(length(mesh.pieces) - first)});
        }
        for (Facet &facet : entry.facets)
          if (facet.beyond.solid > 0)
            mesh.outer_faces.push_back(
              {first + facet.piece, facet.beyond.solid, std::nullopt, std::move(facet.rule)});
          else
            mesh.inner_faces.push_back({{first + facet.piece, first + facet.beyond.piece},
                                        std::nullopt,
                                        std::move(facet.rule)});
        mesh.n_own = c < n_own_cells ? length(mesh.pieces) : mesh.n_own;
      }
    }

    void connect_pieces()
    {
      const std::vector<Index3> cut_ones = cells_of(mesh.cells);
      std::vector<Faces> found(cut_ones.size());
      run_tasks(length(cut_ones), cost_of_piece,
                [&](const Index c)
                {
                  const Index3 &cell = cut_ones[c];
                  for (int face = 0; face < 2 * mesh.dim; ++face)
                  {
                    const std::optional<Index3> other = beyond(cell, face);
                    if (!is_own(cell) && !(other && is_own(*other) && *solids[*other] == 0))
                      continue;
                    if (other && *solids[*other] == 0)
                      couple(cell, face, *other, found[c]);
                    else if (!other || face % 2 == 1 || !is_own(*other) || *solids[*other] != cut)
                      add_faces(cell, face, other, found[c]);
                  }
                });
      for (Faces &faces : found)
      {
        std::move(faces.outer.begin(), faces.outer.end(), std::back_inserter(mesh.outer_faces));
        std::move(faces.inner.begin(), faces.inner.end(), std::back_inserter(mesh.inner_faces));
        mesh.couplings.insert(mesh.couplings.end(), faces.couplings.begin(), faces.couplings.end());
      }
      mend_stray_faces(mesh);
      std::stable_sort(mesh.outer_faces.begin(), mesh.outer_faces.end(),
                       [](const OuterFace &a, const OuterFace &b) { return a.piece < b.piece; });
      std::stable_sort(mesh.couplings.begin(), mesh.couplings.end(),
                       [](const Coupling &a, const Coupling &b) { return a.piece < b.piece; });
      std::stable_sort(mesh.inner_faces.begin(), mesh.inner_faces.end(),
                       [](const InnerFace &a, const InnerFace &b) { return a.pieces < b.pieces; });
    }

  private:
    struct Entry
    {
      CutCell cut;
      std::vector<PieceBasis> bases;
      std::vector<Facet> facets; ///< None for a ghost.
      std::optional<Body> flat = std::nullopt;
    };

    /// What lies across the faces of one cell.
    struct Faces
    {
      std::vector<OuterFace> outer;
      std::vector<InnerFace> inner;
      std::vector<Coupling> couplings;
    };

    template <typename Value>
    static std::vector<Index3> cells_of(const std::map<Index3, Value> &map)
    {
      std::vector<Index3> cells;
      cells.reserve(map.size());
      for (const auto &entry : map)
        cells.push_back(entry.first);
      return cells;
    }

    bool is_own(const Index3 &cell) const { return is_in_brick(n_cells, cell); }

    /// The cell across a face. There is none at a wall.
    std::optional<Index3> beyond(Index3 cell, const int face) const
    {
      const int d = face / 2;
      cell[d] += face % 2 * 2 - 1;
      if (partition.wraps(d))
        return with(cell, d, wrap(cell[d], n_cells[d]));
      return Range{0, n_cells[d]}.contains(cell[d]) || partition.neighbor(d, face % 2)
               ? std::optional(cell)
               : std::nullopt;
    }

    void add_cells(std::vector<std::pair<Index3, CellShape>> &shapes, const bool are_mixed)
    {
      std::vector<std::optional<Entry>> entries(shapes.size());
      run_tasks(length(shapes), cost_of_piece,
                [&](const Index c) {
                  entries[c] = make_entry(shapes[c].first, std::move(shapes[c].second), are_mixed);
                });
      for (Index c = 0; c < length(shapes); ++c)
      {
        if (entries[c] && entries[c]->flat)
          mesh.flat_cells.emplace_back(shapes[c].first, *entries[c]->flat);
        if (entries[c])
          known.emplace(shapes[c].first, *std::move(entries[c]));
      }
    }

    /// Sets the cell in the maps. One that is all domain has no entry.
    std::optional<Entry> make_entry(const Index3 &cell, CellShape shape, const bool is_mixed)
    {
      CutCell::Rules rules;
      CutCell made(std::move(shape), mesh.dim, mesh.degree, rules);
      *solids[cell] = made.n_pieces() == 0          ? made.main_solid()
                      : made.is_open() && !is_mixed ? 0
                                                    : cut;
      if (*solids[cell] == 0)
      {
        *materials.map[cell] = static_cast<BodyNumber>(made.material(0));
        return std::nullopt;
      }
      Entry entry{std::move(made), {}, {}};
      for (Index piece = 0; piece < entry.cut.n_pieces(); ++piece)
      {
        if (std::optional<PieceBasis> basis =
              rules.outlines.empty() ? std::nullopt
                                     : PieceBasis::of(rules.outlines[piece], mesh.degree))
        {
          entry.bases.push_back(*std::move(basis));
          continue;
        }
        if (rules.volumes.empty())
          rules.volumes = entry.cut.volume_rules();
        PointRule &rule = rules.volumes[piece];
        if (rule.size() == 0) // It has missed a speck.
        {
          const auto &[boundary, points, volume] = rules.outlines[piece];
          rule = {points, std::vector(points.size(), volume / length(points))};
        }
        const double volume = rule.volume();
        entry.bases.emplace_back(mesh.weighted(cell, std::move(rule)), volume, mesh.dim,
                                 mesh.degree);
      }
      if (is_own(cell))
      {
        entry.facets = std::move(rules.facets);
        entry.flat = rules.flat;
      }
      return entry;
    }

    void copy_cell(const Index3 &cell, const Cell &old, const PieceMesh &earlier)
    {
      *solids[cell] = cut;
      ++mesh.n_kept_cells;
      Entry &entry = known.emplace(cell, Entry{old.cut, {}, {}}).first->second;
      const Range own = {old.first_piece, old.first_piece + old.cut.n_pieces()};
      for (Index piece = own.begin; piece < own.end; ++piece)
      {
        entry.bases.push_back(earlier.pieces[piece].basis);
        for (auto [f, end] = earlier.outer_faces_of(piece); f < end; ++f)
          if (const OuterFace &face = earlier.outer_faces[f]; !face.face)
            entry.facets.push_back({piece - own.begin, {face.solid}, face.rule});
      }
      const std::vector<InnerFace> &inner = earlier.inner_faces;
      for (auto face =
             std::partition_point(inner.begin(), inner.end(),
                                  [&](const InnerFace &f) { return f.pieces[0] < own.begin; });
           face != inner.end() && own.contains(face->pieces[0]); ++face)
        if (!face->d)
          entry.facets.push_back(
            {face->pieces[0] - own.begin, {0, face->pieces[1] - own.begin}, face->rule});
      std::copy_if(earlier.flat_cells.begin(), earlier.flat_cells.end(),
                   std::back_inserter(mesh.flat_cells),
                   [&](const auto &flat) { return flat.first == cell; });
    }

    void add_to_halo(const Index3 &cell, const Index piece)
    {
      for (int face = 0; face < 2 * mesh.dim; ++face)
      {
        const int d = face / 2, side = face % 2;
        const std::optional<int> rank = partition.neighbor(d, side);
        if (rank && cell[d] == (side == 0 ? -1 : n_cells[d]))
          mesh.halo.add_copies(*rank, {piece, piece + 1}, 1 - side);
        else if (rank && partition.is_split(d) && is_own(cell) &&
                 cell[d] == side * (n_cells[d] - 1))
          mesh.halo.add_originals(*rank, {piece, piece + 1}, side);
      }
    }

    /// Beyond a wall all counts as domain.
    const CutCell &cut_of(const std::optional<Index3> &cell)
    {
      if (const auto entry = cell ? known.find(*cell) : known.end(); entry != known.end())
        return entry->second.cut;
      const int solid = cell ? *solids[*cell] : 0;
      const std::lock_guard lock(adding_uniform);
      return uniform.try_emplace(solid, solid, mesh.dim, mesh.degree).first->second;
    }

    std::vector<FaceContact> contacts_across(const Index3 &cell, const int face)
    {
      const CutCell &own = cut_of(cell), &other = cut_of(beyond(cell, face));
      return face_contacts(face % 2 == 1 ? own : other, face % 2 == 1 ? other : own, face / 2,
                           mesh.dim, mesh.degree);
    }

    void couple(const Index3 &cell, const int face, const Index3 &whole, Faces &found)
    {
      const Cell &entry = mesh.cells.at(cell);
      const Index piece =
        entry.first_piece + (entry.cut.n_pieces() == 1
                               ? 0
                               : largest_of(contacts_across(cell, face)).sides[1 - face % 2].piece);
      mesh.pieces[piece].meets_whole_cell[face] = true;
      if (is_own(whole))
        found.couplings.push_back({whole, face ^ 1, piece});
    }

    /// Those of the own pieces on both sides of a face.
    void add_faces(const Index3 &cell, const int face, const std::optional<Index3> &other,
                   Faces &found)
    {
      const int d = face / 2, own_side = 1 - face % 2;
      std::array<std::optional<Index3>, 2> cells = {other, other};
      cells[own_side] = cell;
      const auto piece_on = [&](const int side, const FaceContact &contact)
      { return mesh.cells.at(*cells[side]).first_piece + contact.sides[side].piece; };
      for (FaceContact &contact : contacts_across(cell, face))
      {
        if (other && contact.sides[0].solid + contact.sides[1].solid == 0)
        {
          contact.rule.place(d, 1, 1);
          found.inner.push_back(
            {{piece_on(0, contact), piece_on(1, contact)}, d, std::move(contact.rule)});
          continue;
        }
        for (int side = 0; side < 2; ++side)
          if (cells[side] && is_own(*cells[side]) && contact.sides[side].solid == 0)
            found.outer
              .emplace_back(OuterFace{piece_on(side, contact), contact.sides[1 - side].solid,
                                      2 * d + 1 - side, contact.rule})
              .rule.place(d, 1 - 2 * side, 1 - 2 * side);
      }
    }

    PieceMesh &mesh;
    const Partition &partition;
    const Index3 n_cells;
    const BodyNumber cut;
    BodyMap &solids;
    MaterialCells &materials;
    std::map<Index3, Entry> known;  ///< The cells that are not uniform.
    std::map<int, CutCell> uniform; ///< By their solid.
    std::mutex adding_uniform;
  };

  PieceMesh::PieceMesh(Grid its_grid, Partition its_partition, const int degree)
    : grid(std::move(its_grid)), partition(std::move(its_partition)), dim(grid.dim),
      degree(std::min(degree, highest_piece_degree)), halo(partition.communicator())
  {
  }

  PieceMesh::PieceMesh(Grid its_grid, Partition its_partition, const int degree, CellShapes shapes,
                       const BodyNumber cut, BodyMap &solids, MaterialCells &materials,
                       const PieceMesh *earlier)
    : PieceMesh(std::move(its_grid), std::move(its_partition), degree)
  {
    const Communicator &communicator = partition.communicator();
    Builder builder(*this, cut, solids, materials);
    add_ghost_shapes(partition, shapes);
    communicator.collectively([&] { builder.cut_cells(shapes, earlier); });
    solids.update_ghosts();
    materials.map.update_ghosts();
    communicator.collectively([&] { builder.mark_mixed_cells(); });
    solids.update_ghosts();
    communicator.collectively(
      [&]
      {
        builder.number_pieces();
        builder.connect_pieces();
      });
    std::vector<double> costs(partition.n_own_cells()[dim - 1]);
    for (Index p = 0; p < n_own; ++p)
      costs[pieces[p].cell[dim - 1]] += cost_of_piece;
    strips.emplace(costs, 2);
    n_cut_cells = std::lround(communicator.sum(static_cast<double>(own_cells().size())));
    n_pieces = std::lround(communicator.sum(static_cast<double>(n_own)));
  }
} // namespace SchwarzMG::internal
