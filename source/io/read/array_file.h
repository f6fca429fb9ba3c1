#pragma once

#include "base/index.h"

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

namespace SchwarzMG::internal
{
  /// The coordinates that a file gives for one axis.
  struct FileCoordinates
  {
    std::string name;
    std::vector<double> values;
    bool is_single_precision = false;
  };

  /**
   * An array of real numbers in a file, with its axes put in the order x, y, z. All errors are
   * InvalidInput with a text that continues a sentence about the file: "has ...", "is ...".
   */
  class ArrayFile
  {
  public:
    /// `location` is a path, or path:dataset. The content tells HDF5, NetCDF-4 and .npy apart.
    static std::unique_ptr<ArrayFile> open(const std::string &location, int dim);

    virtual ~ArrayFile() = default;

    const Index3 &shape() const { return extents; }
    const std::optional<FileCoordinates> &coordinates(const int d) const { return axes[d]; }

    /// The degree of the DG function that it holds, if it says so.
    std::optional<int> degree() const { return its_degree; }

    /// The format, and whatever was done to the numbers or their order, for the log.
    const std::string &remarks() const { return its_remarks; }

    /// A box of the array as [z][y][x]. It refuses entries that are marked as missing.
    std::vector<double> read(const std::array<Range, 3> &box) const;

    /// Whether read() may meet such entries.
    virtual bool marks_missing_entries() const { return false; }

  protected:
    using Shape = std::vector<Index>;

    /// Takes the shape as stored, and for each of its dimensions the axis, or -1 for an extent
    /// of 1.
    void set_shape(const Shape &stored, const std::vector<int> &axis_of_dimension);

    /// The axes of `dim` dimensions in the order [z][y][x]. Others must have the extent 1.
    static std::optional<std::vector<int>> default_order(const Shape &stored, int dim);

    /// As NumPy prints it.
    static std::string shape_text(const Shape &shape);

    /// A box as it is stored, with the last dimension fastest.
    virtual std::vector<double> read_stored(const Shape &start, const Shape &count) const = 0;

    std::array<std::optional<FileCoordinates>, 3> axes;
    std::optional<int> its_degree;
    std::string its_remarks;

  private:
    Index3 extents = {1, 1, 1};
    std::vector<int> order;
  };
} // namespace SchwarzMG::internal
