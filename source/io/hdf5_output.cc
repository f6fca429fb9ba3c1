#include "io/hdf5_output.h"

#include "base/text.h"
#include "io/hdf5_handle.h"

#include <schwarzmg/base/exceptions.h>

// Rank 0 lays out the file, and then every rank writes its rows into the contiguous dataset. HDF5's
// own parallel writer cannot recover from a full disk.

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *file_name = "solution.h5";
    constexpr Index entry_bytes = sizeof(double);

    bool write_attribute(const hid_t file, const char *name, const int value)
    {
      const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
      const Hdf5Handle attribute(
        H5Acreate2(file, name, H5T_NATIVE_INT, scalar, H5P_DEFAULT, H5P_DEFAULT));
      return H5Awrite(attribute, H5T_NATIVE_INT, &value) >= 0;
    }

    bool write_axis(const hid_t file, const char *name, const std::vector<double> &points)
    {
      const hsize_t size = points.size();
      const Hdf5Handle space(H5Screate_simple(1, &size, nullptr));
      const Hdf5Handle dataset(
        H5Dcreate2(file, name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
      return H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, points.data()) >=
             0;
    }

    /// Writes all but the values, and returns where in the file those begin.
    Index lay_out_file(const NodalField &field, const Index3 &shape, const StagedFiles &files)
    {
      constexpr Index metadata_bytes = 16384;
      files.open(file_name, PosixFile::Mode::create)
        .reserve(entry_bytes * (product(shape) + shape[0] + shape[1] + shape[2]) + metadata_bytes);

      const QuietHdf5 quiet;
      const Grid &grid = field.grid;
      const Hdf5Handle file(
        H5Fcreate(files.hidden_path(file_name).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
      bool good = write_attribute(file, "format_version", hdf5_format_version) &&
                  write_attribute(file, "degree", static_cast<int>(field.reference.element.degree));
      std::vector<hsize_t> extents;
      for (int d = 0; d < grid.dim; ++d)
      {
        good =
          good && write_axis(file, hdf5_axis_names[d],
                             grid.points(d, {0, grid.n_cells()[d]}, field.reference.rule.points));
        extents.insert(extents.begin(), shape[d]);
      }

      const Hdf5Handle space(H5Screate_simple(grid.dim, extents.data(), nullptr));
      const Hdf5Handle properties(H5Pcreate(H5P_DATASET_CREATE));
      H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
      H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
      const Hdf5Handle values(
        H5Dcreate2(file, "values", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, properties, H5P_DEFAULT));
      const haddr_t start = H5Dget_offset(values);
      if (!good || start == HADDR_UNDEF || H5Fflush(file, H5F_SCOPE_GLOBAL) < 0)
        throw ResourceError(text("Cannot write ", (files.directory / file_name).string(),
                                 ". Free some space, or choose another output directory."));
      return static_cast<Index>(start);
    }

    void write_rows(const NodalField &field, const Index3 &shape, const Index start,
                    PosixFile &file)
    {
      const Layout &layout = field.layout;
      constexpr Index most_pending = Index(1) << 17;
      std::vector<double> pending;
      Index position = 0;
      const auto flush = [&]
      {
        file.write_at(start + entry_bytes * position, pending.data(),
                      entry_bytes * length(pending));
        pending.clear();
      };
      for_each_index(with(layout.n_nodes, 0, 1),
                     [&](const Index3 &row)
                     {
                       Index3 node = row;
                       for (int d = 0; d < 3; ++d)
                         node[d] += field.partition.cells(d).begin * layout.nodes_per_cell[d];
                       if (flatten(node, shape) != position + length(pending) ||
                           length(pending) > most_pending)
                       {
                         flush();
                         position = flatten(node, shape);
                       }
                       const double *values = field.values.data() + layout.offset(row);
                       pending.insert(pending.end(), values, values + layout.n_nodes[0]);
                     });
      flush();
    }
  } // namespace

  void stage_hdf5(const NodalField &field, StagedFiles &files)
  {
    const Communicator &communicator = *field.communicator;
    Index3 shape = field.grid.n_cells();
    for (int d = 0; d < 3; ++d)
      shape[d] *= field.layout.nodes_per_cell[d];

    files.add(file_name);
    Index start = 0;
    communicator.collectively(
      [&] { start = communicator.rank() == 0 ? lay_out_file(field, shape, files) : 0; });
    start = static_cast<Index>(communicator.max(static_cast<double>(start)));
    communicator.collectively(
      [&]
      {
        PosixFile file = files.open(file_name, PosixFile::Mode::update);
        write_rows(field, shape, start, file);
        file.finish();
      });
  }
} // namespace SchwarzMG::internal
