#include "deal_ii/triangulation.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Pairs the coarse cells by index; GridTools::collect_periodic_faces() takes quadratic time.
    template <int dim>
    void connect_periodic_faces(dealii::Triangulation<dim> &triangulation, const Grid &grid,
                                const Index3 &n_coarse, const Index cell_size)
    {
      using Cell = typename dealii::Triangulation<dim>::cell_iterator;
      std::vector<Cell> cells(product(n_coarse));
      for (const auto &cell : triangulation.cell_iterators())
      {
        Index3 index = {};
        for (int d = 0; d < dim; ++d)
          index[d] = std::lround(cell->vertex(0)[d]) / cell_size;
        cells[flatten(index, n_coarse)] = cell;
      }

      std::vector<dealii::GridTools::PeriodicFacePair<Cell>> pairs;
      for (int d = 0; d < dim; ++d)
        if (grid.periodic[d])
          for_each_index(with(n_coarse, d, 1),
                         [&](const Index3 &index)
                         {
                           auto &pair = pairs.emplace_back();
                           for (int side = 0; side < 2; ++side)
                           {
                             pair.cell[side] =
                               cells[flatten(with(index, d, side * (n_coarse[d] - 1)), n_coarse)];
                             pair.face_idx[side] = 2 * d + side;
                           }

#if DEAL_II_VERSION_GTE(9, 7, 0)
                           pair.orientation = dealii::numbers::default_geometric_orientation;
#else
pair.orientation = 1;
#endif
                         });
      if (!pairs.empty())
        triangulation.add_periodicity(pairs);
    }
  } // namespace

  template <int dim>
  std::unique_ptr<dealii::parallel::distributed::Triangulation<dim>>
  make_triangulation(const Grid &grid, MPI_Comm communicator)
  {
    const Index3 n_cells = grid.n_cells();
    unsigned int n_refinements = 0;
    while (std::all_of(n_cells.begin(), n_cells.begin() + dim,
                       [&](const Index n) { return n % (Index(2) << n_refinements) == 0; }))
      ++n_refinements;

    Index3 n_coarse = {1, 1, 1};
    dealii::Point<dim> upper_corner;
    for (int d = 0; d < dim; ++d)
    {
      n_coarse[d] = n_cells[d] >> n_refinements;
      upper_corner[d] = n_cells[d];
    }
    auto triangulation =
      std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(communicator);
    dealii::GridGenerator::subdivided_hyper_rectangle(
      *triangulation, std::vector<unsigned int>(n_coarse.begin(), n_coarse.begin() + dim),
      dealii::Point<dim>(), upper_corner, true);
    connect_periodic_faces<dim>(*triangulation, grid, n_coarse, Index(1) << n_refinements);
    triangulation->refine_global(n_refinements);

    std::vector<bool> moved(triangulation->n_vertices());
    for (const auto &cell : triangulation->active_cell_iterators())
      for (const unsigned int v : cell->vertex_indices())
        if (!moved[cell->vertex_index(v)])
        {
          moved[cell->vertex_index(v)] = true;
          for (int d = 0; d < dim; ++d)
            cell->vertex(v)[d] = grid.edges[d][std::lround(cell->vertex(v)[d])];
        }
    return triangulation;
  }

  template std::unique_ptr<dealii::parallel::distributed::Triangulation<2>>
  make_triangulation<2>(const Grid &, MPI_Comm);
  template std::unique_ptr<dealii::parallel::distributed::Triangulation<3>>
  make_triangulation<3>(const Grid &, MPI_Comm);
} // namespace SchwarzMG::internal
