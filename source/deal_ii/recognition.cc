#include "deal_ii/recognition.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <optional>

namespace SchwarzMG::internal
{
  namespace
  {
    /// An axis-parallel cell: its extent, and which way each of its own axes points.
    struct Frame
    {
      std::array<double, 3> lower = {}, upper = {};
      std::array<int, 3> direction = {0, 1, 2};
      std::array<bool, 3> reversed = {};

      bool is_aligned() const
      {
        return direction == Frame().direction && reversed == Frame().reversed;
      }

      /// How far a vertex may be off, in direction `d`.
      double tolerance(const int d) const
      {
        return 1e-9 * (upper[d] - lower[d]) +
               1e-14 * std::max(std::abs(lower[d]), std::abs(upper[d]));
      }
    };

    template <int dim>
    std::optional<Frame> frame_of(const dealii::CellAccessor<dim> &cell)
    {
      if (!cell.reference_cell().is_hyper_cube())
        return std::nullopt;
      constexpr unsigned int n_vertices = 1U << dim;
      std::array<dealii::Point<dim>, n_vertices> vertices;
      for (unsigned int v = 0; v < n_vertices; ++v)
        vertices[v] = cell.vertex(v);

      Frame frame;
      for (int d = 0; d < dim; ++d)
      {
        frame.lower[d] = std::min(vertices.front()[d], vertices.back()[d]);
        frame.upper[d] = std::max(vertices.front()[d], vertices.back()[d]);
      }
      std::array<bool, dim> taken = {};
      for (int axis = 0; axis < dim; ++axis)
      {
        const auto edge = vertices[1U << axis] - vertices[0];
        int d = 0;
        while (d < dim && (taken[d] || std::abs(edge[d]) <= frame.tolerance(d)))
          ++d;
        if (d == dim)
          return std::nullopt;
        taken[d] = true;
        frame.direction[axis] = d;
        frame.reversed[axis] = edge[d] < 0;
        for (unsigned int v = 0; v < n_vertices; ++v)
        {
          const bool is_upper = ((v >> axis & 1U) != 0) != frame.reversed[axis];
          if (std::abs(vertices[v][d] - (is_upper ? frame.upper[d] : frame.lower[d])) >
              frame.tolerance(d))
            return std::nullopt;
        }
      }
      return frame;
    }

    template <typename Number>
    bool is_consecutive(const std::vector<Number> &numbers)
    {
      return std::adjacent_find(numbers.begin(), numbers.end(),
                                [](const Number a, const Number b)
                                { return b != a + 1; }) == numbers.end();
    }

    Index3 index_of(const Frame &frame, const Grid &grid)
    {
      Index3 index = {};
      for (int d = 0; d < grid.dim; ++d)
        index[d] = grid.cell_at(d, (frame.lower[d] + frame.upper[d]) / 2);
      return index;
    }

    /// Sorts the pairs (edge, tolerance) of a flat list, and keeps one of those that coincide.
    std::vector<double> merge_edges(const std::vector<double> &flat)
    {
      std::vector<std::pair<double, double>> edges;
      for (std::size_t i = 0; i < flat.size(); i += 2)
        edges.emplace_back(flat[i], flat[i + 1]);
      std::sort(edges.begin(), edges.end());
      std::vector<double> merged;
      for (const auto &[edge, tolerance] : edges)
        if (merged.empty() || edge - merged[merged.size() - 2] > tolerance + merged.back())
          merged.insert(merged.end(), {edge, tolerance});
      return merged;
    }

    template <int dim>
    void check_conforming(const dealii::CellAccessor<dim> &cell)
    {
      for (const unsigned int f : cell.face_indices())
        if (!cell.at_boundary(f) &&
            (cell.neighbor_is_coarser(f) || cell.neighbor(f)->has_children()))
          throw InvalidInput(cell_text(cell) + " has hanging nodes. SchwarzMG needs a conforming "
                                               "mesh: refine globally, or grade whole axes.");
    }

