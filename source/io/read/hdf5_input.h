#pragma once

#include "io/read/array_file.h"
#include "io/read/hdf5_dataset.h"

namespace SchwarzMG::internal
{
  /// A dataset of an HDF5 or NetCDF-4 file, with the coordinates that stand beside it.
  class Hdf5Input final : public ArrayFile
  {
  public:
    Hdf5Input(const std::filesystem::path &path, const std::string &dataset, int dim);

    bool marks_missing_entries() const override { return values->marks_missing_entries(); }

  private:
    /// What the file says about one dimension of the dataset.
    struct Dimension
    {
      std::string scale; ///< The path of its coordinates, if they are attached.
      int axis = -1;     ///< The one that its name stands for.
    };

    std::vector<Dimension> read_dimensions() const;

    /// Named dimensions take their axes, and the others fill up the rest as [z][y][x].
    std::optional<std::vector<int>> choose_order(const std::vector<Dimension> &dimensions,
                                                 int dim) const;

    /// The first of these datasets that exists and holds coordinates.
    std::unique_ptr<Hdf5Dataset> find_coordinates(const std::vector<std::string> &paths) const;

    std::vector<double> read_stored(const Shape &start, const Shape &count) const override;

    const Hdf5Handle file;
    std::unique_ptr<const Hdf5Dataset> values;
  };
} // namespace SchwarzMG::internal
