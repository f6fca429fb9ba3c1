#include "cut/pieces/flaws.h"

#include "base/disjoint_sets.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct FlawThresholds
    {
      /// The cell's width over the radius. At this one, degree 4 has two digits of a ball's flux.
      static constexpr double most_curvature = 2;

      /// The mean of the normals is shorter around a wedge of under 50 degrees.
      static constexpr double least_mean_normal = 0.42;

      /// How far behind its surface a thin solid has ended, in half widths.
      static constexpr double depth = 0.5;

      /// The placement sweep stays a hundred times below it.
      static constexpr double most_leak = 1e-4;
    };

    /// A part of a surface, as one piece sees it. The normal leaves that piece.
    struct SurfacePatch
    {
      Index piece;
      Body body;
      SurfaceRule rule;
    };

    std::vector<SurfacePatch> surface_patches(const PieceMesh &mesh)
    {
      std::vector<SurfacePatch> patches;
      for (const OuterFace &face : mesh.outer_faces)
        if (!face.face)
          patches.push_back({face.piece, {BodyKind::solid, face.solid}, face.rule.sketch()});
      for (const InnerFace &face : mesh.inner_faces)
        if (const Body owner = {BodyKind::material, mesh.owner(face)}; !face.d && owner.number > 0)
        {
          const SurfaceRule rule = face.rule.sketch();
          for (int side = 0; side < 2; ++side)
            patches.emplace_back(SurfacePatch{face.pieces[side], owner, {}})
              .rule.append(rule, {0, rule.size()}, 1 - 2 * side);
        }
      return patches;
    }

    /// Whether what lies beyond a surface bulges with a radius that is small against the cell.
    bool is_curved(const SurfaceRule &rule, const Position &half_widths)
    {
      std::vector<Position> normals;
      Position mean_point = {}, mean_normal = {};
      double area = 0;
      for (Index p = 0; p < rule.size(); ++p)
      {
        const Position &a = rule.areas[p];
        const Position in_space = {a[0] / half_widths[0], a[1] / half_widths[1],
                                   a[2] / half_widths[2]};
        normals.push_back(moved({}, 1 / norm(in_space), in_space));
        mean_point = moved(mean_point, norm(a), rule.points[p]);
        mean_normal = moved(mean_normal, norm(a), normals.back());
        area += norm(a);
      }
      double of_points = 0, of_normals = 0, bulge = 0;
      for (Index p = 0; p < rule.size(); ++p)
      {
        const Position x = moved(rule.points[p], -1 / area, mean_point),
                       n = moved(normals[p], -1 / area, mean_normal);
        of_points += norm(rule.areas[p]) * dot(x, x);
        of_normals += norm(rule.areas[p]) * dot(n, n);
        bulge -= dot(x, rule.areas[p]);
      }
      return of_points > ShapeThresholds::thinnest * area && bulge > 0 &&
             4 * of_normals > std::pow(FlawThresholds::most_curvature, 2) * of_points;
    }

    /// Whether the piece, or one that seams join it to, goes on behind a face.
    bool is_wrapped(const PieceMesh &mesh, const SurfacePatch &face, DisjointSets &wholes)
    {
      constexpr Index n_tried = 8;
      const PieceMesh::Cell &cell = *mesh.find(mesh.pieces[face.piece].cell);
      for (const Index p : scattered({0, face.rule.size()}, n_tried))
        for (const double depth : {FlawThresholds::depth, FlawThresholds::depth / 8})
        {
          const Position x =
            moved(face.rule.points[p], depth / norm(face.rule.areas[p]), face.rule.areas[p]);
          const std::optional<Index> behind =
            std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}) < 1 ? cell.cut.piece_at(x, 0)
                                                                           : std::nullopt;
          if (behind && wholes.find(cell.first_piece + *behind) == wholes.find(face.piece))
            return true;
        }
      return false;
    }
  } // namespace

  std::vector<double> leaks(const PieceMesh &mesh)
  {
    std::vector<Closure> closures(mesh.pieces.size());
    for (const OuterFace &face : mesh.outer_faces)
      closures[face.piece].add(1, face.rule.closure());
    for (const auto &[ends, d, rule] : mesh.inner_faces)
    {
      closures[ends[0]].add(1, rule.closure());
      closures[ends[1]].add(-1, d ? Closure::of_face(*d, -1, 1, rule.area()) : rule.closure());
    }

    std::vector<double> result;
    for (Index piece = 0; piece < mesh.n_own; ++piece)
    {
      for (int face = 0; face < 2 * mesh.dim; ++face)
        if (mesh.pieces[piece].meets_whole_cell[face])
          closures[piece].add(1, Closure::of_face(face / 2, face % 2 * 2 - 1, face % 2 * 2 - 1,
                                                  std::ldexp(1., mesh.dim - 1)));
      result.push_back(closures[piece].leak(mesh.dim, mesh.pieces[piece].basis.plain_volume()));
    }
    return result;
  }

  std::vector<Flaw> find_flaws(const PieceMesh &mesh)
  {
    std::vector<Flaw> flaws;
    for (const auto &[cell, body] : mesh.flat_cells)
      flaws.push_back({Flaw::Kind::flat, body, cell});

    const std::vector<SurfacePatch> patches = surface_patches(mesh);

    DisjointSets wholes(mesh.n_own);
    for (const InnerFace &face : mesh.inner_faces)
      if (mesh.is_seam(face))
        wholes.join(face.pieces[0], face.pieces[1]);
    std::vector<Position> normals(mesh.n_own);
    std::vector<double> areas(mesh.n_own);
    for (const SurfacePatch &face : patches)
      for (Index p = 0, whole = wholes.find(face.piece); p < face.rule.size(); ++p)
      {
        normals[whole] = moved(normals[whole], 1, face.rule.areas[p]);
        areas[whole] += norm(face.rule.areas[p]);
      }
    for (const SurfacePatch &face : patches)
    {
      const Index3 &cell = mesh.pieces[face.piece].cell;
      if (is_curved(face.rule, mesh.half_widths(cell)))
        flaws.push_back({Flaw::Kind::curved, face.body, cell});
      else if (const Index whole = wholes.find(face.piece);
               norm(normals[whole]) < FlawThresholds::least_mean_normal * areas[whole] &&
               is_wrapped(mesh, face, wholes))
        flaws.push_back({Flaw::Kind::thin, face.body, cell});
    }

    const std::vector<double> found = leaks(mesh);
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      if (const Index3 &cell = mesh.pieces[piece].cell;
          !(found[piece] <= FlawThresholds::most_leak))
      {
        const CutCell &cut = mesh.find(cell)->cut;
        const std::vector<CellShape::Part> &materials = cut.shape().materials;
        flaws.push_back({Flaw::Kind::leaky,
                         !materials.empty() ? Body{BodyKind::material, materials[0].number}
                         : cut.shape().solids.empty()
                           ? Body{BodyKind::zone, 1}
                           : Body{BodyKind::solid, std::max(cut.main_solid(), 1)},
                         cell});
      }
    return flaws;
  }
} // namespace SchwarzMG::internal
