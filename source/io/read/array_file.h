#pragma once

#include "io/read/axis_order.h"
#include "io/read/coordinates.h"
#include "io/read/stored_pieces.h"
#include "io/read/variable.h"

namespace SchwarzMG::internal
{
  /**
   * An array of real numbers in a file of any format, with its axes in the order x, y, z, and each
   * rising. All errors and warnings continue a sentence about the file: "has ...", "is ...".
   */
  class ArrayFile
  {
  public:
    /// `location` is a path, or path:dataset. Throws InvalidInput.
    ArrayFile(const std::string &location, int dim);

    const Index3 &shape() const { return extents; }
    const std::optional<FileCoordinates> &coordinates(const int d) const { return axes[d]; }

    /// The degree of the DG function that it holds, if it says so.
    std::optional<int> degree() const { return file->degree; }

    /// Null unless it is the u of a solution with cut cells.
    const StoredPieces *pieces() const { return its_pieces.get(); }

    /// The size of an image's voxels on one axis, and where the first starts, if it says so.
    std::optional<double> spacing(const int d) const { return on_axis(file->spacing, d); }
    std::optional<double> corner(const int d) const { return on_axis(file->corner, d); }

    /// The format, and whatever was done to the numbers or their order, for the log.
    std::string remarks() const;

    const std::vector<std::string> &warnings() const { return its_warnings; }

    /// A box of the array as [z][y][x]. Entries that are marked as missing are NaN.
    void read(const IndexBox &box, std::vector<double> &result) const;

    bool may_have_gaps() const { return values->may_have_gaps(); }

    /// As Dataset::check_sum().
    void check_sum() const { values->dataset().check_sum(); }

    /// Where an entry is in the dataset.
    Shape stored_index(const Index3 &entry) const;

  private:
    /// The one of that name, or else "values", or else the only one that can be a field.
    std::unique_ptr<Dataset> choose_dataset(const std::string &name) const;

    /// Also checks the shape, before anything is allocated by it.
    void find_axes(const Dataset &dataset);

    std::optional<double> on_axis(const std::vector<double> &from_fastest, int d) const;

    bool falls(const int d) const { return is_reversed[d] || (axes[d] && axes[d]->falls); }

    int dim;
    std::unique_ptr<const Container> file;
    std::optional<Variable> values;
    std::unique_ptr<const StoredPieces> its_pieces;
    AxisOrder order;
    Index3 extents = {1, 1, 1};
    std::array<bool, 3> is_reversed = {};
    std::array<std::optional<FileCoordinates>, 3> axes;
    std::vector<std::string> its_warnings;
  };
} // namespace SchwarzMG::internal
