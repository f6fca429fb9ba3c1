#pragma once

#include "discretization/space/basis.h"
#include "open/band_matrix.h"
#include "open/endless_axis.h"
#include "open/panels.h"

namespace SchwarzMG::internal
{
  /// How one axis holds the sources of a potential, and where it has the potential's values.
  class LinePoints
  {
  public:
    virtual ~LinePoints() = default;

    const std::vector<double> &targets() const { return its_targets; }

    /// Adds to a row what each source of strength 1 makes of a function.
    virtual void add(const LineFunction &function, const Smoothness &smoothness,
                     BandMatrix::Row &row) const = 0;

  protected:
    std::vector<double> its_targets;
  };

  /**
   * The cells. The targets are their Gauss points. The sources are the loads of the own nodes, each
   * of which stands for the polynomial with that load, between a double and a single layer on
   * either wall.
   */
  class CellLine final : public LinePoints
  {
  public:
    /// The axis must outlive it.
    CellLine(const EndlessAxis &axis, const ReferenceCell &reference, Range own_cells);

    /// The source of node 0.
    static constexpr Index first_node = 2;

    /// The sources of the layers on a wall. The double one is the outer of the two.
    static Range layers(const int side, const Index n_nodes)
    {
      return side == 0 ? Range{0, first_node}
                       : Range{first_node + n_nodes, 2 * first_node + n_nodes};
    }

    void add(const LineFunction &function, const Smoothness &smoothness,
             BandMatrix::Row &row) const override;

  private:
    /// Sets `moments` to the integrals of a function and the weight with the Legendre polynomials
    /// of a cell.
    void integrate(const LineFunction &function, const Smoothness &smoothness, Index cell) const;

    const EndlessAxis &axis;
    Index n;
    Range own;
    std::vector<Matrix> to_nodes; ///< [own cell][node][moment]: the function's L2 projection.
    mutable std::vector<double> points, values, moments, previous, current;
  };

  /// The points of some panels are both the sources and the targets.
  class PanelLine final : public LinePoints
  {
  public:
    explicit PanelLine(Panels its_panels) : panels(std::move(its_panels))
    {
      its_targets = panels.points();
    }

    void add(const LineFunction &function, const Smoothness &smoothness,
             BandMatrix::Row &row) const override;

    /// Turns finer sources into those here with the same potential, for kernels of this smoothness.
    BandMatrix from_sources(const LinePoints &finer, const Smoothness &smoothness) const;

    /// Interpolates at finer targets.
    BandMatrix to_targets(const LinePoints &finer) const;

  private:
    Panels panels;
  };
} // namespace SchwarzMG::internal
