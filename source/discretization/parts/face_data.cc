#include "discretization/parts/face_data.h"

#include <numeric>

namespace SchwarzMG::internal
{
  FacePoints nodes_on_face(const BrickMesh &mesh, const Index3 &cell, const int face,
                           const Rule &rule)
  {
    const Grid &grid = mesh.grid;
    const Index3 whole = mesh.partition.on_whole_axes(cell);
    Coordinates points, weights;
    for (int d = 0; d < 3; ++d)
    {
      points[d] = grid.points(d, {whole[d], whole[d] + 1}, rule.points);
      weights[d] = grid.weights(d, {whole[d], whole[d] + 1}, rule);
    }
    const int across = face / 2;
    const double place = grid.edges[across][whole[across] + face % 2];
    points[across] = {place};
    weights[across] = {across == 0 ? grid.depth() * grid.weight(place) : 1};

    Position normal = {};
    normal[across] = 2 * (face % 2) - 1;
    FacePoints result{positions_of(points), {}, {}};
    result.normals.assign(result.size(), normal);
    for (const Position &factor : positions_of(weights))
      result.areas.push_back(factor[0] * factor[1] * factor[2]);
    return result;
  }

  FacePoints image_of(const PieceMesh &pieces, const Index3 &cell, const SurfaceRule &rule)
  {
    const Position half = pieces.half_widths(cell);
    FacePoints result;
    for (Index p = 0; p < rule.size(); ++p)
    {
      const Position &given = rule.areas[p],
                     area = {given[0] * half[1] * half[2], given[1] * half[0] * half[2],
                             given[2] * half[0] * half[1]};
      const double size = norm(area);
      result.points.push_back(pieces.position(cell, rule.points[p]));
      result.normals.push_back(moved({}, size > 0 ? 1 / size : 0, area));
      result.areas.push_back(size * pieces.grid.depth() * pieces.weight(cell, rule.points[p]));
    }
    return result;
  }

  std::vector<double> boundary_values(const WallType type, const FaceData &data,
                                      const std::vector<double> &alpha, const Index first)
  {
    if (type == WallType::dirichlet)
      return data.jumps;
    std::vector<double> g = data.fluxes;
    for (Index p = 0; p < length(g) && type == WallType::robin; ++p)
      g[p] += alpha[alpha.size() == 1 ? 0 : first + p] * data.jumps[p];
    return g;
  }

  double total_flux(const FaceData &data, const FacePoints &rule)
  {
    return std::inner_product(rule.areas.begin(), rule.areas.end(), data.fluxes.begin(), 0.);
  }
} // namespace SchwarzMG::internal
