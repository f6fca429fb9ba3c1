#include "io/read/hdf5_dataset.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index longest_attribute = 1000;

    Index n_entries(const hid_t attribute)
    {
      const Index count = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
      return count > 0 && count <= longest_attribute ? count : 0;
    }

    template <typename Integer>
    std::string index_text(const std::vector<Integer> &index)
    {
      std::string result;
      for (const Integer i : index)
        result += text(result.empty() ? "" : ", ", i);
      return "[" + result + "]";
    }

    /// What NetCDF leaves in entries that were never written, unless _FillValue says otherwise.
    bool is_netcdf_default_fill(const double value)
    {
      constexpr std::array<double, 7> defaults = {9.969209968386869e36, -32767,  65535, -2147483647,
                                                  4294967295,           -0x1p63, 0x1p64};
      return std::find(defaults.begin(), defaults.end(), value) != defaults.end();
    }
  } // namespace

  std::vector<double> number_attribute(const hid_t object, const char *name)
  {
    const Hdf5Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
    std::vector<double> values(n_entries(attribute));
    if (values.empty() || H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) < 0)
      return {};
    return values;
  }

  std::vector<std::string> text_attribute(const hid_t object, const char *name)
  {
    const Hdf5Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
    const Hdf5Handle type(H5Aget_type(attribute));
    const Index count = n_entries(attribute);
    const auto size = static_cast<Index>(H5Tget_size(type));
    if (count == 0 || H5Tget_class(type) != H5T_STRING || size > longest_attribute)
      return {};

    std::vector<std::string> result;
    std::vector<char *> pointers(count);
    std::string letters(count * size, 0);
    const bool is_variable = H5Tis_variable_str(type) > 0;
    if (H5Aread(attribute, type,
                is_variable ? static_cast<void *>(pointers.data()) : letters.data()) < 0)
      return {};
    for (Index i = 0; i < count; ++i)
    {
      const std::string padded = letters.substr(i * size, size);
      result.emplace_back(pointers[i] != nullptr ? pointers[i] : padded.c_str());
      H5free_memory(pointers[i]);
    }
    return result;
  }

  Hdf5Dataset::Hdf5Dataset(const hid_t dataset, std::string its_name)
    : handle(dataset), name(std::move(its_name)), space(H5Dget_space(handle))
  {
    const Hdf5Handle type(H5Dget_type(handle));
    const H5T_class_t kind = H5Tget_class(type);
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM)
      refuse("that does not hold real numbers. Write it as integers or floating-point numbers.");
    const std::size_t bits = 8 * H5Tget_size(type);
    if (bits > 128 || H5Tget_precision(type) + H5Tget_offset(type) > bits)
      refuse("whose type is damaged.");
    single_precision = kind == H5T_FLOAT && bits < 64;

    std::vector<hsize_t> dimensions(std::max(H5Sget_simple_extent_ndims(space), 0));
    H5Sget_simple_extent_dims(space, dimensions.data(), nullptr);
    extents.assign(dimensions.begin(), dimensions.end());
    read_conventions(type);
  }

  void Hdf5Dataset::refuse(const std::string &reason) const
  {
    throw InvalidInput(text("has a dataset \"", name, "\" ", reason));
  }

  void Hdf5Dataset::read_conventions(const hid_t type)
  {
    const auto set = [this](double &target, const char *attribute)
    {
      const std::vector<double> values = number_attribute(handle, attribute);
      if (H5Aexists(handle, attribute) > 0 && (values.size() != 1 || std::isnan(values[0])))
        refuse(text("whose attribute ", attribute, " is not one number."));
      target = values.empty() ? target : values[0];
    };
    set(scale, "scale_factor");
    set(offset, "add_offset");
    set(valid[0], "valid_min");
    set(valid[1], "valid_max");
    if (const auto range = number_attribute(handle, "valid_range"); range.size() == 2)
      valid = {range[0], range[1]};
    if (const auto flag = text_attribute(handle, "_Unsigned");
        H5Tget_class(type) == H5T_INTEGER && flag.size() == 1 &&
        (flag[0] == "true" || flag[0] == "True"))
      unsigned_shift = std::ldexp(1., 8 * static_cast<int>(H5Tget_size(type)));

    for (const char *attribute : {"_FillValue", "missing_value"})
      for (const double value : number_attribute(handle, attribute))
        missing.push_back(single_precision ? static_cast<float>(value) : value);
    if (double fill = 0;
        H5Pget_fill_value(Hdf5Handle(H5Dget_create_plist(handle)), H5T_NATIVE_DOUBLE, &fill) >= 0 &&
        is_netcdf_default_fill(fill))
      missing.push_back(fill);
  }

  void Hdf5Dataset::check_written() const
  {
    const auto refuse_at = [this](const std::vector<hsize_t> &index)
    { refuse(text("whose entry ", index_text(index), " was never written. Write all of it.")); };
    const Hdf5Handle properties(H5Dget_create_plist(handle));
    std::vector<hsize_t> index(extents.size());
    if (H5Pget_layout(properties) == H5D_CONTIGUOUS && H5Pget_external_count(properties) == 0)
    {
      auto bytes = static_cast<double>(H5Tget_size(Hdf5Handle(H5Dget_type(handle))));
      for (const Index extent : extents)
        bytes *= extent;
      hsize_t file_bytes = 0;
      H5Fget_filesize(Hdf5Handle(H5Iget_file_id(handle)), &file_bytes);
      if (H5Dget_offset(handle) == HADDR_UNDEF)
        refuse_at(index);
      if (bytes > file_bytes)
        refuse("that is larger than the file. The file is damaged.");
    }

    std::vector<hsize_t> chunk(extents.size());
    if (H5Pget_layout(properties) != H5D_CHUNKED ||
        H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data()) < 0)
      return;
    for (Index i = 0; i >= 0;)
    {
      if (hsize_t bytes = 0;
          H5Dget_chunk_storage_size(handle, index.data(), &bytes) < 0 || bytes == 0)
        refuse_at(index);
      for (i = length(index) - 1;
           i >= 0 && (index[i] += chunk[i]) >= static_cast<hsize_t>(extents[i]); --i)
        index[i] = 0;
    }
  }

  std::vector<double> Hdf5Dataset::read(const Shape &start, const Shape &count) const
  {
    const std::vector<hsize_t> first(start.begin(), start.end());
    const std::vector<hsize_t> size(count.begin(), count.end());
    const Hdf5Handle memory(H5Screate_simple(static_cast<int>(size.size()), size.data(), nullptr));
    std::vector<double> values(H5Sget_simple_extent_npoints(memory));
    if (H5Sselect_hyperslab(space, H5S_SELECT_SET, first.data(), nullptr, size.data(), nullptr) <
          0 ||
        H5Dread(handle, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()) < 0)
      refuse("that cannot be read. The file is damaged, or uses a compression other than gzip.");

    for (double &value : values)
    {
      const double stored = value;
      value += value < 0 ? unsigned_shift : 0;
      if (value < valid[0] || value > valid[1] ||
          std::any_of(missing.begin(), missing.end(),
                      [stored](const double mark)
                      { return mark == stored || (std::isnan(mark) && std::isnan(stored)); }))
      {
        Shape index = start;
        for (Index i = length(index) - 1, rest = &value - values.data(); i >= 0; rest /= count[i--])
          index[i] += rest % count[i];
        refuse(
          text("whose entry ", index_text(index), " is missing: ", stored,
               " is its _FillValue or missing_value, or outside its valid range. Fill the gaps."));
      }
      value = scale * value + offset;
    }
    return values;
  }
} // namespace SchwarzMG::internal
