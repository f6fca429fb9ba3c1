#include "multigrid/transfer.h"

#include "kernels/simd/transpose.h"
#include "kernels/sweeps/interpolation_sweep.h"

#include <deque>

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    template <typename Number>
    RowGroup<const Number> read_only(const RowGroup<Number> &rows)
    {
      RowGroup<const Number> result;
      std::copy(rows.begin(), rows.end(), result.begin());
      return result;
    }

    /// The modes of a piece are in the order of their degree, so a coarser level has the first
    /// ones.
    template <typename Visitor>
    void for_each_shared_mode(const Space &fine, const Space &coarse, const Visitor &visit)
    {
      for (Index piece = 0; piece < fine.pieces().n_own; ++piece)
        visit(fine.piece_offset(piece), coarse.piece_offset(piece), coarse.n_modes());
    }

    /// One thread's box of cells. The sweep in x, which has to transpose, runs where the data are
    /// smallest.
    template <typename Number>
    class PartTransfer
    {
    public:
      PartTransfer(const Space &fine, const Space &coarse, const IndexBox &cells);

      void prolongate_and_add(Field<Number> &fine_field, const Field<Number> &coarse_field);
      void restrict(Field<Number> &coarse_field, const Field<Number> &fine_field);

    private:
      /// Calls `visit(cell in z, cells in y)` for the bundles of the rows in use.
      template <typename Visitor>
      void for_each_bundle(const Visitor &visit) const
      {
        for (Index z_cell = own[2].begin; z_cell < own[2].end; ++z_cell)
          used_rows.for_each_bundle(fine, z_cell, own[1],
                                    [&](const Range y_cells) { visit(z_cell, y_cells); });
      }

      /// Calls `visit(coarse rows, rows of x_refined)` for each group of a bundle's coarse rows.
      template <typename Entry, typename Visitor>
      void for_each_row_group(Entry *coarse_data, Index z_cell, Range y_cells,
                              const Visitor &visit);

      const int dim;
      const UsedRows &used_rows;
      const IndexBox own;
      const Layout &fine, &coarse;
      InterpolationSweep<Number> sweep;

      /// A bundle of cells that is fine in x, and one that is fine in x and y.
      Buffer<Number> x_refined, xy_refined;
      Buffer<Number> fine_lines, coarse_lines, spare_fine_row, spare_coarse_row;
    };

    template <typename Number>
    PartTransfer<Number>::PartTransfer(const Space &fine_space, const Space &coarse_space,
                                       const IndexBox &cells)
      : dim(fine_space.dim), used_rows(fine_space.used_rows()), own(cells), fine(fine_space.layout),
        coarse(coarse_space.layout),
        sweep(lagrange(coarse_space.reference.rule.points, fine_space.reference.rule.points)),
        x_refined(fine.cells_per_bundle * coarse.nodes_per_cell[1] * coarse.nodes_per_cell[2] *
                  fine.row),
        xy_refined(dim == 3 ? fine.cells_per_bundle * fine.nodes_per_cell[1] *
                                coarse.nodes_per_cell[2] * fine.row
                            : 0),
        fine_lines(fine.row * lanes<Number>), coarse_lines(coarse.row * lanes<Number>),
        spare_fine_row(fine.row), spare_coarse_row(coarse.row)
    {
    }

    template <typename Number>
    template <typename Entry, typename Visitor>
    void PartTransfer<Number>::for_each_row_group(Entry *coarse_data, const Index z_cell,
                                                  const Range y_cells, const Visitor &visit)
    {
      const Index3 &n = coarse.nodes_per_cell;
      const Index n_rows = y_cells.size() * n[1];
      const Index end = n_rows * n[2];
      const auto coarse_row = [&](const Index r)
      {
        return coarse_data +
               coarse.row_offset(y_cells.begin * n[1] + r % n_rows, z_cell * n[2] + r / n_rows);
      };
      const auto refined_row = [&](const Index r) { return x_refined.data() + r * fine.row; };
      for (Index first = 0; first < end; first += lanes<Number>)
        visit(row_group<Entry>(first, end, spare_coarse_row.data(), coarse_row),
              row_group<Number>(first, end, spare_fine_row.data(), refined_row));
    }

    template <typename Number>
    void PartTransfer<Number>::prolongate_and_add(Field<Number> &fine_field,
                                                  const Field<Number> &coarse_field)
    {
      constexpr Index width = lanes<Number>;
      const Index n_fine = fine.nodes_per_cell[0];
      const Index n_coarse = coarse.nodes_per_cell[0];
      for_each_bundle(
        [&](const Index z_cell, const Range y_cells)
        {
          for_each_row_group(
            coarse_field.data(), z_cell, y_cells,
            [&](const auto &coarse_rows, const auto &refined_rows)
            {
              rows_to_lines(coarse_rows, coarse.row, coarse_lines.data());
              sweep.refine(
                {coarse_lines.data() + coarse.margin[0] * width, width, n_coarse * width},
                {fine_lines.data() + fine.margin[0] * width, width, n_fine * width},
                fine.n_cells[0], false);
              lines_to_rows(fine_lines.data(), refined_rows, fine.row);
            });

          Number *bundle = fine_field.data() +
                           fine.row_offset(y_cells.begin * n_fine, z_cell * fine.nodes_per_cell[2]);
          Number *after_y = dim == 3 ? xy_refined.data() : bundle;
          for (Index c = 0; c < y_cells.size() * coarse.nodes_per_cell[2]; ++c)
            sweep.refine({x_refined.data() + c * n_coarse * fine.row, fine.row, width},
                         {after_y + c * n_fine * fine.row, fine.row, width}, fine.row / width,
                         dim == 2);

          const Index bundle_plane = y_cells.size() * n_fine * fine.row;
          if (dim == 3)
            sweep.refine({after_y, bundle_plane, width}, {bundle, fine.plane, width},
                         bundle_plane / width, true);
        });
    }

    template <typename Number>
    void PartTransfer<Number>::restrict(Field<Number> &coarse_field,
                                        const Field<Number> &fine_field)
    {
      constexpr Index width = lanes<Number>;
      const Index n_fine = fine.nodes_per_cell[0];
      const Index n_coarse = coarse.nodes_per_cell[0];
      for_each_bundle(
        [&](const Index z_cell, const Range y_cells)
        {
          const Number *bundle =
            fine_field.data() +
            fine.row_offset(y_cells.begin * n_fine, z_cell * fine.nodes_per_cell[2]);
          const Index bundle_plane = y_cells.size() * n_fine * fine.row;
          if (dim == 3)
            sweep.coarsen({bundle, fine.plane, width}, {xy_refined.data(), bundle_plane, width},
                          bundle_plane / width);

          const Number *before_y = dim == 3 ? xy_refined.data() : bundle;
          for (Index c = 0; c < y_cells.size() * coarse.nodes_per_cell[2]; ++c)
            sweep.coarsen({before_y + c * n_fine * fine.row, fine.row, width},
                          {x_refined.data() + c * n_coarse * fine.row, fine.row, width},
                          fine.row / width);

          for_each_row_group(
            coarse_field.data(), z_cell, y_cells,
            [&](const auto &coarse_rows, const auto &refined_rows)
            {
              rows_to_lines(read_only(refined_rows), fine.row, fine_lines.data());
              sweep.coarsen(
                {fine_lines.data() + fine.margin[0] * width, width, n_fine * width},
                {coarse_lines.data() + coarse.margin[0] * width, width, n_coarse * width},
                fine.n_cells[0]);
              lines_to_rows(coarse_lines.data(), coarse_rows, coarse.row);
            });
        });
    }

    template <typename Number>
    class SweptTransfer final : public Transfer<Number>
    {
    public:
      SweptTransfer(const Space &fine, const Space &coarse) : fine_space(fine), coarse_space(coarse)
      {
        for (const IndexBox &cells : fine.used_rows().shares_of_threads(fine.layout))
          parts.emplace_back(fine, coarse, cells);
      }

      void prolongate_and_add(Field<Number> &fine_field, const Field<Number> &coarse_field) override
      {
        run_tasks(length(parts),
                  [&](const Index p) { parts[p].prolongate_and_add(fine_field, coarse_field); });
        for_each_shared_mode(fine_space, coarse_space,
                             [&](const Index to, const Index from, const Index count)
                             {
                               for (Index i = 0; i < count; ++i)
                                 fine_field[to + i] += coarse_field[from + i];
                             });
      }

      void restrict(Field<Number> &coarse_field, const Field<Number> &fine_field) override
      {
        run_tasks(length(parts),
                  [&](const Index p) { parts[p].restrict(coarse_field, fine_field); });
        for_each_shared_mode(fine_space, coarse_space,
                             [&](const Index from, const Index to, const Index count)
                             { std::copy_n(&fine_field[from], count, &coarse_field[to]); });
      }

      Work work(int n_passes) const override;

    private:
      const Space &fine_space, &coarse_space;
      std::deque<PartTransfer<Number>> parts;
    };

    template <typename Number>
    Work SweptTransfer<Number>::work(const int n_passes) const
    {
      const Layout &fine = fine_space.layout, &coarse = coarse_space.layout;
      const int dim = fine_space.dim;
      const double ratio = static_cast<double>(coarse.nodes_per_cell[0]) / fine.nodes_per_cell[0];
      const double fine_nodes = product(fine.n_nodes);
      return {fine_nodes * coarse.nodes_per_cell[0] * (1 + ratio + (dim == 3 ? ratio * ratio : 0)),
              sizeof(Number) * (n_passes * fine_nodes + product(coarse.n_nodes))};
    }
  } // namespace

  template <typename Number>
  template <Index bits>
  auto Transfer<Number>::create_for(const Space &fine, const Space &coarse)
    -> std::unique_ptr<Transfer>
  {
    return std::make_unique<SweptTransfer<Number>>(fine, coarse);
  }

  template std::unique_ptr<Transfer<float>>
  Transfer<float>::create_for<SCHWARZMG_SIMD_BITS>(const Space &, const Space &);
  template std::unique_ptr<Transfer<double>>
  Transfer<double>::create_for<SCHWARZMG_SIMD_BITS>(const Space &, const Space &);
} // namespace SchwarzMG::internal
