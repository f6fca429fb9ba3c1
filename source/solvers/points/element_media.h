#pragma once

#include "solvers/points/coulomb_potential.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// What decides whether the potential of a point source is of use in an element.
  struct ElementMedium
  {
    double nu = 0;     ///< The middle of its range, summed over the directions.
    double spread = 1; ///< The largest value over the least.
    double region = 0;
  };

  /// That of each own element, and of those across the faces of the brick.
  class ElementMedia
  {
  public:
    /// Collective.
    explicit ElementMedia(const FineOperator &fine);

    const ElementMedium &operator[](const ElementId &element) const
    {
      return element.piece ? of_pieces[*element.piece] : *of_cells[element.cell];
    }

  private:
    CellArray<ElementMedium> of_cells;
    std::vector<ElementMedium> of_pieces;
  };

  /// A coefficient at all nodes, in the user's units.
  class NodalCoefficient
  {
  public:
    NodalCoefficient(const BrickMesh &mesh, const SampledField &field);

    double operator[](const Index entry) const { return values ? scale * (*values)[entry] : scale; }

    /// Its polynomials at some points, on all ranks. Collective.
    std::vector<PointValue> at(const Placement &placement, Index n_points) const;

  private:
    const BrickMesh *mesh;
    double scale;
    SharedField<double> values;
  };

  /// That of each direction.
  std::vector<NodalCoefficient> nodal_diffusivities(const FineOperator &fine);
} // namespace SchwarzMG::internal