    /// Appends the key and the id of each boundary face of a cell to `faces`.
    template <int dim>
    void check_fits(const dealii::CellAccessor<dim> &cell, const Grid &grid, const Holes holes,
                    std::vector<double> &faces)
    {
      const Frame frame = frame_of<dim>(cell).value();
      const Index3 index = index_of(frame, grid);
      for (int axis = 0; axis < dim; ++axis)
        for (int side = 0; side < 2; ++side)
        {
          const int d = frame.direction[axis];
          if (std::abs(grid.edges[d][index[d] + side] -
                       (side == 0 ? frame.lower[d] : frame.upper[d])) > 4 * frame.tolerance(d))
            throw InvalidInput(
              text(cell_text(cell), " does not line up with the other cells in ", axis_letter(d),
                   ". SchwarzMG needs a tensor product of one partition per axis."));
          const int face = 2 * axis + (frame.reversed[axis] ? 1 - side : side);
          if (!cell.at_boundary(face))
            continue;
          if (holes == Holes::allowed)
            faces.insert(faces.end(), {6. * flatten(index, grid.n_cells()) + 2 * d + side,
                                       1. * cell.face(face)->boundary_id()});
          else if (index[d] != side * (grid.n_cells()[d] - 1))
            throw InvalidInput(
              cell_text(cell) +
              " borders on a hole or a cut. Cells may be missing from the box only if "
              "Problem::boundary_conditions gives conditions by boundary id.");
        }
    }

    /// Marks the cells that are there. Along a row they begin and end at boundary faces.
    void find_present_cells(RecognizedMesh &mesh)
    {
      const Index3 n_cells = mesh.grid.n_cells();
      bool inside = false;
      for (Index cell = 0; cell < product(n_cells); ++cell)
      {
        inside = inside || mesh.boundary_ids.count(6 * cell) > 0;
        mesh.is_present.push_back(inside);
        inside = inside && mesh.boundary_ids.count(6 * cell + 1) == 0;
      }
      const Index3 strides = dense_strides(n_cells);
      for (const auto &entry : mesh.boundary_ids)
      {
        const Index cell = entry.first / 6;
        const auto d = static_cast<int>(entry.first % 6 / 2);
        const Index layer = cell / strides[d] % n_cells[d] + 1;
        if (entry.first % 2 == 1 && layer < n_cells[d] && mesh.is_present[cell + strides[d]])
          throw InvalidInput(text("The mesh has a cut at ", "xyz"[d], " = ",
                                  mesh.grid.edges[d][layer],
                                  ". SchwarzMG needs cells that touch to be neighbours: leave out "
                                  "a layer of cells instead."));
      }
    }
  } // namespace

  template <int dim>
  std::string cell_text(const dealii::CellAccessor<dim> &cell)
  {
    std::array<double, 3> center = {};
    for (int d = 0; d < dim; ++d)
      center[d] = cell.center()[d];
    return text("The cell ", cell.id(), " at ", point_text(center, dim));
  }

