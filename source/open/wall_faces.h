#pragma once

#include "discretization/operator/laplace_operator.h"
#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_forms.h"

#include "open/wall_potential.h"

namespace SchwarzMG::internal
{
  /// Applies a square matrix in each direction of a cell face.
  class FaceMatrix
  {
  public:
    FaceMatrix(int dim, const Matrix &matrix);

    /// The result stays valid until the next call.
    const std::vector<double> &operator()(const std::vector<double> &values);

  private:
    Block transposed, half, whole;
    std::vector<double> result;
  };

  /// The own cell faces on the open walls. To the operator they are Dirichlet faces, whose data g
  /// are WallValues.
  class WallFaces
  {
  public:
    /// The operator and the potential must outlive it.
    WallFaces(const LaplaceOperator<double> &matrix, const WallPotential &potential);

    /// Adds the terms of g to a right-hand side.
    void add_loads(const WallValues &g, Field<double> &b) const;

    /// What g adds to the flux of each wall.
    DataFluxes data_fluxes(const WallValues &g) const;

    /// The values of u on the own faces, and 0 on the others.
    WallValues trace(const Field<double> &u) const;

    /**
     * The layers whose potential beyond the box is u, by Green's formula: a single one of -ν ∂n u,
     * which is the scheme's own flux, and a double one of g. `flux_unit` is the solver's unit of a
     * load in the potential's.
     */
    struct Layers
    {
      std::vector<BoxView> sources; ///< They are valid until the next call.
      double net_source;            ///< On this rank.
    };

    Layers layers(const Field<double> &u, const WallValues &g, double flux_unit);

  private:
    /// One quadrature point, where the flux into the box is stiffness (g - u) + slope_load ∂u, with
    /// ∂u as the basis of its cell or piece gives it.
    struct Point
    {
      double stiffness, slope_load;
      Index line; ///< Of a whole cell, as in BoundaryNode.
    };

    /// That of a face of a piece.
    struct PieceTable
    {
      Index piece;
      Matrix values, slopes;     ///< [point][mode]
      Matrix of_gauss, of_nodes; ///< [point][Lagrange polynomial of the face]
    };

    struct Face
    {
      int wall;
      Index3 cell; ///< On the whole axes.
      std::vector<Point> points;
      std::optional<PieceTable> piece;
    };

    void add_piece_face(const PieceForms &forms, Index outer_face);

    /// Calls `visit(number on the face, entry of the WallValues, the indices along the wall)`.
    template <typename Visitor>
    void for_each_entry(const Face &face, const Visitor &visit) const;

    /// g at the points of a face. It is valid until the next call.
    const std::vector<double> &values_on(const Face &face, const WallValues &g) const;

    /// u and ∂u at a point of a face.
    std::array<double, 2> read(const Face &face, Index point, const Field<double> &u) const;

    const Space &space;
    const WallPotential &potential;
    std::vector<Face> faces;

    /// On a face: from Gauss points to nodes and back, from loads on Gauss points to those on
    /// nodes, and from a load by the nodes' own rule to the exact one.
    mutable FaceMatrix to_nodes, to_gauss, to_nodal_loads, to_exact_loads;
    std::array<std::vector<double>, 3> gauss_masses; ///< In the potential's units.
    std::array<BoxArray, 6> own_layers;
    mutable std::vector<double> on_gauss, on_points;
  };

  /// The own nodes as the sources of a WallPotential.
  IndexBox own_sources(const Space &space);
} // namespace SchwarzMG::internal
