#include "support/assembled.h"

#include "base/disjoint_sets.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/sparse_direct.h>

#include <numeric>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    Quadrature<1> nodes_of(const Element &element)
    {
      if (element.basis == Basis::gauss)
        return QGauss<1>(element.degree + 1);
      return QGaussLobatto<1>(element.degree + 1);
    }

    template <int dim>
    Index3 index_of(const CellAccessor<dim> &cell, const Grid &grid)
    {
      Index3 index = {};
      for (int d = 0; d < dim; ++d)
        while (grid.edges[d][index[d] + 1] < cell.center()[d])
          ++index[d];
      return index;
    }

    /// What one basis function contributes at a quadrature point of a face.
    struct FaceShape
    {
      unsigned int dof;
      double jump, mean_derivative;
    };

    template <int dim>
    class Assembler
    {
    public:
      using Cell = typename DoFHandler<dim>::active_cell_iterator;

      Assembler(const SerialMesh<dim> &mesh, const Function<dim> &data,
                const CellDiffusivity<dim> &diffusivity, const Refinements<dim> &refinements)
        : problem(mesh.test_case), data(data), refinements(refinements),
          nu(diffusivity ? diffusivity : [](const auto &, const auto &) { return 1.; }),
          values(*mesh.fe, Quadrature<dim>(nodes_of(problem.element)), flags),
          here(*mesh.fe, Quadrature<dim - 1>(nodes_of(problem.element)), flags),
          there(*mesh.fe, here.get_quadrature(), flags)
      {
        const auto n_dofs = mesh.dof_handler.n_dofs();
        system.rows.resize(n_dofs);
        system.right_hand_side.reinit(n_dofs);
        system.mass.reinit(n_dofs);
        system.row_sums.reinit(n_dofs);

        std::map<Index3, Cell> cells;
        for (const auto &cell : mesh.dof_handler.active_cell_iterators())
          cells[index_of<dim>(*cell, problem.grid)] = cell;
        for (const auto &[index, cell] : cells)
        {
          if (solid(cell))
            continue;
          add_cell(cell);
          for (int face = 0; face < 2 * dim; ++face)
          {
            const int d = face / 2;
            const Index n = problem.grid.n_cells()[d];
            const Cell &beyond =
              cells.at(with(index, d, (index[d] + n + (face % 2 == 0 ? -1 : 1)) % n));
            if (cell->at_boundary(face) && problem.walls[face].type != WallType::periodic)
              add_wall(cell, face, wall_at(cell, face));
            else if (const std::optional<Wall> wall = solid(beyond))
              add_wall(cell, face, *wall);
            else if (face % 2 == 1)
              add_inner_face(cell, beyond, d);
          }
        }
      }

      AssembledSystem system;

    private:
      static std::vector<types::global_dof_index> dofs_of(const Cell &cell)
      {
        std::vector<types::global_dof_index> dofs(cell->get_fe().n_dofs_per_cell());
        cell->get_dof_indices(dofs);
        return dofs;
      }

      std::optional<Wall> solid(const Cell &cell) const
      {
        return refinements.solid ? refinements.solid(cell->center()) : std::nullopt;
      }

      Wall wall_at(const Cell &cell, const int face) const
      {
        return (refinements.patch ? refinements.patch(face, cell->face(face)->center())
                                  : std::nullopt)
          .value_or(problem.walls[face]);
      }

      double nu_in(const Cell &cell, const Point<dim> &point, const int d) const
      {
        return nu(point, cell->center()) *
               (refinements.anisotropy ? refinements.anisotropy(d, cell->center()) : 1.);
      }

      double modulation(const Point<dim> &point) const
      {
        return refinements.modulation ? refinements.modulation(point) : 1;
      }

      double measure(const FEValuesBase<dim> &on, const unsigned int q) const
      {
        return on.JxW(q) * (problem.grid.coordinates == CoordinateSystem::axisymmetric
                              ? 2 * numbers::PI * on.quadrature_point(q)[0]
                              : 1);
      }

      double penalty() const
      {
        return problem.penalty_factor * problem.element.degree * (problem.element.degree + 1) / 2;
      }

      void add_cell(const Cell &cell)
      {
        values.reinit(cell);
        const auto dofs = dofs_of(cell);
        for (const unsigned int q : values.quadrature_point_indices())
        {
          const Point<dim> &point = values.quadrature_point(q);
          const double reaction = problem.reaction * modulation(point);
          Tensor<2, dim> diffusivity;
          for (int d = 0; d < dim; ++d)
            diffusivity[d][d] = nu_in(cell, point, d);
          std::vector<unsigned int> active;
          for (const unsigned int i : values.dof_indices())
            if (values.shape_grad(i, q).norm() + std::abs(values.shape_value(i, q)) > 1e-13)
              active.push_back(i);
          for (const unsigned int i : active)
          {
            system.mass[dofs[i]] += values.shape_value(i, q) * measure(values, q);
            system.row_sums[dofs[i]] += reaction * values.shape_value(i, q) * measure(values, q);
            system.right_hand_side[dofs[i]] +=
              values.shape_value(i, q) * data.value(point) * measure(values, q);
            for (const unsigned int j : active)
              system.rows[dofs[i]][dofs[j]] +=
                (diffusivity * values.shape_grad(i, q) * values.shape_grad(j, q) +
                 reaction * values.shape_value(i, q) * values.shape_value(j, q)) *
                measure(values, q);
          }
        }
      }

      static void collect(const FEFaceValues<dim> &face, const Cell &cell, const unsigned int q,
                          const int d, const double sign, const double share,
                          std::vector<FaceShape> &shapes)
      {
        const auto dofs = dofs_of(cell);
        for (const unsigned int i : face.dof_indices())
          if (std::abs(face.shape_value(i, q)) + std::abs(face.shape_grad(i, q)[d]) > 1e-13)
            shapes.push_back(
              {dofs[i], sign * face.shape_value(i, q), share * face.shape_grad(i, q)[d]});
      }

      /// jump_factor [u][v] - flux_factor ({∂u}[v] + [u]{∂v})
      void add_face_terms(const std::vector<FaceShape> &shapes, const double jump_factor,
                          const double flux_factor)
      {
        for (const FaceShape &v : shapes)
          for (const FaceShape &u : shapes)
            system.rows[v.dof][u.dof] +=
              jump_factor * u.jump * v.jump -
              flux_factor * (u.mean_derivative * v.jump + u.jump * v.mean_derivative);
      }

      void add_inner_face(const Cell &lower, const Cell &upper, const int d)
      {
        here.reinit(lower, 2 * d + 1);
        there.reinit(upper, 2 * d);
        const double mu =
          penalty() * (1 / lower->extent_in_direction(d) + 1 / upper->extent_in_direction(d)) / 2;
        for (const unsigned int q : here.quadrature_point_indices())
        {
          std::vector<FaceShape> shapes;
          collect(here, lower, q, d, 1, 0.5, shapes);
          collect(there, upper, q, d, -1, 0.5, shapes);
          const double weight = measure(here, q) * 2 /
                                (1 / nu_in(lower, here.quadrature_point(q), d) +
                                 1 / nu_in(upper, there.quadrature_point(q), d));
          add_face_terms(shapes, weight * mu, weight);
        }
      }

      void add_wall(const Cell &cell, const int face, const Wall &wall)
      {
        here.reinit(cell, face);
        const double mu = 2 * penalty() / cell->extent_in_direction(face / 2);
        for (const unsigned int q : here.quadrature_point_indices())
        {
          std::vector<FaceShape> shapes;
          collect(here, cell, q, face / 2, 1, face % 2 == 0 ? -1 : 1, shapes);
          const double diffusivity = nu_in(cell, here.quadrature_point(q), face / 2);
          const double alpha = wall.type == WallType::robin
                                 ? wall.robin_coefficient * modulation(here.quadrature_point(q))
                                 : 0;
          const bool dirichlet = wall.type == WallType::dirichlet;
          if (dirichlet)
            add_face_terms(shapes, diffusivity * mu * measure(here, q),
                           diffusivity * measure(here, q));
          else
            add_face_terms(shapes, alpha * measure(here, q), 0);
          for (const FaceShape &v : shapes)
          {
            const double load =
              measure(here, q) *
              (dirichlet ? diffusivity * (mu * v.jump - v.mean_derivative) : v.jump);
            system.right_hand_side[v.dof] += data.value(here.quadrature_point(q)) * load;
            system.row_sums[v.dof] += (dirichlet ? 1 : alpha) * load;
          }
        }
      }

      const UpdateFlags flags =
        update_values | update_gradients | update_quadrature_points | update_JxW_values;
      const TestCase &problem;
      const Function<dim> &data;
      const Refinements<dim> &refinements;
      const CellDiffusivity<dim> nu;
      FEValues<dim> values;
      FEFaceValues<dim> here, there;
    };
  } // namespace

  template <int dim>
  SerialMesh<dim>::SerialMesh(const TestCase &test_case) : test_case(test_case)
  {
    std::vector<std::vector<double>> widths(dim);
    Point<dim> lower;
    Point<dim> upper;
    for (int d = 0; d < dim; ++d)
    {
      const std::vector<double> &edges = test_case.grid.edges[d];
      std::transform(edges.begin() + 1, edges.end(), edges.begin(), std::back_inserter(widths[d]),
                     std::minus<>());
      lower[d] = edges.front();
      upper[d] = edges.back();
    }
    GridGenerator::subdivided_hyper_rectangle(triangulation, widths, lower, upper);
    if (test_case.element.basis == Basis::gauss)
      fe = std::make_unique<FE_DGQArbitraryNodes<dim>>(nodes_of(test_case.element));
    else
      fe = std::make_unique<FE_DGQ<dim>>(test_case.element.degree);
    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(*fe);
  }

  template <int dim>
  void SerialMesh<dim>::number_lexicographically()
  {
    const Index n = fe->degree + 1;
    const Index3 per_cell = {n, n, dim == 3 ? n : 1};
    const Index3 n_cells = test_case.grid.n_cells();
    std::vector<types::global_dof_index> numbers(dof_handler.n_dofs());
    std::vector<types::global_dof_index> dofs(fe->n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      const Index3 c = index_of<dim>(*cell, test_case.grid);
      cell->get_dof_indices(dofs);
      for_each_index(per_cell,
                     [&](const Index3 &i)
                     {
                       numbers[dofs[flatten(i, per_cell)]] =
                         flatten({c[0] * n + i[0], c[1] * n + i[1], c[2] * n + i[2]},
                                 {n_cells[0] * n, n_cells[1] * n, 0});
                     });
    }
    dof_handler.renumber_dofs(numbers);
  }

  template <int dim>
  void SerialMesh<dim>::number_randomly(Random &random)
  {
    std::vector<types::global_dof_index> numbers(dof_handler.n_dofs());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::shuffle(numbers.begin(), numbers.end(), random.engine);
    dof_handler.renumber_dofs(numbers);
  }

  Vector<double> AssembledSystem::multiply(const Vector<double> &u) const
  {
    Vector<double> result(u.size());
    for (unsigned int i = 0; i < u.size(); ++i)
      for (const auto &[j, entry] : rows[i])
        result[i] += entry * u[j];
    return result;
  }

  Vector<double> AssembledSystem::solve() const
  {
    const unsigned int n = rows.size();
    DynamicSparsityPattern entries(n);
    for (unsigned int i = 0; i < n; ++i)
      for (const auto &[j, entry] : rows[i])
        entries.add(i, j);
    SparsityPattern pattern;
    pattern.copy_from(entries);
    SparseMatrix<double> matrix(pattern);
    for (unsigned int i = 0; i < n; ++i)
      for (const auto &[j, entry] : rows[i])
        matrix.set(i, j, entry);

    DisjointSets sets(n);
    for (unsigned int i = 0; i < n; ++i)
      for (const auto &entry : rows[i])
        sets.join(i, entry.first);
    std::vector<bool> is_held(n);
    for (unsigned int i = 0; i < n; ++i)
      is_held[sets.find(i)] = is_held[sets.find(i)] || row_sums[i] != 0;

    // Subtracts `along` from v so that its product with `weights` is 0 in each singular region.
    Vector<double> ones(n);
    ones = 1;
    const auto project =
      [&](Vector<double> &v, const Vector<double> &weights, const Vector<double> &along)
    {
      std::vector<long double> sums(n), norms(n);
      for (unsigned int i = 0; i < n; ++i)
      {
        sums[sets.find(i)] += v[i] * weights[i];
        norms[sets.find(i)] += along[i] * weights[i];
      }
      for (unsigned int i = 0; i < n; ++i)
        if (!is_held[sets.find(i)] && !rows[i].empty())
          v[i] -= static_cast<double>(sums[sets.find(i)] / norms[sets.find(i)]) * along[i];
    };
    Vector<double> b = right_hand_side;
    project(b, ones, mass);
    std::map<Index, unsigned int> pins;
    for (unsigned int i = 0; i < n; ++i)
      if (unsigned int &pin = pins.try_emplace(sets.find(i), i).first->second;
          matrix.diag_element(i) > matrix.diag_element(pin))
        pin = i;
    for (const auto &[region, pin] : pins)
      if (!is_held[region])
        matrix.diag_element(pin) = rows[pin].empty() ? 1 : 2 * matrix.diag_element(pin);
    SparseDirectUMFPACK inverse;
    inverse.initialize(matrix);

    // In differences, so that a large ν times a constant u cancels exactly.
    Vector<double> u(n), correction(n);
    for (int step = 0; step < 6; ++step)
    {
      for (unsigned int i = 0; i < n; ++i)
      {
        long double residual = b[i] - static_cast<long double>(row_sums[i]) * u[i];
        for (const auto &[j, entry] : rows[i])
          residual -= entry * (static_cast<long double>(u[j]) - u[i]);
        correction[i] = static_cast<double>(residual);
      }
      inverse.solve(correction);
      u += correction;
    }
    project(u, mass, ones);
    return u;
  }

  std::vector<double> AssembledSystem::solve_block(const std::vector<unsigned int> &dofs,
                                                   const std::vector<double> &load) const
  {
    LAPACKFullMatrix<double> matrix(dofs.size());
    for (unsigned int i = 0; i < dofs.size(); ++i)
      for (unsigned int j = 0; j < dofs.size(); ++j)
        if (const auto entry = rows[dofs[i]].find(dofs[j]); entry != rows[dofs[i]].end())
          matrix(i, j) = entry->second;
    Vector<double> result(load.begin(), load.end());
    matrix.compute_lu_factorization();
    matrix.solve(result);
    return {result.begin(), result.end()};
  }

  template <int dim>
  AssembledSystem assemble(const SerialMesh<dim> &mesh, const Function<dim> &data,
                           const CellDiffusivity<dim> &nu, const Refinements<dim> &refinements)
  {
    return Assembler<dim>(mesh, data, nu, refinements).system;
  }

  template struct SerialMesh<2>;
  template struct SerialMesh<3>;
  template AssembledSystem assemble<2>(const SerialMesh<2> &, const Function<2> &,
                                       const CellDiffusivity<2> &, const Refinements<2> &);
  template AssembledSystem assemble<3>(const SerialMesh<3> &, const Function<3> &,
                                       const CellDiffusivity<3> &, const Refinements<3> &);
} // namespace SchwarzMG::tests
