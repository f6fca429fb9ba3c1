#include "io/read/array_file.h"

#include "base/text.h"
#include "io/read/hdf5_input.h"
#include "io/read/npy_input.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace SchwarzMG::internal
{
  std::unique_ptr<ArrayFile> ArrayFile::open(const std::string &location, const int dim)
  {
    std::error_code ignored;
    const std::size_t colon =
      std::filesystem::exists(location, ignored) ? std::string::npos : location.rfind(':');
    const std::filesystem::path path = location.substr(0, colon);
    const std::string dataset = colon == std::string::npos ? "" : location.substr(colon + 1);
    if (!std::filesystem::is_regular_file(path, ignored))
      throw InvalidInput(
        "was not found. A relative path starts at the parameter file that names it.");

    std::ifstream stream(path, std::ios::binary);
    if (!stream)
      throw InvalidInput(text("cannot be read: ", std::strerror(errno), "."));
    std::string start(6, 0);
    stream.read(start.data(), length(start));
    if (start == "\x93NUMPY" && !dataset.empty())
      throw InvalidInput(
        "is a .npy file, which holds one array without a name. Give its path alone.");
    if (start == "\x93NUMPY")
      return std::make_unique<NpyInput>(path, dim);
    if (start.rfind("PK\3\4", 0) == 0)
      throw InvalidInput(
        "is a zip archive, such as a .npz file. Write the one array with numpy.save.");
    if (start.rfind("CDF", 0) == 0)
      throw InvalidInput(
        "is in the classic NetCDF format. Convert it to NetCDF-4: nccopy -k nc4 old.nc new.nc");
    return std::make_unique<Hdf5Input>(path, dataset.empty() ? "values" : dataset, dim);
  }

  std::string ArrayFile::shape_text(const Shape &shape)
  {
    std::string result;
    for (const Index extent : shape)
      result += text(result.empty() ? "" : ", ", extent);
    return "(" + result + ")";
  }

  std::optional<std::vector<int>> ArrayFile::default_order(const Shape &stored, const int dim)
  {
    std::vector<int> result(stored.size(), -1);
    Index n_spare = length(stored) - dim;
    int next = dim;
    for (Index i = 0; i < length(stored) && n_spare >= 0; ++i)
      if (n_spare > 0 && stored[i] == 1)
        --n_spare;
      else
        result[i] = --next;
    return n_spare == 0 ? std::optional(result) : std::nullopt;
  }

  void ArrayFile::set_shape(const Shape &stored, const std::vector<int> &axis_of_dimension)
  {
    constexpr Index longest_axis = 100'000'000;
    if (std::any_of(stored.begin(), stored.end(),
                    [](const Index n) { return n < 1 || n > longest_axis; }))
      throw InvalidInput(text("has the shape ", shape_text(stored),
                              ". Each extent must be from 1 to ", longest_axis, "."));
    order = axis_of_dimension;
    for (Index i = 0; i < length(stored); ++i)
      if (order[i] >= 0)
        extents[order[i]] = stored[i];
  }

  std::vector<double> ArrayFile::read(const std::array<Range, 3> &box) const
  {
    Shape start, count;
    for (const int d : order)
    {
      start.push_back(d < 0 ? 0 : box[d].begin);
      count.push_back(d < 0 ? 1 : box[d].size());
    }
    std::vector<double> stored = read_stored(start, count);

    Index3 strides = {};
    Index stride = 1;
    for (Index i = length(order) - 1; i >= 0; stride *= count[i--])
      if (order[i] >= 0)
        strides[order[i]] = stride;
    const Index3 size = {box[0].size(), box[1].size(), box[2].size()};
    if (strides[0] == 1 && strides[1] == size[0])
      return stored;
    std::vector<double> result;
    result.reserve(stored.size());
    for_each_index(
      size, [&](const Index3 &i)
      { result.push_back(stored[i[0] * strides[0] + i[1] * strides[1] + i[2] * strides[2]]); });
    return result;
  }
} // namespace SchwarzMG::internal
