#pragma once

// What all file formats have in common. Every error in this folder is an InvalidInput whose text
// continues a sentence about the file: "has ...", "is ...".

#include "base/index.h"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  /// Extents or indices in the order of NumPy's, so that the last is x by default.
  using Shape = std::vector<Index>;

  struct NumberType
  {
    enum class Kind
    {
      unsigned_integer,
      signed_integer,
      real
    };

    Kind kind = Kind::real;
    int bytes = 8;
  };

  /// One array of real numbers, as a file stores it.
  class Dataset
  {
  public:
    struct Attribute
    {
      std::vector<double> numbers;
      std::string text;
      bool is_real = false; ///< Whether the file has its numbers in floating point.
    };

    struct Dimension
    {
      std::vector<std::string> names; ///< The most telling comes first.
      std::string coordinates = {};   ///< The name of their dataset, if one is attached.
      bool is_reversed = false;       ///< Whether its first entry is the last on its axis.
    };

    virtual ~Dataset() = default;

    std::string name;
    Shape shape;
    NumberType type;
    std::map<std::string, Attribute> attributes;
    std::vector<Dimension> dimensions; ///< Empty, or one per extent.

    /// If so, NetCDF's default fill value means in it that an entry was never written.
    bool is_netcdf = false;

    /// Empty if it is absent.
    const Attribute &attribute(const std::string &key) const;

    /// Fills `values` with a box, the last dimension fastest.
    virtual void read(const Shape &start, const Shape &count, double *values) const = 0;

    /// Throws if a part is not in the file, unless it reads as one of `marks`. It reads no values.
    virtual void check_storage(const std::vector<double> & /*marks*/) const {}

    /// Reads all of it, if there is a checksum that only then can be tested.
    virtual void check_sum() const {}

    /// Throws: the file "has a dataset `name`", and then the reason.
    [[noreturn]] void refuse(const std::string &reason) const;
  };

  /// An open file. It must outlive its datasets.
  class Container
  {
  public:
    virtual ~Container() = default;

    std::string format;

    /// The degree of the DG function that it holds, if it says so.
    std::optional<int> degree;

    /// An image's voxels in x, y[, z]: their size, and the lowest corner. Empty if it has none.
    std::vector<double> spacing, corner;

    std::vector<std::string> warnings;

    /// If not, the format holds one array, which open() returns whatever it is asked for.
    bool has_names = false;
    virtual std::vector<std::string> names() const { return {}; }

    /// Null if there is none of this name.
    virtual std::unique_ptr<Dataset> open(const std::string &name) const = 0;
  };

  /// "(4, 5)"
  std::string shape_text(const Shape &shape);

  /// "[3, 0]"
  std::string index_text(const Shape &index);

  /// The number of entries. It does not overflow, whatever a header claims.
  double n_entries(const Shape &shape);

  /// A short excerpt of a file that is safe to show on a terminal.
  std::string printable(const std::string &excerpt);
} // namespace SchwarzMG::internal
