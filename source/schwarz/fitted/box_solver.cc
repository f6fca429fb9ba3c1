#include "schwarz/fitted/box_solver.h"

#include "kernels/dense/small_product.h"
#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  BoxSolver<Number>::BoxSolver(const int dim, const Index longest)
    : first((dim == 3 ? longest : 1) * longest * round_up(longest, lanes<Number>)),
      second(first.size())
  {
  }

  template <typename Number>
  void BoxSolver<Number>::solve(const BoxFit<Number> &fit, const Number *in, Number *out)
  {
    const LineFit<Number> &x = *fit.lines[0], &y = *fit.lines[1], &z = *fit.lines[2];
    const Index plane = y.size * x.row;
    const Index swapped_plane = x.size * y.row;
    const auto sweep_z = [&](const Number *matrix, const Number *source, Number *target)
    {
      multiply_transposed<Number>({matrix, z.row, 0}, {source, plane, lanes<Number>},
                                  {target, plane, lanes<Number>},
                                  {plane / lanes<Number>, z.size, z.size, lanes<Number>});
    };
    const auto sweep_yx =
      [&](const Number *y_matrix, const Number *x_matrix, const Number *source, Number *target)
    {
      multiply_transposed<Number>({source, x.row, plane}, {y_matrix, y.row, 0},
                                  {second.data(), y.row, swapped_plane},
                                  {z.size, y.size, x.size, y.size});
      multiply_transposed<Number>({second.data(), y.row, swapped_plane}, {x_matrix, x.row, 0},
                                  {target, x.row, plane}, {z.size, x.size, y.size, x.size});
    };

    const bool has_z = z.size > 1;
    if (has_z)
      sweep_z(z.to_modes, in, first.data());
    sweep_yx(y.to_modes, x.to_modes, has_z ? first.data() : in, first.data());

    for (Index i = 0; i < x.row; i += lanes<Number>)
    {
      const Batch<Number> in_x = load(x.eigenvalues + i) + fit.shift;
      Number *modes = first.data() + i;
      for (Index k = 0; k < z.size; ++k)
        for (Index j = 0; j < y.size; ++j, modes += x.row)
          store(modes, divide_or_zero(load(modes), in_x + (y.eigenvalues[j] + z.eigenvalues[k])));
    }

    sweep_yx(y.to_nodes, x.to_nodes, first.data(), has_z ? first.data() : out);
    if (has_z)
      sweep_z(z.to_nodes, first.data(), out);
  }

  template class BoxSolver<float>;
  template class BoxSolver<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
