#include "io/read/hdf5_input.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <regex>

namespace SchwarzMG::internal
{
  namespace
  {
    /// HDF5 locks a file while it writes. On a file system without locks, nothing can be told.
    bool is_being_written(const std::filesystem::path &path)
    {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      const bool locked = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
      close(descriptor);
      return locked;
    }

    hid_t open_file(const std::filesystem::path &path)
    {
      const QuietHdf5 quiet;
      if (is_being_written(path))
        throw InvalidInput("is still open for writing in another program. Close it there.");
      const Hdf5Handle access(access_without_locks());
      constexpr std::size_t chunk_cache_bytes = 16 << 20;
      H5Pset_cache(access, 0, 10007, chunk_cache_bytes, 0.75);
      const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
      if (file < 0)
        throw InvalidInput(
          H5Fis_hdf5(path.c_str()) > 0
            ? "is an HDF5 file that is truncated or damaged. Write or copy it again."
            : "is not an HDF5, NetCDF-4 or .npy file. Write it with h5py, netCDF4 or numpy.save.");
      return file;
    }

    std::string path_of(const hid_t object)
    {
      std::array<char, 1024> path = {};
      H5Iget_name(object, path.data(), path.size() - 1);
      return path.data();
    }

    std::string contents_text(const hid_t file)
    {
      std::string names;
      std::array<char, 64> name = {};
      for (hsize_t i = 0; i < 12 && H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, i,
                                                       name.data(), name.size(), H5P_DEFAULT) >= 0;
           ++i)
        names += text(i == 0 ? " It holds " : ", ",
                      std::regex_replace(name.data(), std::regex("[^ -~]"), "?"));
      return names.empty() ? names : names + ".";
    }

    /// The axis that a name such as x, X, nx, xc, x_center or lon stands for, or -1.
    int axis_named(const std::string &name)
    {
      constexpr std::array<const char *, 3> patterns = {
        "(n|dim_?)?x([a-z0-9]|[_ ].*)?|lon(gitude)?", "(n|dim_?)?y([a-z0-9]|[_ ].*)?|lat(itude)?",
        "(n|dim_?)?z([a-z0-9]|[_ ].*)?|depth|height|lev(el)?"};
      for (int d = 0; d < 3; ++d)
        if (std::regex_match(name, std::regex(patterns[d], std::regex::icase)))
          return d;
      return -1;
    }

