/* A time loop in a code that has its own partition, slabs in z, and a layer of ghost nodes. */

#include <schwarzmg/c_api.h>

#include <stdio.h>
#include <stdlib.h>

enum
{
  n_cells = 8,
  degree = 4,
  n_nodes = n_cells * (degree + 1)
};

static void check(const schwarzmg_status status)
{
  if (status == SCHWARZMG_SUCCESS)
    return;
  fprintf(stderr, "%s\n", schwarzmg_last_error());
  MPI_Abort(MPI_COMM_WORLD, 1);
}

int main(int argc, char **argv)
{
  int rank, n_ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);

  double edges[n_cells + 1];
  for (int i = 0; i <= n_cells; ++i)
    edges[i] = (double)i / n_cells;

  schwarzmg_problem problem = schwarzmg_default_problem();
  problem.degree = degree;
  problem.walls[0] = SCHWARZMG_NEUMANN;
  problem.kept_solutions = 8;
  for (int d = 0; d < 3; ++d)
  {
    problem.edges[d] = edges;
    problem.n_cells[d] = problem.n_own_cells[d] = n_cells;
  }
  problem.first_own_cell[2] = n_cells * rank / n_ranks;
  problem.n_own_cells[2] = n_cells * (rank + 1) / n_ranks - problem.first_own_cell[2];

  schwarzmg_solver *solver;
  schwarzmg_brick brick;
  double x[n_nodes], y[n_nodes];
  check(schwarzmg_create(&solver, &problem, MPI_COMM_WORLD));
  check(schwarzmg_get_brick(solver, &brick));
  check(schwarzmg_get_points(solver, 0, x));
  check(schwarzmg_get_points(solver, 1, y));

  /* The solver works on the inside of u. The diffusivity is one plane, which is repeated in z. */
  const ptrdiff_t ghosts[3] = {1, 1, 1}, plane[3] = {n_nodes, n_nodes, 1};
  double *storage = calloc((n_nodes + 2) * (n_nodes + 2) * (brick.shape[2] + 2), sizeof(double));
  double nu[n_nodes * n_nodes];
  const schwarzmg_array u = schwarzmg_dense(storage, brick.shape, ghosts);
  const schwarzmg_field diffusivity = schwarzmg_field_of(schwarzmg_dense(nu, plane, NULL));
  const schwarzmg_field reaction = schwarzmg_constant(2);
  schwarzmg_loads loads = {0};
  loads.source = schwarzmg_constant(10);
  loads.wall_values[5] = schwarzmg_constant(1);

  check(schwarzmg_set_reaction(solver, &reaction));
  for (int step = 1; step <= 3; ++step)
  {
    schwarzmg_report report;
    for (int j = 0; j < n_nodes; ++j)
      for (int i = 0; i < n_nodes; ++i)
        nu[j * n_nodes + i] = 1 + 3 * step * x[i] * y[j];
    check(schwarzmg_set_diffusivity(solver, &diffusivity, 1));
    check(schwarzmg_solve(solver, &u, &loads, &report));
    if (rank == 0)
      printf("Step %d: %d cycles\n", step, report.iterations);
  }

  const double point[3] = {0.3, 0.4, 0.7};
  double value, integral, flux;
  check(schwarzmg_evaluate(solver, &u, point, &value, NULL));
  check(schwarzmg_integrate(solver, &u, &integral));
  check(schwarzmg_flux(solver, &u, &loads, "Z lower", &flux));
  if (rank == 0)
    printf("Value, integral, flux: %.12f %.12f %.12f\n", value, integral, flux);

  free(storage);
  schwarzmg_destroy(solver);
  MPI_Finalize();
  return 0;
}
