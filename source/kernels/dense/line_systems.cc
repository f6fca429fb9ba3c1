#include "kernels/dense/line_systems.h"

#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// Where row i starts in a lower triangle that is stored by rows.
    constexpr Index row_start(const Index i)
    {
      return i * (i + 1) / 2;
    }

    template <typename Number>
    void append(std::vector<Number> &target, const std::array<std::vector<double>, 2> &pair)
    {
      for (Index i = 0; i < length(pair[0]); ++i)
        target.insert(target.end(),
                      {static_cast<Number>(pair[0][i]), static_cast<Number>(pair[1][i])});
    }
  } // namespace

  template <typename Number>
  LineSystems<Number>::LineSystems(const std::vector<Cell> &cells, const Pair &shifts,
                                   const Closure *closure)
    : n(cells.front().block.n_rows()), n_cells(length(cells)),
      row(round_up(length(shifts[0]), lanes<Number>)), factors(row * n_cells * entries_per_cell())
  {
    for (const Cell &cell : cells)
      append(lowers, cell.lower);
    for (Index first = 0; first < length(shifts[0]); first += lanes<double>)
      factorize(cells, shifts, first);
    if (closure != nullptr)
      close(*closure);
  }

  template <typename Number>
  void LineSystems<Number>::factorize(const std::vector<Cell> &cells, const Pair &shifts,
                                      const Index first_system)
  {
    using Vector = Batch<double>;
    constexpr Index width = lanes<double>;
    Buffer<double> work((entries_per_cell() + 2) * width);
    const auto entry = [&](const Index i) { return &work[i * width]; };
    const auto coupling = [&](const Index i, const Index k)
    { return entry(row_start(n) + 2 * i + k); };
    std::array<Vector, 2> shift;
    for (Index k = 0; k < 2; ++k)
    {
      for (Index lane = 0; lane < width; ++lane)
        work[lane] = shifts[k][std::min(first_system + lane, length(shifts[k]) - 1)];
      shift[k] = load(work.data());
    }

    Number *target =
      &factors[first_system / lanes<Number> * n_cells * entries_per_cell() * lanes<Number> +
               first_system % lanes<Number>];
    Vector g00(0.), g01(0.), g11(0.); // The Gram matrix of the previous cell's L⁻¹ upper.
    for (const Cell &cell : cells)
    {
      const Pair &u = cell.lower;
      for (Index i = 0; i < n; ++i)
      {
        const Vector first = g00 * u[0][i] + g01 * u[1][i];
        const Vector second = g01 * u[0][i] + g11 * u[1][i];
        const Vector diagonal = shift[0] * cell.masses[0][i] + shift[1] * cell.masses[1][i];
        for (Index j = 0; j <= i; ++j)
        {
          Vector value = cell.block(i, j) - first * u[0][j] - second * u[1][j];
          for (Index k = 0; k < j; ++k)
            value -= load(entry(row_start(i) + k)) * load(entry(row_start(j) + k));
          store(entry(row_start(i) + j),
                j < i ? value * load(entry(row_start(j) + j))
                      : 1. / xsimd::sqrt(xsimd::max(value + diagonal,
                                                    1e-14 * (diagonal + cell.block(i, i)))));
        }
        for (Index k = 0; k < 2; ++k)
        {
          Vector value(cell.upper[k][i]);
          for (Index j = 0; j < i; ++j)
            value -= load(entry(row_start(i) + j)) * load(coupling(j, k));
          store(coupling(i, k), value * load(entry(row_start(i) + i)));
        }
      }

      g00 = g01 = g11 = Vector(0.);
      for (Index i = 0; i < n; ++i)
      {
        g00 += load(coupling(i, 0)) * load(coupling(i, 0));
        g01 += load(coupling(i, 0)) * load(coupling(i, 1));
        g11 += load(coupling(i, 1)) * load(coupling(i, 1));
      }
      for (Index i = 0; i < entries_per_cell(); ++i, target += lanes<Number>)
        std::copy_n(entry(i), width, target);
    }
  }

  template <typename Number>
  void LineSystems<Number>::solve_with_ends(Number *data) const
  {
    using Vector = Batch<Number>;
    constexpr Index width = lanes<Number>;
    const Index step = entries_per_cell() * width;
    const Number *factor = factors.data();
    for (Number *line = data; line != data + row; line += width, factor += n_cells * step)
    {
      std::array<Vector, max_degree + 1> x;
      Vector first(Number(0)), second(Number(0));
      for (Index c = 0; c < n_cells; ++c)
      {
        const Number *triangle = factor + c * step;
        const Number *coupling = triangle + row_start(n) * width;
        const Number *lower = &lowers[2 * n * c];
        const Vector from_first = std::exchange(first, Vector(Number(0)));
        const Vector from_second = std::exchange(second, Vector(Number(0)));
        for (Index i = 0; i < n; ++i, triangle += width, coupling += 2 * width)
        {
          Number *node = line + (c * n + i) * row;
          Vector value = load(node) - from_first * lower[2 * i] - from_second * lower[2 * i + 1];
          for (Index j = 0; j < i; ++j, triangle += width)
            value -= load(triangle) * x[j];
          store(node, x[i] = value * load(triangle));
          first += load(coupling) * x[i];
          second += load(coupling + width) * x[i];
        }
      }

      first = second = Vector(Number(0));
      for (Index c = n_cells - 1; c >= 0; --c)
      {
        const Number *triangle = factor + c * step;
        const Number *coupling = triangle + row_start(n) * width;
        const Number *lower = &lowers[2 * n * c];
        const Vector from_first = std::exchange(first, Vector(Number(0)));
        const Vector from_second = std::exchange(second, Vector(Number(0)));
        for (Index i = n - 1; i >= 0; --i)
        {
          Number *node = line + (c * n + i) * row;
          Vector value = load(node) - from_first * load(coupling + 2 * i * width) -
                         from_second * load(coupling + (2 * i + 1) * width);
          for (Index j = n - 1; j > i; --j)
            value -= load(triangle + (row_start(j) + i) * width) * x[j];
          store(node, x[i] = value * load(triangle + (row_start(i) + i) * width));
          first += x[i] * lower[2 * i];
          second += x[i] * lower[2 * i + 1];
        }
      }
    }
  }

  template <typename Number>
  void LineSystems<Number>::close(const Closure &closure)
  {
    // By Woodbury's formula, with Z = A⁻¹ W: x = y - Z (I + K Wᵀ Z)⁻¹ K Wᵀ y, where y = A⁻¹ r.
    append(ends, closure.first);
    append(ends, closure.last);
    const Index size = n_cells * n * row;
    const auto for_each_end = [&](const auto &visit)
    {
      for (Index i = 0; i < 2 * n; ++i)
        visit((i < n ? i : (n_cells - 2) * n + i) * row, &ends[2 * i]);
    };
    responses = Buffer<Number>(2 * size);
    for (Index k = 0; k < 2; ++k)
    {
      for_each_end(
        [&](const Index node, const Number *w)
        {
          for (Index s = 0; s < row; ++s)
            responses[k * size + node + s] += w[k];
        });
      solve_with_ends(&responses[k * size]);
    }

    for (Index s = 0; s < row; ++s)
    {
      std::array<std::array<double, 2>, 2> m = {{{1, 0}, {0, 1}}};
      for_each_end(
        [&](const Index node, const Number *w)
        {
          for (Index i = 0; i < 2; ++i)
            for (Index j = 0; j < 2; ++j)
              m[i][j] +=
                (closure.k[i][0] * w[0] + closure.k[i][1] * w[1]) * responses[j * size + node + s];
        });
      const double determinant = m[0][0] * m[1][1] - m[0][1] * m[1][0];
      for (Index node = s; node < size; node += row)
      {
        const double a =
          (responses[node] * m[1][1] - responses[size + node] * m[1][0]) / determinant;
        const double b =
          (responses[size + node] * m[0][0] - responses[node] * m[0][1]) / determinant;
        for (Index j = 0; j < 2; ++j)
          responses[j * size + node] =
            static_cast<Number>(a * closure.k[0][j] + b * closure.k[1][j]);
      }
    }
  }

  template <typename Number>
  void LineSystems<Number>::solve(Number *data) const
  {
    solve_with_ends(data);
    const Index size = responses.size() / 2;
    for (Index s = 0; s < row && size > 0; s += lanes<Number>)
    {
      Batch<Number> first(Number(0)), second(Number(0));
      for (Index i = 0; i < 2 * n; ++i)
      {
        const Batch<Number> value = load(data + (i < n ? i : (n_cells - 2) * n + i) * row + s);
        first += value * ends[2 * i];
        second += value * ends[2 * i + 1];
      }
      for (Index node = s; node < size; node += row)
        add_to(data + node,
               -first * load(&responses[node]) - second * load(&responses[size + node]));
    }
  }

  template class LineSystems<float>;
  template class LineSystems<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