    FileCoordinates read_coordinates(const Hdf5Dataset &dataset)
    {
      const Hdf5Dataset::Shape &shape = dataset.shape();
      dataset.check_written();
      FileCoordinates result{dataset.name, dataset.read(Hdf5Dataset::Shape(shape.size()), shape)};
      result.is_single_precision =
        dataset.is_single_precision() ||
        std::all_of(result.values.begin(), result.values.end(),
                    [](const double x)
                    { return std::abs(x) < 1e38 && static_cast<float>(x) == x; });
      return result;
    }
  } // namespace

  Hdf5Input::Hdf5Input(const std::filesystem::path &path, const std::string &dataset, const int dim)
    : file(open_file(path))
  {
    const QuietHdf5 quiet;
    const std::vector<double> version = number_attribute(file, "format_version");
    if (version.size() == 1 && version[0] > hdf5_format_version)
      throw InvalidInput(text("has format version ", version[0],
                              ", but this program knows only versions up to ", hdf5_format_version,
                              ". Use a newer SchwarzMG."));
    if (const auto degree = number_attribute(file, "degree");
        degree.size() == 1 && degree[0] >= 1 && degree[0] < 1000)
      its_degree = static_cast<int>(degree[0]);

    const hid_t id = H5Dopen2(file, dataset.c_str(), H5P_DEFAULT);
    if (id < 0)
      throw InvalidInput(text("has no dataset \"", dataset, "\". Name another as path:dataset.",
                              contents_text(file)));
    values = std::make_unique<const Hdf5Dataset>(id, dataset);

    const Shape &stored = values->shape();
    const std::vector<Dimension> dimensions = read_dimensions();
    const auto order = choose_order(dimensions, dim);
    const std::string group = dataset.substr(0, dataset.rfind('/') + 1);
    std::array<std::unique_ptr<Hdf5Dataset>, 3> found;
    Shape expected;
    bool fits = order.has_value();
    for (int d = 0; d < dim; ++d)
    {
      const Index i = order ? std::find(order->begin(), order->end(), d) - order->begin() : -1;
      const std::string upper(1, axis_letter(d));
      found[d] = find_coordinates({i < 0 ? "" : dimensions[i].scale, group + hdf5_axis_names[d],
                                   group + upper, hdf5_axis_names[d]});
      const Index n = i < 0 ? 0 : stored[i];
      const Index given =
        found[d] ? *std::max_element(found[d]->shape().begin(), found[d]->shape().end()) : n;
      fits = fits && (given == n || given == n + 1);
      expected.insert(expected.begin(), given);
    }
    if (!fits)
      throw InvalidInput(
        text("has \"", dataset, "\" of shape ", shape_text(stored), ", but ",
             std::count(expected.begin(), expected.end(), 0) == 0
               ? "its coordinates need " + shape_text(expected)
               : text("the problem has Dimension ", dim),
             ". The order is ", dataset, dim == 3 ? "[z]" : "", "[y][x]",
             stored == Shape(expected.rbegin(), expected.rend()) ? ": write the transpose." : "."));

    set_shape(stored, *order);
    values->check_written();
    for (int d = 0; d < dim; ++d)
      if (found[d])
        axes[d] = read_coordinates(*found[d]);
    its_remarks = text(
      H5Aexists(file, "_NCProperties") > 0 ? "NetCDF-4" : "HDF5",
      values->is_packed() ? ", unpacked by scale_factor and add_offset" : "",
      order == default_order(stored, dim) ? "" : ", with its axes in the order of their names");
  }

  auto Hdf5Input::read_dimensions() const -> std::vector<Dimension>
  {
    std::vector<Dimension> dimensions(values->shape().size());
    const Hdf5Handle list(H5Aopen(values->handle, "DIMENSION_LIST", H5P_DEFAULT));
    const Hdf5Handle type(H5Tvlen_create(H5T_STD_REF_OBJ));
    std::vector<hvl_t> scales(dimensions.size(), hvl_t{0, nullptr});
    if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(list))) == length(scales))
      H5Aread(list, type, scales.data());
    const std::vector<std::string> labels = text_attribute(values->handle, "DIMENSION_LABELS");

    for (std::size_t i = 0; i < dimensions.size(); ++i)
    {
      std::vector<std::string> names;
      if (scales[i].len > 0)
      {
        const Hdf5Handle scale(H5Rdereference2(file, H5P_DEFAULT, H5R_OBJECT, scales[i].p));
        dimensions[i].scale = path_of(scale);
        names = text_attribute(scale, "axis");
        names.push_back(dimensions[i].scale.substr(dimensions[i].scale.rfind('/') + 1));
        H5free_memory(scales[i].p);
      }
      if (i < labels.size())
        names.push_back(labels[i].substr(0, 100));
      for (const std::string &name : names)
        dimensions[i].axis = dimensions[i].axis < 0 ? axis_named(name) : dimensions[i].axis;
    }
    return dimensions;
  }

  std::optional<std::vector<int>> Hdf5Input::choose_order(const std::vector<Dimension> &dimensions,
                                                          const int dim) const
  {
    const Shape &stored = values->shape();
    std::vector<int> order(stored.size(), -1);
    std::vector<int> unnamed_axes;
    for (int d = 0; d < dim; ++d)
    {
      const auto named =
        std::find_if(dimensions.begin(), dimensions.end(),
                     [d](const Dimension &dimension) { return dimension.axis == d; });
      if (named == dimensions.end())
        unnamed_axes.push_back(d);
      else
        order[named - dimensions.begin()] = d;
    }

    Shape rest;
    for (std::size_t i = 0; i < stored.size(); ++i)
      if (order[i] < 0)
        rest.push_back(stored[i]);
    const auto rest_order = default_order(rest, static_cast<int>(unnamed_axes.size()));
    if (!rest_order)
      return std::nullopt;
    auto next = rest_order->begin();
    for (int &axis : order)
      if (axis < 0)
        if (const int rank = *next++; rank >= 0)
          axis = unnamed_axes[rank];
    return order;
  }

  std::unique_ptr<Hdf5Dataset>
  Hdf5Input::find_coordinates(const std::vector<std::string> &paths) const
  {
    for (const std::string &path : paths)
      if (const hid_t id = H5Dopen2(file, path.c_str(), H5P_DEFAULT); id >= 0)
      {
        auto dataset = std::make_unique<Hdf5Dataset>(id, path.substr(path.rfind('/') + 1));
        const std::vector<std::string> remark = text_attribute(id, "NAME");
        if (!remark.empty() && remark[0].find("not a netCDF variable") != std::string::npos)
          continue;
        const Shape &shape = dataset->shape();
        if (shape.empty() || std::count(shape.begin(), shape.end(), 1) + 1 < length(shape))
          throw InvalidInput(text("has a dataset \"", dataset->name, "\" of shape ",
                                  shape_text(shape),
                                  ". It must be a list of coordinates, not a meshgrid."));
        return dataset;
      }
    return nullptr;
  }

  std::vector<double> Hdf5Input::read_stored(const Shape &start, const Shape &count) const
  {
    const QuietHdf5 quiet;
    return values->read(start, count);
  }
} // namespace SchwarzMG::internal
