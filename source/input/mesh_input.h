#pragma once

#include "input/syntax/parameters.h"
#include "mesh/grid.h"

namespace SchwarzMG::internal
{
  class NamedArray;

  /// Whether the program solves on a triangulation and a DoFHandler, or on the cell edges alone.
  enum class TriangulationUse
  {
    automatic,
    p4est,
    none
  };

  /// The section Mesh. It allocates nothing by the cell count until grid() is called.
  class MeshInput
  {
  public:
    static void declare(Parameters &parameters);

    /// The parameters must outlive this object.
    MeshInput(const Parameters &parameters, const Constants &constants, int dim);

    /// The cell counts after halving the cells `refinements` times.
    std::array<double, 3> n_cells(unsigned int refinements) const;

    Grid grid(unsigned int refinements) const;

    bool uses_triangulation(unsigned int refinements) const;

    /// Whether the wall X lower is the axis of revolution.
    bool has_axis() const
    {
      return coordinates == CoordinateSystem::axisymmetric && axes[0].edges.front() == 0;
    }

    /// Whether direction `d` is known to have equal cells.
    bool is_uniform(int d) const;

    /// Whether neither the parameters nor a file have chosen the box.
    bool has_default_box() const { return is_default && !is_from_file; }

    /// Sets the corners that were found from a file, so that a full listing gives the same box.
    void record_corners(Parameters &parameters) const;

  private:
    struct Axis
    {
      const Parameter *source;   ///< What to blame for bad edges.
      std::vector<double> edges; ///< Only both ends, if there is a grading.
      std::shared_ptr<const Formula> grading;
      unsigned int n_cells;
    };

    static std::vector<double> edges_of(const Axis &axis, unsigned int refinements);

    /// Cuts the axes that have no edges of their own at the voxels of a file.
    void take_voxels(const Parameters &parameters, const std::shared_ptr<const NamedArray> &file);

    std::vector<Axis> axes;
    CoordinateSystem coordinates;
    TriangulationUse triangulation;
    bool is_default = true, is_from_file = false; ///< Of the corners.
  };

  extern const Names<CoordinateSystem> coordinate_names;
} // namespace SchwarzMG::internal
