#pragma once

#include "discretization/brick_mesh.h"

namespace SchwarzMG::internal
{
  /// A face of an own element.
  struct ElementFace
  {
    ElementId inside;

    /// There is none on the boundary. Its cell is the same or the next, even across a periodic
    /// wall.
    std::optional<ElementId> outside;

    std::optional<int> of_cell; ///< 2 * direction + side, if it lies on a face of the cell.
    int part = 0;               ///< Of the boundary.

    /// It is one half for a face that is visited from both sides.
    double share = 1;
  };

  /// The quadrature points of a face in the user's units. The normals leave the inside.
  struct FacePoints
  {
    std::vector<Position> points, normals;
    std::vector<double> areas;

    Index size() const { return length(points); }
  };

  /**
   * By how much u and ν ∂n u are to be larger inside a face than outside, at each point. On the
   * boundary they are a value and a flux density, of which the condition takes what it needs.
   */
  struct FaceData
  {
    std::vector<double> jumps, fluxes;
  };

  /// Returns the data of a face, or nothing if they are 0. It may ask for the points.
  using FaceDataSource = std::function<std::optional<FaceData>(
    const ElementFace &, const std::function<FacePoints()> &)>;

  /// The nodes on a face of an own cell.
  FacePoints nodes_on_face(const BrickMesh &mesh, const Index3 &cell, int face, const Rule &rule);

  /// The image of a rule in an own cell.
  FacePoints image_of(const PieceMesh &pieces, const Index3 &cell, const SurfaceRule &rule);

  /// The g of a condition for those data. `alpha` has one entry, or those of the face from `first`
  /// on.
  std::vector<double> boundary_values(WallType type, const FaceData &data,
                                      const std::vector<double> &alpha, Index first);

  /// The integral of the fluxes of the data.
  double total_flux(const FaceData &data, const FacePoints &rule);
} // namespace SchwarzMG::internal
