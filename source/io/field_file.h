#pragma once

#include "discretization/sampler.h"

#include <schwarzmg/discretization/problem.h>

#include <filesystem>

namespace SchwarzMG::internal
{
  /**
   * A field on a rectilinear grid in an HDF5 file, laid out as solution.h5 and interpolated
   * multilinearly. A coordinate may stand twice, to mark a jump. Each evaluation reads only the
   * part that it needs, so no rank holds the whole field.
   */
  class FieldFile : public GridFunction
  {
  public:
    /**
     * Throws InvalidInput unless the file holds a field that covers the grid, or that lies on the
     * nodes of `element`. Messages start with `role` and the path.
     */
    FieldFile(std::filesystem::path path, std::string role, const Grid &grid,
              const Element &element);

    void evaluate(const Coordinates &points, double *values) const override;
    std::string name() const override { return role + " " + path.string(); }

  private:
    [[noreturn]] void refuse(const std::string &reason) const;

    /// Moves the coordinates that are meant to be nodes or edges onto them, and checks the cover.
    void fit_axis(int d, double precision, const Grid &grid, const Element &element);

    std::filesystem::path path;
    std::string role;
    int dim;
    Coordinates coordinates = {{{0.}, {0.}, {0.}}};
  };
} // namespace SchwarzMG::internal
