#pragma once

#include "discretization/pieces/piece_medium.h"

namespace SchwarzMG::internal
{
  /**
   * What the modes of the pieces are on the faces of their cells.
   *
   * On a plane, a polynomial of a piece has far fewer *face modes* than it has modes: 15 for 35 at
   * degree 4. They are orthogonal on each face with the mean square 1, and in the order of their
   * degree. So a mode has no face modes above its own degree, and the matrix of a lower level is a
   * corner. With the *trace* of a function and that of its flux, each term on a face is a product
   * of two short vectors.
   *
   * All products leave out the first mode of a piece, the constant, whose trace is the first face
   * mode. A caller can thus form differences of large means without round-off.
   */
  class FaceTraces
  {
  public:
    /// It does not communicate.
    FaceTraces(const PieceMesh &mesh, const PieceMedium &medium);

    /// Of a vector of face modes with its padding.
    static constexpr Index longest = TraceMatrices::padded_size(3, highest_piece_degree);

    /// An inner face between two cells. Its weight is the Grid::weight() times the shape that both
    /// conductances have along it.
    struct Face
    {
      double area;                        ///< The integral of the weight.
      std::array<double, 2> conductances; ///< Those of the two pieces, over the weight.
      std::array<Index, 2> matrices;      ///< The numbers of both sides in `of_faces`.
    };
    const Face &operator[](const Index face) const { return faces[face]; }

    /// Those of the pieces' degree on one level.
    struct Matrices
    {
      /// The fluxes are ν ∂n over the conductance.
      TraceMatrices of_faces;

      /// [coupling]. The face modes are products of Legendre polynomials, and there are no fluxes.
      TraceMatrices of_couplings;
    };

    const Matrices &at(const Index degree) const { return levels.at(degree); }
    void add_level(int degree);

    /// Those face modes on a grid of points with these coordinates, as [point][face mode].
    Block on_whole_face(const std::vector<double> &coordinates, Index degree) const;

  private:
    void add_face(const PieceMesh &mesh, const PieceMedium &medium, Index face);
    void add_couplings(const PieceMesh &mesh);

    int dim;
    std::map<Index, Matrices> levels;
    std::vector<Face> faces; ///< [inner face]. Those inside a cell mean nothing.
  };
} // namespace SchwarzMG::internal
