#include "io/field_file.h"

#include "base/text.h"
#include "discretization/basis.h"
#include "io/hdf5_handle.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    using Shape = std::vector<hsize_t>;

    /// As NumPy prints it.
    std::string shape_text(const Shape &shape)
    {
      std::string result;
      for (const hsize_t extent : shape)
        result += text(result.empty() ? "" : ", ", extent);
      return "(" + result + ")";
    }

    /// A dataset of real numbers. Its errors lack the file's name.
    struct Dataset
    {
      Dataset(const hid_t file, const char *name)
        : handle(H5Dopen2(file, name, H5P_DEFAULT)), space(H5Dget_space(handle)), name(name)
      {
        if (!handle.is_valid())
          throw InvalidInput(
            text("has no dataset \"", name,
                 "\". It needs the coordinates x, y and, in 3D, z, and values[z][y][x]."));
        const Hdf5Handle type(H5Dget_type(handle));
        if (H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER)
          throw InvalidInput(
            text("has a dataset \"", name,
                 "\" that does not hold real numbers. Write it as float or double."));
        if (H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) < sizeof(double))
          precision = 2 * std::numeric_limits<float>::epsilon();
        shape.resize(std::max(H5Sget_simple_extent_ndims(space), 0));
        H5Sget_simple_extent_dims(space, shape.data(), nullptr);
      }

      std::vector<double> read(const Shape &start, const Shape &count) const
      {
        const Hdf5Handle memory(
          H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
        std::vector<double> values(H5Sget_simple_extent_npoints(memory));
        if (H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(),
                                nullptr) < 0 ||
            H5Dread(handle, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()) < 0)
          throw InvalidInput(text(
            "has a dataset \"", name,
            "\" that cannot be read. The file is damaged, or uses a compression other than gzip."));
        return values;
      }

      Hdf5Handle handle, space;
      const char *name;
      Shape shape;
      double precision = 1e-12; ///< How far a coordinate may be off, relative to the largest.
    };

    hid_t open_file(const std::filesystem::path &path)
    {
      std::error_code ignored;
      if (!std::filesystem::is_regular_file(path, ignored))
        throw InvalidInput(
          "was not found. A relative path starts at the parameter file that names it.");
      const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
      if (file < 0)
        throw InvalidInput(
          "cannot be opened as an HDF5 file. Write it with h5py, and close it there.");
      return file;
    }

    void check_version(const hid_t file)
    {
      const Hdf5Handle attribute(H5Aopen(file, "format_version", H5P_DEFAULT));
      int version = 0;
      if (attribute.is_valid() &&
          H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute))) == 1 &&
          H5Aread(attribute, H5T_NATIVE_INT, &version) >= 0 && version > hdf5_format_version)
        throw InvalidInput(text("has format version ", version,
                                ", but this program knows only versions up to ",
                                hdf5_format_version, ". Use a newer SchwarzMG."));
    }

    std::vector<double> read_axis(const Dataset &axis)
    {
      if (axis.shape.size() != 1 || axis.shape[0] < 2)
        throw InvalidInput(
          text("has a dataset \"", axis.name, "\" of shape ", shape_text(axis.shape),
               ". It must be a 1D list of at least two coordinates, not a meshgrid."));
      std::vector<double> x = axis.read({0}, axis.shape);
      const double slack = axis.precision * std::max(std::abs(x.front()), std::abs(x.back()));
      for (Index i = 1; i < length(x); ++i)
      {
        if (!std::isfinite(x[i - 1] + x[i]) || x[i] < x[i - 1] - slack)
          throw InvalidInput(text("has coordinates \"", axis.name,
                                  "\" that do not rise: ", x[i - 1], " is followed by ", x[i],
                                  ". Sort them, and the values with them."));
        x[i] = std::max(x[i], x[i - 1]);
      }
      return x;
    }

    /// A point is (1 - t) times entry `lower` plus t times the next one, if t > 0.
    struct Stencil
    {
      Index lower = 0;
      double t = 0;
    };

    std::vector<Stencil> make_stencils(const std::vector<double> &x,
                                       const std::vector<double> &points)
    {
      std::vector<Stencil> stencils(points.size());
      for (Index p = 0; p < length(points) && length(x) > 1; ++p)
      {
        const bool from_below = p + 1 < length(points) ? points[p + 1] == points[p] : p > 0;
        const auto next = from_below ? std::lower_bound(x.begin() + 1, x.end() - 1, points[p])
                                     : std::upper_bound(x.begin() + 1, x.end() - 1, points[p]);
        const Index lower = next - x.begin() - 1;
        const double t =
          x[lower + 1] > x[lower] ? (points[p] - x[lower]) / (x[lower + 1] - x[lower]) : 0.;

        // A point that was moved just inside its cell still gets the value of its node.
        constexpr double snap = 1e-8;
        stencils[p] = t < snap       ? Stencil{lower, 0}
                      : t > 1 - snap ? Stencil{lower + 1, 0}
                                     : Stencil{lower, t};
      }
      return stencils;
    }

    /// Interpolates in the directions up to `d`, with the higher indices fixed in `values`.
    double interpolate(const double *values, const Index3 &strides,
                       const std::array<Stencil, 3> &at, const int d)
    {
      if (d < 0)
        return *values;
      const double *line = values + at[d].lower * strides[d];
      const double lower = interpolate(line, strides, at, d - 1);
      return at[d].t == 0
               ? lower
               : lower + at[d].t * (interpolate(line + strides[d], strides, at, d - 1) - lower);
    }
  } // namespace

  FieldFile::FieldFile(std::filesystem::path file_path, std::string its_role, const Grid &grid,
                       const Element &element)
    : path(std::move(file_path)), role(std::move(its_role)), dim(grid.dim)
  {
    const QuietHdf5 quiet;
    try
    {
      const Hdf5Handle file(open_file(path));
      check_version(file);
      const Dataset values(file, "values");
      Shape expected;
      for (int d = 0; d < dim; ++d)
      {
        const Dataset axis(file, hdf5_axis_names[d]);
        coordinates[d] = read_axis(axis);
        fit_axis(d, axis.precision, grid, element);
        expected.insert(expected.begin(), coordinates[d].size());
      }
      if (values.shape != expected)
        throw InvalidInput(
          text("has \"values\" of shape ", shape_text(values.shape), ", but its coordinates need ",
               shape_text(expected), ". The order is values", dim == 3 ? "[z]" : "", "[y][x]",
               values.shape == Shape(expected.rbegin(), expected.rend()) ? ": write the transpose."
                                                                         : "."));
    }
    catch (const InvalidInput &error)
    {
      refuse(error.what());
    }
  }

  void FieldFile::refuse(const std::string &reason) const
  {
    throw InvalidInput(FieldFile::name() + " " + reason);
  }

  void FieldFile::fit_axis(const int d, const double precision, const Grid &grid,
                           const Element &element)
  {
    std::vector<double> &x = coordinates[d];
    const std::vector<double> &edges = grid.edges[d];
    const double slack = precision * std::max(std::abs(edges.front()), std::abs(edges.back()));
    const auto is_close = [slack](const double a, const double b)
    { return std::abs(a - b) <= slack; };

    const std::vector<double> nodes =
      grid.points(d, {0, grid.n_cells()[d]},
                  quadrature_rule(element.basis, static_cast<int>(element.degree) + 1).points);
    if (std::equal(x.begin(), x.end(), nodes.begin(), nodes.end(), is_close))
    {
      x = nodes;
      return;
    }
    for (double &coordinate : x)
      for (const Index side : {0, 1})
        if (const double edge = edges[grid.cell_at(d, coordinate) + side];
            is_close(coordinate, edge))
          coordinate = edge;
    if (x.front() > edges.front() || x.back() < edges.back())
      throw InvalidInput(text("does not cover the box: its \"", hdf5_axis_names[d], "\" spans ",
                              x.front(), " to ", x.back(), ", and the box ", edges.front(), " to ",
                              edges.back(), ". Extend the grid to the walls."));
  }

  void FieldFile::evaluate(const Coordinates &points, double *values) const
  {
    std::array<std::vector<Stencil>, 3> stencils;
    Shape start, count;
    Index3 strides = {1, 1, 1};
    for (int d = 0; d < 3; ++d)
    {
      stencils[d] = make_stencils(coordinates[d], points[d]);
      const Index first = stencils[d].front().lower;
      const Index end = std::min(stencils[d].back().lower + 2, length(coordinates[d]));
      for (Stencil &stencil : stencils[d])
        stencil.lower -= first;
      if (d < 2)
        strides[d + 1] = strides[d] * (end - first);
      if (d < dim)
      {
        start.insert(start.begin(), first);
        count.insert(count.begin(), end - first);
      }
    }

    const QuietHdf5 quiet;
    std::vector<double> part;
    try
    {
      const Hdf5Handle file(open_file(path));
      part = Dataset(file, "values").read(start, count);
    }
    catch (const InvalidInput &error)
    {
      refuse(error.what());
    }
    for_each_index(shape_of(points),
                   [&](const Index3 &p)
                   {
                     *values++ =
                       interpolate(part.data(), strides,
                                   {stencils[0][p[0]], stencils[1][p[1]], stencils[2][p[2]]}, 2);
                   });
  }
} // namespace SchwarzMG::internal