  template <int dim>
  RecognizedMesh recognize_mesh(const dealii::Triangulation<dim> &triangulation,
                                const Communicator &communicator, const Holes holes)
  {
    std::array<std::vector<double>, dim> own_edges;
    communicator.collectively(
      [&]
      {
        for (const auto &cell : triangulation.active_cell_iterators())
          if (cell->is_locally_owned())
          {
            const auto frame = frame_of<dim>(*cell);
            if (!frame)
              throw InvalidInput(
                cell_text<dim>(*cell) +
                " is curved, skewed or rotated. SchwarzMG needs axis-parallel Cartesian cells.");
            check_conforming<dim>(*cell);
            for (int d = 0; d < dim; ++d)
              own_edges[d].insert(own_edges[d].end(), {frame->lower[d], frame->tolerance(d),
                                                       frame->upper[d], frame->tolerance(d)});
          }
      });

    Box<dim> box;
    for (int d = 0; d < dim; ++d)
    {
      const std::vector<double> merged =
        merge_edges(communicator.gather(merge_edges(own_edges[d])));
      for (std::size_t i = 0; i < merged.size(); i += 2)
        box.edges[d].push_back(merged[i]);
    }
    box.check();

    RecognizedMesh mesh{Grid(box)};
    std::vector<double> faces;
    communicator.collectively(
      [&]
      {
        for (const auto &cell : triangulation.active_cell_iterators())
          if (cell->is_locally_owned())
            check_fits<dim>(*cell, mesh.grid, holes, faces);
      });
    faces = communicator.gather(faces);
    for (std::size_t i = 0; i < faces.size(); i += 2)
      mesh.boundary_ids[static_cast<Index>(faces[i])] = static_cast<unsigned int>(faces[i + 1]);

    Index n_present = product(mesh.grid.n_cells());
    if (holes == Holes::allowed)
    {
      find_present_cells(mesh);
      n_present = std::count(mesh.is_present.begin(), mesh.is_present.end(), true);
    }
    if (static_cast<Index>(triangulation.n_global_active_cells()) != n_present)
      throw InvalidInput("Some cells of the mesh lie on top of each other. SchwarzMG needs a mesh "
                         "that fills a box once.");
    if (n_present == product(mesh.grid.n_cells()))
      mesh.is_present.clear();
    return mesh;
  }

  template <int dim>
  DofCells locate_cells(const dealii::DoFHandler<dim> &dof_handler, const Grid &grid)
  {
    const Index n = dof_handler.get_fe().degree + 1;
    const Index3 shape = {n, n, dim == 3 ? n : 1};
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    const bool one_range = owned.n_elements() > 0 && owned.is_contiguous();
    const auto first_owned = one_range ? owned.nth_index_in_set(0) : 0;
    std::vector<dealii::types::global_dof_index> dofs(product(shape));
    std::vector<unsigned int> positions(dofs.size());

    DofCells result;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        const Frame frame = frame_of<dim>(*cell).value();
        Index start = 0;
        Index3 steps = {};
        for (int axis = 0; axis < dim; ++axis)
        {
          const Index stride = flatten(with({}, frame.direction[axis], 1), shape);
          steps[axis] = frame.reversed[axis] ? -stride : stride;
          start += frame.reversed[axis] ? (n - 1) * stride : 0;
        }
        cell->get_dof_indices(dofs);
        if (one_range && frame.is_aligned() && is_consecutive(dofs))
        {
          result.cells.push_back({index_of(frame, grid), Index(dofs[0] - first_owned), true});
          continue;
        }
        for_each_index(
          shape,
          [&](const Index3 &node)
          {
            const auto dof = dofs[flatten(node, shape)];
            positions[start + node[0] * steps[0] + node[1] * steps[1] + node[2] * steps[2]] =
              one_range ? dof - first_owned : owned.index_within_set(dof);
          });

        const bool contiguous = is_consecutive(positions);
        result.cells.push_back({index_of(frame, grid),
                                contiguous ? positions[0] : length(result.positions), contiguous});
        if (!contiguous)
          result.positions.insert(result.positions.end(), positions.begin(), positions.end());
      }
    return result;
  }

  template std::string cell_text<2>(const dealii::CellAccessor<2> &);
  template std::string cell_text<3>(const dealii::CellAccessor<3> &);
  template RecognizedMesh recognize_mesh<2>(const dealii::Triangulation<2> &, const Communicator &,
                                            Holes);
  template RecognizedMesh recognize_mesh<3>(const dealii::Triangulation<3> &, const Communicator &,
                                            Holes);
  template DofCells locate_cells<2>(const dealii::DoFHandler<2> &, const Grid &);
  template DofCells locate_cells<3>(const dealii::DoFHandler<3> &, const Grid &);
} // namespace SchwarzMG::internal
