#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

namespace SchwarzMG
{
  /// One count per direction, in the order x, y, z. In 2D the third is 1.
  using Extents = std::array<std::ptrdiff_t, 3>;

  /// A caller's array in any memory order. Entry (i, j, k) is at data + (i, j, k) · strides.
  template <typename Entry>
  struct ArrayView
  {
    /// A dense array [z][y][x], which is Fortran's (x, y, z).
    ArrayView(Entry *data, const Extents &shape)
      : ArrayView(data, shape, {1, shape[0], shape[0] * shape[1]})
    {
    }

    ArrayView(Entry *data, const Extents &shape, const Extents &strides)
      : data(data), shape(shape), strides(strides)
    {
    }

    template <typename Other, typename = std::enable_if_t<std::is_same_v<const Other, Entry>>>
    ArrayView(const ArrayView<Other> &other)
      : data(other.data), shape(other.shape), strides(other.strides), pieces(other.pieces),
        n_piece_values(other.n_piece_values)
    {
    }

    Entry &operator()(const std::ptrdiff_t i, const std::ptrdiff_t j,
                      const std::ptrdiff_t k = 0) const
    {
      return data[i * strides[0] + j * strides[1] + k * strides[2]];
    }

    Entry *data;
    Extents shape;
    Extents strides;

    /// If shapes cut cells, a function also has values on the pieces of those cells. They are in
    /// the order of ArraySolver::cut_cells().
    Entry *pieces = nullptr;
    std::ptrdiff_t n_piece_values = 0;
  };

  using InputArray = ArrayView<const double>;
  using OutputArray = ArrayView<double>;
} // namespace SchwarzMG
