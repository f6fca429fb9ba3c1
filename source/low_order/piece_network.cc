#include "low_order/piece_network.h"

#include "discretization/pieces/piece_matrix.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The mean Grid::weight() of a face.
    double mean_weight(const PieceMesh &mesh, const InnerFace &face)
    {
      if (!mesh.grid.is_radial(0))
        return 1;
      const SurfaceRule rule = face.rule.sketch();
      double sum = 0;
      for (Index p = 0; p < rule.size(); ++p)
        sum += norm(rule.areas[p]) * mesh.weight(mesh.pieces[face.pieces[0]].cell, rule.points[p]);
      return sum / area_of(rule);
    }

    /// Between the centroids of two pieces of one cell.
    double conductance_in_cell(const PieceForms &forms, const InnerFace &face)
    {
      const SurfaceRule rule = face.rule.sketch();
      const double area = area_of(rule);
      double resistance = 0;
      for (const Index piece : face.pieces)
      {
        const PieceBasis &basis = forms.space.pieces().pieces[piece].basis;
        const Position along = forms.medium.mean_conductivity(piece);
        double distance = 0, conductivity = 0; // Both times the area.
        for (Index p = 0; p < rule.size(); ++p)
        {
          const Position &a = rule.areas[p];
          distance += std::abs(dot(moved(rule.points[p], -1, basis.centroid()), a));
          conductivity += dot(along, {a[0] * a[0], a[1] * a[1], a[2] * a[2]}) / norm(a);
        }
        // A face that wraps around the other piece passes by the centroid.
        resistance += std::max(distance, std::min(area, basis.plain_volume()) / 4) / conductivity;
      }
      return area / resistance;
    }
  } // namespace

  PieceNetwork::PieceNetwork(const LaplaceOperator<double> &level, const NodeNumbering &numbering)
    : dim(level.space.dim), rule(lobatto_rule(level.space.reference.n)),
      links(level.space.pieces().n_own)
  {
    const Space &space = level.space;
    const PieceMesh &mesh = space.pieces();
    if (mesh.is_empty())
      return;
    const PieceMatrix &matrix = *level.coefficients->pieces;
    const PieceForms &forms = *matrix.forms;

    // A piece that moves as a constant costs more than its gradient would. This saves a ball a
    // quarter of its steps on the coarse level.
    constexpr double stiffening = 0.5;

    // From the centroid to a face of the cell, for a unit of area.
    const auto resistance = [&](const Index piece, const int face)
    {
      const double distance =
        1 - (face % 2 * 2 - 1) * mesh.pieces[piece].basis.centroid()[face / 2];
      return stiffening * std::max(distance, ShapeThresholds::thinnest) /
             forms.medium.mean_conductivity(piece)[face / 2];
    };

    for (Index piece = 0; piece < mesh.n_own; ++piece)
      links[piece].push_back(
        {NodeNumbering::none,
         forms.groundings[piece] + level.reaction() * matrix.reaction_mass(piece)});
    for (Index f = 0; f < length(mesh.inner_faces); ++f)
    {
      const InnerFace &face = mesh.inner_faces[f];
      const double weight = face.d
                              ? face.rule.area() / (resistance(face.pieces[0], 2 * *face.d + 1) +
                                                    resistance(face.pieces[1], 2 * *face.d))
                              : conductance_in_cell(forms, face) / stiffening;
      for (int side = 0; side < 2; ++side)
        if (face.pieces[side] < mesh.n_own)
          links[face.pieces[side]].push_back(
            {numbering.pieces[face.pieces[1 - side]],
             forms.ties.easings[f] * mean_weight(mesh, face) * weight});
    }

    std::vector<double> weights(6 * mesh.pieces.size());
    for (Index c = 0; c < length(mesh.couplings); ++c)
    {
      const auto &[cell, face, piece] = mesh.couplings[c];
      double penalty = 0;
      for (const PieceMatrix::FaceNode &node : matrix.face_nodes[c])
        penalty += node.value_load;
      double &weight = weights[6 * piece + (face ^ 1)];
      const double area =
        std::ldexp(mesh.weight(cell, {face < 2 ? 2. * face - 1 : 0., 0, 0}), dim - 1);
      weight = 1 / (1 / penalty + resistance(piece, face ^ 1) / area);
      of_faces[{cell, face}] = {numbering.pieces[piece], weight};
    }
    mesh.halo.export_sums(weights.data(), 6);

    const Index3 &n = space.layout.nodes_per_cell;
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      for (int face = 0; face < 2 * dim; ++face)
        if (const int d = face / 2; mesh.pieces[piece].meets_whole_cell[face])
        {
          const Index3 &cell = mesh.pieces[piece].cell;
          const int *unknowns = numbering.unknowns[with(cell, d, cell[d] + face % 2 * 2 - 1)];
          for_each_index(with(n, d, 1),
                         [&](const Index3 &node)
                         {
                           links[piece].push_back(
                             {unknowns[flatten(with(node, d, face % 2 == 0 ? n[d] - 1 : 0), n)],
                              share_of(node, d) * weights[6 * piece + face]});
                         });
        }
  }

  double PieceNetwork::share_of(const Index3 &node, const int d) const
  {
    double share = 1;
    for (int e = 0; e < dim; ++e)
      share *= e == d ? 1 : rule.weights[node[e]] / 2;
    return share;
  }

  auto PieceNetwork::of_node(const Index3 &cell, const Index3 &node, const int face) const
    -> std::optional<Link>
  {
    const auto link = of_faces.find({cell, face});
    if (link == of_faces.end())
      return std::nullopt;
    return Link{link->second.other, share_of(node, face / 2) * link->second.weight};
  }
} // namespace SchwarzMG::internal
