#pragma once

#include "discretization/parts/part_terms.h"
#include "solvers/points/neighborhoods.h"

namespace SchwarzMG::internal
{
  /**
   * The data that w = u - S has on the faces where S or its flux jumps.
   *
   * By Gauss's law, the flux of a source's S through all those faces is its strength. What their
   * rules miss of it goes to the points at which they are coarsest, so that the fluxes balance
   * exactly.
   */
  class SingularFaces
  {
  public:
    /**
     * Sets the strength of each source's S. It is 0 if a face is too close for its rule.
     * The arguments must outlive it. Collective.
     */
    SingularFaces(const FineOperator &fine, const ElementMedia &media, const Neighborhoods &near,
                  std::vector<SingularSource> &sources);

    /// Collective.
    void add_loads(Field<double> &b, DataFluxes &fluxes) const;

    /// ∫ S for a unit strength.
    double integral(const Index source) const { return sums[source].integral; }

  private:
    /// How the S of one pole changes from the inside of a face to the outside.
    struct Step
    {
      Pole pole;
      double value, flux; ///< The multiples of S, and of its flux, that are lost.
      double contrast;    ///< From 0 to 1: the larger of both, as a share.
      int mirror;         ///< As in SingularSource::mirrors, if the face is on that wall.
    };

    /// Over all faces of a source, for a unit strength.
    struct Sums
    {
      double flux = 0, blame = 0, integral = 0;
    };

    /// The largest coarseness of a source's points, by what its S does there.
    struct Coarseness
    {
      double with_data = 0, without_data = 0, on_ground = 0;
    };

    class View;

    std::vector<Step> steps_at(const ElementFace &face) const;
    void survey(const ElementFace &face, const Step &step, View &view, Coarseness &coarsest);
    void settle(Index source, const Coarseness &coarsest);
    void add_data(const Step &step, View &view, FaceData &data) const;

    const BrickMesh &mesh;
    const std::vector<std::unique_ptr<const PartTerms>> terms;
    const ElementMedia &media;
    const Neighborhoods &near;
    std::vector<SingularSource> &sources;
    const bool has_wall_steps;
    std::vector<Sums> sums;
  };
} // namespace SchwarzMG::internal
