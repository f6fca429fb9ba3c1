#include "postprocess/surface_gradients.h"

#include "discretization/space/cell_interpolation.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Where a surface lies on the faces of whole cells.
    double largest_on_sheet(const Sheet &sheet, const NodalField &u)
    {
      const std::vector<double> &nodes = u.reference.rule.points;
      std::vector<CellInterpolation> slopes;
      for (int d = 0; d < u.grid.dim; ++d)
      {
        std::vector<Matrix> matrices(u.grid.dim);
        for (int e = 0; e < u.grid.dim; ++e)
          matrices[e] = lagrange(nodes, e == sheet.d ? std::vector{2. * sheet.side - 1} : nodes,
                                 e == d ? 1 : 0);
        slopes.emplace_back(matrices);
      }

      double largest = 0;
      for (const Index3 &cell : sheet.cells)
      {
        const std::vector<double> values = u.cell_values(cell);
        std::vector<double> sizes(values.size() / nodes.size());
        for (int d = 0; d < u.grid.dim; ++d)
          std::transform(sizes.begin(), sizes.end(), slopes[d](values).begin(), sizes.begin(),
                         [scale = 2 / u.grid.width(d, u.cell_range(d, cell).begin)](
                           const double size, const double slope)
                         { return std::hypot(size, scale * slope); });
        largest = std::max(largest, *std::max_element(sizes.begin(), sizes.end()));
      }
      return largest;
    }
  } // namespace

  std::vector<std::pair<std::string, double>> largest_surface_gradients(const Boundary &boundary,
                                                                        const NodalField &u)
  {
    std::vector<double> largest(boundary.parts.size());
    for (const Sheet &sheet : boundary.sheets())
      if (boundary.part_of(sheet).has_shape)
        largest[sheet.part] = std::max(largest[sheet.part], largest_on_sheet(sheet, u));
    for (Index f = 0; f < length(boundary.piece_parts()); ++f)
      if (const int part = boundary.piece_parts()[f]; boundary.parts[part].has_shape)
        for (const Position &gradient : u.gradients_on_piece(u.pieces->outer_faces[f].piece,
                                                             u.pieces->outer_faces[f].rule.points))
          largest[part] =
            std::max(largest[part], std::hypot(gradient[0], gradient[1], gradient[2]));
    u.communicator.max(largest.data(), length(largest));

    std::vector<std::pair<std::string, double>> result;
    for (Index part = 0; part < length(largest); ++part)
      if (boundary.parts[part].has_shape)
        result.emplace_back(boundary.parts[part].name, largest[part]);
    return result;
  }
} // namespace SchwarzMG::internal
