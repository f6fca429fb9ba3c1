// HDF5, and NetCDF-4, which is built on it.

#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/hdf5_storage.h"

#include <schwarzmg/base/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index longest_attribute = 1000;

    Index attribute_length(const hid_t attribute)
    {
      const Index count = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
      return count > 0 && count <= longest_attribute ? count : 0;
    }

    /// There are none if it is absent or holds something else.
    std::vector<double> number_attribute(const hid_t object, const char *name)
    {
      const Hdf5Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
      std::vector<double> values(attribute_length(attribute));
      if (values.empty() || H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) < 0)
        return {};
      return values;
    }

    std::vector<std::string> text_attribute(const hid_t object, const char *name)
    {
      const Hdf5Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
      const Hdf5Handle type(H5Aget_type(attribute));
      const Index count = attribute_length(attribute);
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

    /// HDF5 locks a file while it writes. On a file system without locks, nothing can be told.
    bool is_being_written(const std::filesystem::path &path)
    {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      const bool locked = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
      close(descriptor);
      return locked;
    }

    hid_t open_for_reading(const std::filesystem::path &path)
    {
      const Hdf5Turn turn;
      if (is_being_written(path))
        throw InvalidInput("is still open for writing in another program. Close it there.");
      const Hdf5Handle access(access_without_locks());
      constexpr std::size_t chunk_cache_bytes = 16 << 20;
      H5Pset_cache(access, 0, 10007, chunk_cache_bytes, 0.75);
      const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
      if (file < 0)
        throw InvalidInput("is an HDF5 file that is truncated or damaged. Write or copy it again.");
      return file;
    }

    /// The paths of the dimension scales of a dataset. One that is not attached is empty.
    std::vector<std::string> scales_of(const hid_t dataset)
    {
      const Hdf5Handle list(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
      const Hdf5Handle type(H5Tvlen_create(H5T_STD_REF_OBJ));
      std::vector<hvl_t> references(hdf5_shape(dataset).size(), hvl_t{0, nullptr});
      if (attribute_length(list) == length(references))
        H5Aread(list, type, references.data());
      std::vector<std::string> paths;
      for (const hvl_t &reference : references)
      {
        std::array<char, 1024> path = {};
        if (reference.len > 0)
          H5Iget_name(Hdf5Handle(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, reference.p)),
                      path.data(), path.size() - 1);
        H5free_memory(reference.p);
        paths.emplace_back(path.data());
      }
      return paths;
    }

    std::vector<std::string> dataset_names(const hid_t file)
    {
      std::vector<std::string> result;
      H5Lvisit(
        file, H5_INDEX_NAME, H5_ITER_INC,
        [](const hid_t group, const char *name, const H5L_info_t * /*info*/, void *target)
        {
          if (Hdf5Handle(H5Dopen2(group, name, H5P_DEFAULT)).is_valid())
            static_cast<std::vector<std::string> *>(target)->emplace_back(name);
          return 0;
        },
        &result);
      return result;
    }

    /// An unlimited dimension is as long as the longest variable that has it.
    Shape dimension_lengths(const hid_t dataset)
    {
      Shape lengths = hdf5_shape(dataset);
      std::vector<hsize_t> limits(lengths.size());
      H5Sget_simple_extent_dims(Hdf5Handle(H5Dget_space(dataset)), nullptr, limits.data());
      if (std::count(limits.begin(), limits.end(), H5S_UNLIMITED) == 0)
        return lengths;
      const Hdf5Handle file(H5Iget_file_id(dataset));
      const std::vector<std::string> own = scales_of(dataset);
      for (const std::string &name : dataset_names(file))
      {
        const Hdf5Handle other(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
        const Shape shape = hdf5_shape(other);
        const std::vector<std::string> scales = scales_of(other);
        for (std::size_t i = 0; i < own.size(); ++i)
          for (std::size_t j = 0; j < scales.size() && !own[i].empty(); ++j)
            if (own[i] == scales[j] || (j == 0 && own[i] == "/" + name))
              lengths[i] = std::max(lengths[i], shape[j]);
      }
      return lengths;
    }

    class Hdf5Dataset final : public Dataset
    {
    public:
      /// Takes over the identifier of an open dataset.
      Hdf5Dataset(const hid_t dataset, const std::string &its_name, const bool of_netcdf)
        : handle(dataset), space(H5Dget_space(handle))
      {
        name = its_name;
        shape = hdf5_shape(handle);
        read_type();
        H5Aiterate2(handle, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_attribute, &attributes);
        is_netcdf = of_netcdf;

        const std::vector<std::string> labels = text_attribute(handle, "DIMENSION_LABELS");
        for (const std::string &scale : scales_of(handle))
        {
          Dimension dimension{{}, scale};
          if (!scale.empty())
            dimension.names.push_back(scale.substr(scale.rfind('/') + 1));
          if (dimensions.size() < labels.size())
            dimension.names.push_back(labels[dimensions.size()]);
          dimensions.push_back(dimension);
        }
      }

      void check_storage(const std::vector<double> &marks) const override
      {
        const Hdf5Turn turn;
        const Shape lengths = is_netcdf ? dimension_lengths(handle) : shape;
        for (Index i = 0; i < length(shape); ++i)
          if (shape[i] < lengths[i])
          {
            Shape index(shape.size());
            index[i] = shape[i];
            refuse(text("whose entry ", index_text(index),
                        " was never written: it is shorter than its unlimited dimension, which has "
                        "the length ",
                        lengths[i], ". Write all of it."));
          }
        if (const std::optional<std::string> fault = storage_fault(handle, marks))
          refuse(*fault);
      }

      void read(const Shape &start, const Shape &count, double *values) const override
      {
        const Hdf5Turn turn;
        const std::vector<hsize_t> first(start.begin(), start.end());
        const std::vector<hsize_t> size(count.begin(), count.end());
        const Hdf5Handle memory(
          H5Screate_simple(static_cast<int>(size.size()), size.data(), nullptr));
        if (H5Sselect_hyperslab(space, H5S_SELECT_SET, first.data(), nullptr, size.data(),
                                nullptr) < 0 ||
            H5Dread(handle, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) < 0)
          refuse("that cannot be read. " + missing_filter(handle).value_or("The file is damaged."));
      }

    private:
      void read_type()
      {
        const Hdf5Handle stored(H5Dget_type(handle));
        const H5T_class_t kind = H5Tget_class(stored);
        if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM)
          refuse(
            "that does not hold real numbers. Write it as integers or floating-point numbers.");
        const std::size_t bits = 8 * H5Tget_size(stored);
        if (bits > 128 || H5Tget_precision(stored) + H5Tget_offset(stored) > bits)
          refuse("whose type is damaged.");
        type = {kind == H5T_FLOAT                     ? NumberType::Kind::real
                : H5Tget_sign(stored) == H5T_SGN_NONE ? NumberType::Kind::unsigned_integer
                                                      : NumberType::Kind::signed_integer,
                static_cast<int>(bits / 8)};
      }

      static herr_t add_attribute(const hid_t object, const char *key, const H5A_info_t * /*info*/,
                                  void *target)
      {
        const std::vector<std::string> texts = text_attribute(object, key);
        (*static_cast<std::map<std::string, Attribute> *>(target))[key] = {
          number_attribute(object, key), texts.size() == 1 ? texts[0] : "",
          H5Tget_class(Hdf5Handle(H5Aget_type(Hdf5Handle(H5Aopen(object, key, H5P_DEFAULT))))) ==
            H5T_FLOAT};
        return 0;
      }

      const Hdf5Handle handle, space;
    };

    class Hdf5File final : public Container
    {
    public:
      explicit Hdf5File(const std::filesystem::path &path) : file(open_for_reading(path))
      {
        const Hdf5Turn turn;
        add_filters();
        const std::vector<double> version = number_attribute(file, "format_version");
        const bool is_own = H5Aexists(file, "degree") > 0; // Others have a format_version too.
        if (is_own && version.size() == 1 && version[0] > hdf5_format_version)
          throw InvalidInput(text("has format version ", version[0],
                                  ", but this program knows only versions up to ",
                                  hdf5_format_version, ". Use a newer SchwarzMG."));
        if (const auto given = number_attribute(file, "degree");
            given.size() == 1 && given[0] >= 1 && given[0] < 1000)
          degree = static_cast<int>(given[0]);
        format = H5Aexists(file, "_NCProperties") > 0 ? "NetCDF-4" : "HDF5";
        has_names = true;
      }

      std::vector<std::string> names() const override
      {
        const Hdf5Turn turn;
        return dataset_names(file);
      }

      std::unique_ptr<Dataset> open(const std::string &name) const override
      {
        const Hdf5Turn turn;
        const hid_t id = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
        if (id < 0)
          return nullptr;
        const bool is_netcdf = format != "HDF5" || has_netcdf_dimension(id);
        auto dataset = std::make_unique<Hdf5Dataset>(id, name, is_netcdf);
        if (dataset->attribute("NAME").text.find("not a netCDF variable") != std::string::npos)
          return nullptr;
        return dataset;
      }

    private:
      /// NetCDF before 4.4.1 marks its files in no other way.
      bool has_netcdf_dimension(const hid_t dataset) const
      {
        const std::vector<std::string> scales = scales_of(dataset);
        return std::any_of(scales.begin(), scales.end(),
                           [this](const std::string &scale)
                           {
                             const Hdf5Handle handle(H5Dopen2(file, scale.c_str(), H5P_DEFAULT));
                             const std::vector<std::string> remark = text_attribute(handle, "NAME");
                             return H5Aexists(handle, "_Netcdf4Dimid") > 0 ||
                                    (!remark.empty() &&
                                     remark[0].find("netCDF") != std::string::npos);
                           });
      }

      const Hdf5Handle file;
    };
  } // namespace

  bool is_hdf5(const std::filesystem::path &path)
  {
    const Hdf5Turn turn;
    return H5Fis_hdf5(path.c_str()) > 0 || is_being_written(path);
  }

  std::unique_ptr<Container> open_hdf5(const std::filesystem::path &path)
  {
    return std::make_unique<Hdf5File>(path);
  }
} // namespace SchwarzMG::internal
