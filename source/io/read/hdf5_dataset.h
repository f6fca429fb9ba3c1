#pragma once

#include "base/index.h"
#include "io/hdf5_handle.h"

#include <limits>
#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  /// The numbers of an attribute. There are none if it is absent or holds something else.
  std::vector<double> number_attribute(hid_t object, const char *name);

  /// The same for strings.
  std::vector<std::string> text_attribute(hid_t object, const char *name);

  /**
   * A dataset of real numbers, read as NetCDF's conventions say: packed numbers are unpacked, and
   * missing ones refused. Its errors lack the file's name. HDF5 must be kept quiet by the caller.
   */
  class Hdf5Dataset
  {
  public:
    using Shape = std::vector<Index>;

    /// Takes over the identifier of an open dataset.
    Hdf5Dataset(hid_t dataset, std::string name);

    const Hdf5Handle handle;
    const std::string name;

    const Shape &shape() const { return extents; }
    bool is_single_precision() const { return single_precision; }
    bool is_packed() const { return scale != 1 || offset != 0; }
    bool marks_missing_entries() const { return !missing.empty() || valid != all_numbers; }

    /// Throws InvalidInput with the index if some part was never written.
    void check_written() const;

    std::vector<double> read(const Shape &start, const Shape &count) const;

  private:
    static constexpr std::array<double, 2> all_numbers = {-std::numeric_limits<double>::infinity(),
                                                          std::numeric_limits<double>::infinity()};

    void read_conventions(hid_t type);
    [[noreturn]] void refuse(const std::string &reason) const;

    const Hdf5Handle space;
    Shape extents;
    bool single_precision = false;
    double scale = 1, offset = 0;
    double unsigned_shift = 0; ///< Added to negative numbers that stand for unsigned ones.
    std::vector<double> missing;
    std::array<double, 2> valid = all_numbers;
  };
} // namespace SchwarzMG::internal
