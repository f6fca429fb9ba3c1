#include "io/write/hdf5_output.h"

#include "base/text.h"
#include "discretization/pieces/piece_values.h"
#include "io/hdf5_handle.h"
#include "io/piece_tables.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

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

    using Arrays = std::vector<std::pair<std::string, const Field<double> *>>;

    Arrays arrays_of(const NodalField &field)
    {
      Arrays arrays = {{"values", &field.values}};
      for (const NamedField &extra : field.extras)
        for (Index c = 0; c < length(extra.components); ++c)
          arrays.emplace_back(
            extra.components.size() == 1 ? extra.name : text(extra.name, '_', hdf5_axis_names[c]),
            extra.components[c].get());
      return arrays;
    }

    /// Makes room for a dataset, and returns where in the file it begins, or -1.
    double reserve_dataset(const hid_t file, const std::string &name, const hid_t type,
                           const std::vector<hsize_t> &extents)
    {
      const Hdf5Handle space(
        H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
      const Hdf5Handle properties(H5Pcreate(H5P_DATASET_CREATE));
      H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
      H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
      const haddr_t start = H5Dget_offset(Hdf5Handle(
        H5Dcreate2(file, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT)));
      return start == HADDR_UNDEF ? -1 : static_cast<double>(start);
    }

    using TableShapes = decltype(PieceTables::shapes(0, 0, 0, 0, 0));

    /// Adds what tells the pieces of each own cell apart.
    void add_cell_tables(const NodalField &field, PieceTables &tables)
    {
      const PieceMesh &mesh = field.mesh->domain.pieces();
      const std::vector<Position> nodes = cell_nodes(field.mesh->grid.dim, field.mesh->nodes);
      std::vector<double> &holds = tables[PieceTable::holds];
      holds.resize(mesh.n_own * nodes.size());
      for (const Index3 &cell : mesh.own_cells())
      {
        mesh.find(cell)->cut.shape().append_to(tables[PieceTable::shapes]);
        for (const auto &[piece, held] : mesh.sort_points(cell, nodes))
          for (const Index node : held.numbers)
            holds[piece * length(nodes) + node] = 1;
      }
    }

    PieceTables own_piece_tables(const NodalField &field)
    {
      PieceTables tables;
      const auto add_point = [&](const PieceTable table, const Position &x)
      { tables[table].insert(tables[table].end(), x.begin(), x.begin() + field.mesh->grid.dim); };
      const auto add_list = [&](const PieceTable table, const std::vector<double> &list)
      { tables[table].insert(tables[table].end(), list.begin(), list.end()); };
      for (Index p = 0; p < field.mesh->domain.pieces().n_own; ++p)
      {
        const Piece &piece = field.mesh->domain.pieces().pieces[p];
        for (const double end : {-1., 1.})
          add_point(PieceTable::corners,
                    field.mesh->domain.pieces().position(piece.cell, {end, end, end}));
        add_point(PieceTable::centre, piece.basis.legendre_box().centre);
        for (int d = 0; d < field.mesh->grid.dim; ++d)
          add_point(PieceTable::frame, piece.basis.legendre_box().frame[d]);
        add_list(PieceTable::coefficients,
                 piece.basis.to_legendre(&field.values[field.mesh->piece_offset(p)]));
        for (const Position &xi : piece.basis.nodes())
          add_point(PieceTable::nodes, field.mesh->domain.pieces().position(piece.cell, xi));
        add_list(PieceTable::values,
                 piece.basis.to_nodes(&field.values[field.mesh->piece_offset(p)]));
        tables[PieceTable::material].push_back(piece.material);
      }
      add_cell_tables(field, tables);
      return tables;
    }

    /// A copy in which each node of a cut cell has the value of its piece.
    Field<double> with_pieces_shown(const NodalField &field, const Field<double> &array)
    {
      Field<double> copy = Field<double>::copy_of(array);
      show_pieces(field.mesh->domain.pieces(), field.mesh->nodes,
                  array.data() + field.mesh->layout.piece_values.begin,
                  [&](const Index3 &cell, const double *values)
                  { write_cell(field.mesh->layout, copy, cell, values); });
      return copy;
    }

    /// Writes all but the arrays, and returns where in the file those begin.
    std::vector<double> lay_out_file(const NodalField &field, const Index3 &shape,
                                     const Arrays &arrays, const TableShapes &tables,
                                     const StagedFiles &files)
    {
      constexpr Index metadata_bytes = 16384;
      Index n_piece_entries = 0;
      for (const std::vector<Index> &extents : tables)
        n_piece_entries +=
          std::accumulate(extents.begin(), extents.end(), Index(1), std::multiplies<>());
      files.open(file_name, PosixFile::Mode::create)
        .reserve(entry_bytes * (length(arrays) * product(shape) + shape[0] + shape[1] + shape[2] +
                                n_piece_entries) +
                 Index(sizeof(BodyNumber)) * product(field.mesh->grid.n_cells()) + metadata_bytes);

      const Hdf5Turn turn;
      const Grid &grid = field.mesh->grid;
      const Hdf5Handle file(H5Fcreate(files.hidden_path(file_name).c_str(), H5F_ACC_TRUNC,
                                      H5P_DEFAULT, Hdf5Handle(access_without_locks())));
      bool good = write_attribute(file, "format_version", hdf5_format_version) &&
                  write_attribute(file, "degree", static_cast<int>(field.mesh->element.degree)) &&
                  (!grid.is_radial(0) || write_attribute(file, "axisymmetric", 1));
      for (int d = 0; d < grid.dim; ++d)
        good = good && write_axis(file, hdf5_axis_names[d],
                                  grid.points(d, {0, grid.n_cells()[d]}, field.mesh->nodes));
      const auto extents_of = [&](const Index3 &size)
      { return std::vector<hsize_t>(size.rend() - grid.dim, size.rend()); };
      std::vector<double> starts;
      for (const auto &array : arrays)
        starts.push_back(reserve_dataset(file, array.first, H5T_NATIVE_DOUBLE, extents_of(shape)));
      if (field.mesh->domain.has_solids())
        starts.push_back(
          reserve_dataset(file, "solid", H5T_NATIVE_UINT16, extents_of(grid.n_cells())));
      if (tables[0][0] > 0) // A table without rows is not written.
      {
        good =
          good &&
          Hdf5Handle(H5Gcreate2(file, "pieces", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)).is_valid();
        for (const std::vector<Index> &extents : tables)
          starts.push_back(reserve_dataset(file,
                                           piece_table_names[starts.size() - arrays.size() - 1],
                                           H5T_NATIVE_DOUBLE, {extents.begin(), extents.end()}));
      }
      if (!good || std::count(starts.begin(), starts.end(), -1) > 0 ||
          H5Fflush(file, H5F_SCOPE_GLOBAL) < 0)
        throw ResourceError(text("Cannot write ", (files.directory / file_name).string(),
                                 ". Free some space, or choose another output directory."));
      return starts;
    }

    void write_rows(const NodalField &field, const Field<double> &array, const Index3 &shape,
                    const Index start, PosixFile &file)
    {
      const Layout &layout = field.mesh->layout;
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
                         node[d] += field.mesh->partition.cells(d).begin * layout.nodes_per_cell[d];
                       if (flatten(node, shape) != position + length(pending) ||
                           length(pending) > most_pending)
                       {
                         flush();
                         position = flatten(node, shape);
                       }
                       const double *values = array.data() + layout.offset(row);
                       pending.insert(pending.end(), values, values + layout.n_nodes[0]);
                     });
      flush();
    }

    void write_solids(const BrickMesh &mesh, const Index start, PosixFile &file)
    {
      constexpr Index bytes = sizeof(BodyNumber);
      std::vector<BodyNumber> numbers(mesh.layout.n_cells[0]);
      for_each_index(with(mesh.layout.n_cells, 0, 1),
                     [&](const Index3 &row)
                     {
                       for (Index i = 0; i < length(numbers); ++i)
                       {
                         const BodyNumber solid = mesh.domain.solid_at(with(row, 0, i));
                         numbers[i] = solid == 0 ? 0 : mesh.boundary.part_of_solid(solid).number;
                       }
                       file.write_at(start + bytes * flatten(mesh.partition.on_whole_axes(row),
                                                             mesh.grid.n_cells()),
                                     numbers.data(), bytes * length(numbers));
                     });
    }
  } // namespace

  void stage_hdf5(const NodalField &field, StagedFiles &files)
  {
    const Communicator &communicator = field.mesh->communicator();
    Index3 shape = field.mesh->grid.n_cells();
    for (int d = 0; d < 3; ++d)
      shape[d] *= field.mesh->layout.nodes_per_cell[d];

    files.add(file_name);
    const Arrays arrays = arrays_of(field);
    PieceTables tables;
    communicator.collectively([&] { tables = own_piece_tables(field); });

    // Per table, the entries of the ranks before this one, and of all.
    std::vector<Index> before, totals;
    for (const std::vector<double> &entries : tables.entries)
    {
      const std::vector<double> counts = communicator.gather({static_cast<double>(entries.size())});
      before.push_back(
        std::lround(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.)));
      totals.push_back(std::lround(std::accumulate(counts.begin(), counts.end(), 0.)));
    }
    const PieceMesh &pieces = field.mesh->domain.pieces();
    const TableShapes table_shapes =
      PieceTables::shapes(pieces.n_pieces, field.mesh->grid.dim, pieces.n_modes(),
                          product(field.mesh->layout.nodes_per_cell), totals.back());

    std::vector<double> starts;
    communicator.collectively(
      [&]
      {
        if (communicator.rank() == 0)
          starts = lay_out_file(field, shape, arrays, table_shapes, files);
      });
    starts = communicator.gather(starts);
    communicator.collectively(
      [&]
      {
        PosixFile file = files.open(file_name, PosixFile::Mode::update);
        for (Index a = 0; a < length(arrays); ++a)
          if (const auto start = static_cast<Index>(starts[a]); tables.entries[0].empty())
            write_rows(field, *arrays[a].second, shape, start, file);
          else
            write_rows(field, with_pieces_shown(field, *arrays[a].second), shape, start, file);
        for (Index t = 0; t < length(tables.entries) && !tables.entries[0].empty(); ++t)
          file.write_at(static_cast<Index>(starts[length(arrays) + 1 + t]) +
                          entry_bytes * before[t],
                        tables.entries[t].data(), entry_bytes * length(tables.entries[t]));
        if (field.mesh->domain.has_solids())
          write_solids(*field.mesh, static_cast<Index>(starts[arrays.size()]), file);
        file.finish();
      });
  }
} // namespace SchwarzMG::internal
