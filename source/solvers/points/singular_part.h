#pragma once

#include "solvers/points/neighborhoods.h"

namespace SchwarzMG::internal
{
  /**
   * The part of u around point sources that no polynomial can hold.
   *
   * In each element, S is the sum of the potentials of the sources nearby, and w = u - S is smooth.
   * S jumps where a source's reach or its medium ends, so w has data on those faces and on the
   * boundary, in place of the sources. The cost is linear in their number.
   *
   * The unknowns are not w but w + IS, where IS has the values of S at the nodes. So they stand for
   * u in all that reads a field: fluxes, integrals, open walls, guesses and files. Only what reads
   * u between the nodes must put S in the place of IS. doc/method.md has the formulas.
   */
  class SingularPart
  {
  public:
    /**
     * For one or more sources other than 0 that add_point_sources() has put into b. It replaces
     * their loads there, and adds to the data of the fluxes. The mesh must outlive it. Collective.
     */
    SingularPart(const FineOperator &fine, const std::vector<PointLoad> &loads, Field<double> &b,
                 DataFluxes &fluxes);

    const std::vector<SingularSource> &sources() const { return list; }

    /// IS
    const Field<double> &interpolant() const { return nodal; }

    /// Its loads stand for the sources only towards functions that the mesh resolves, which the
    /// kernel of an open wall is not. In an empty box, this restores their potential on those
    /// walls.
    const WallValues &wall_offset() const { return offset; }

    /// The values of a derivative of S at the nodes. Collective.
    Field<double> derivative(int d) const;

    enum class AtSource
    {
      levelled, ///< S has a finite top.
      left_out  ///< Less the Coulomb potential of that source.
    };

    /// S at some points of an own element.
    std::vector<PointValue> at(const ElementId &element, const std::vector<Position> &points,
                               AtSource rule) const;

    bool reaches(const ElementId &element) const { return !near.of(element.cell).empty(); }

    /// About sources that keep their plain loads.
    std::optional<std::string> warning() const;

  private:
    /// Calls `visit(element)` for the own ones that it reaches. Collective.
    template <typename Visitor>
    void for_each_element(const Visitor &visit) const;

    const BrickMesh &mesh;
    const ElementMedia media;
    std::vector<SingularSource> list;
    const Neighborhoods near;
    Field<double> nodal;
    WallValues offset;
  };
} // namespace SchwarzMG::internal
