#include "kernels/dense/lapack.h"

#include <algorithm>
#include <cmath>
#include <mutex>

// deal.II's wrappers lack dgejsv, and would tie the core to one flavour of its library. The
// trailing lengths are Fortran's, one per character argument.
using BlasIndex = SCHWARZMG_BLAS_INDEX;
extern "C"
{
  void dpotrf_(const char *, const BlasIndex *, double *, const BlasIndex *, BlasIndex *,
               std::size_t);
  void dtrtri_(const char *, const char *, const BlasIndex *, double *, const BlasIndex *,
               BlasIndex *, std::size_t, std::size_t);
  void dtrsm_(const char *, const char *, const char *, const char *, const BlasIndex *,
              const BlasIndex *, const double *, const double *, const BlasIndex *, double *,
              const BlasIndex *, std::size_t, std::size_t, std::size_t, std::size_t);
  void dgesv_(const BlasIndex *, const BlasIndex *, double *, const BlasIndex *, BlasIndex *,
              double *, const BlasIndex *, BlasIndex *);
  void dgesdd_(const char *, const BlasIndex *, const BlasIndex *, double *, const BlasIndex *,
               double *, double *, const BlasIndex *, double *, const BlasIndex *, double *,
               const BlasIndex *, BlasIndex *, BlasIndex *, std::size_t);
  void dgejsv_(const char *, const char *, const char *, const char *, const char *, const char *,
               const BlasIndex *, const BlasIndex *, double *, const BlasIndex *, double *,
               double *, const BlasIndex *, double *, const BlasIndex *, double *,
               const BlasIndex *, BlasIndex *, BlasIndex *, std::size_t, std::size_t, std::size_t,
               std::size_t, std::size_t, std::size_t);

  // Present only if the BLAS behind LAPACK is OpenBLAS.
  __attribute__((weak)) int openblas_get_num_threads();
  __attribute__((weak)) void openblas_set_num_threads(int);
  __attribute__((weak)) int blas_thread_shutdown_();
}

namespace SchwarzMG::internal
{
  namespace
  {
    /// Keeps OpenBLAS to the calling thread. The last of these to end restores the caller's
    /// setting.
    class OneBlasThread
    {
    public:
      OneBlasThread()
      {
        const std::lock_guard lock(mutex);
        if (n_alive++ == 0 && openblas_get_num_threads != nullptr &&
            (saved = openblas_get_num_threads()) > 1)
          openblas_set_num_threads(1);
      }
      OneBlasThread(const OneBlasThread &) = delete;
      OneBlasThread &operator=(const OneBlasThread &) = delete;
      ~OneBlasThread()
      {
        const std::lock_guard lock(mutex);
        if (--n_alive == 0 && saved > 1)
          openblas_set_num_threads(saved);
      }

    private:
      static inline std::mutex mutex;
      static inline int n_alive = 0, saved = 1;
    };

    /// From falling singular values, and their vectors one after the other.
    Modes squared(const std::vector<double> &values, const std::vector<double> &vectors,
                  const double scale, const double shift)
    {
      const Index n = length(values);
      Modes modes{std::vector<double>(n), Matrix(n, n)};
      for (Index mode = 0; mode < n; ++mode)
      {
        modes.eigenvalues[mode] = std::pow(scale * values[n - 1 - mode], 2) - shift;
        std::copy_n(&vectors[(n - 1 - mode) * n], n, &modes.vectors(mode, 0));
      }
      return modes;
    }
  } // namespace

  void end_blas_threads()
  {
    if (openblas_set_num_threads != nullptr)
      openblas_set_num_threads(1);
    if (blas_thread_shutdown_ != nullptr)
      blas_thread_shutdown_();
  }

  // LAPACK counts by columns, so it sees the transpose of a Block.

  Block inverse_factor(const Block &matrix, const double shift)
  {
    const OneBlasThread one_thread;
    const auto n = static_cast<BlasIndex>(matrix.n_rows()),
               stride = static_cast<BlasIndex>(matrix.stride());
    std::vector<bool> is_dropped(n);
    Block factor;
    for (BlasIndex failed = n; failed > 0;)
    {
      factor.reinit(n, n);
      for (Index i = 0; i < n; ++i)
      {
        for (Index j = i + 1; j < n && !is_dropped[i]; ++j)
          factor[i][j] = is_dropped[j] ? 0 : matrix[i][j];
        factor[i][i] = is_dropped[i] ? 1 : (1 + shift) * matrix[i][i];
      }
      dpotrf_("L", &n, factor[0], &stride, &failed, 1);
      if (failed == 0)
        dtrtri_("L", "N", &n, factor[0], &stride, &failed, 1, 1);
      else if (is_dropped[failed - 1]) // Only a NaN fails twice.
        break;
      else
        is_dropped[failed - 1] = true;
    }
    for (Index i = 0; i < n; ++i)
      factor[i][i] = is_dropped[i] ? 0 : factor[i][i];
    return factor;
  }

  void solve_triangular(const Block &factor, const Index n_rows, Block &b)
  {
    const OneBlasThread one_thread;
    const auto n = static_cast<BlasIndex>(n_rows), m = static_cast<BlasIndex>(b.n_columns()),
               stride = static_cast<BlasIndex>(factor.stride()),
               b_stride = static_cast<BlasIndex>(b.stride());
    const double one = 1;
    dtrsm_("R", "L", "N", "N", &m, &n, &one, factor[0], &stride, b[0], &b_stride, 1, 1, 1, 1);
    std::fill(b[n_rows], b[b.n_rows()], 0.);
  }

  Block inverse(Block matrix)
  {
    const OneBlasThread one_thread;
    const auto n = static_cast<BlasIndex>(matrix.n_rows()),
               stride = static_cast<BlasIndex>(matrix.stride());
    Block result = Block::identity(n);
    std::vector<BlasIndex> pivots(n);
    BlasIndex status = 0;
    dgesv_(&n, &n, matrix[0], &stride, pivots.data(), result[0], &stride, &status);
    return result;
  }

  std::optional<Modes> diagonalize(const Matrix &matrix, const double shift)
  {
    const Index size = matrix.n_rows();
    std::vector<double> factor(size * size);
    for (Index j = 0; j < size; ++j)
      for (Index i = j; i < size; ++i)
        factor[j * size + i] = matrix(j, i) + (i == j ? shift : 0.);

    const OneBlasThread one_thread;
    const auto n = static_cast<BlasIndex>(size);
    BlasIndex status = 0;
    dpotrf_("L", &n, factor.data(), &n, &status, 1);
    const BlasIndex n_work = 3 * n * n + 200 * n;
    std::vector<double> values(size), left(factor.size()), right(factor.size()), work(n_work);
    std::vector<BlasIndex> indices(8 * size);
    if (status == 0)
      dgesdd_("A", &n, &n, factor.data(), &n, values.data(), left.data(), &n, right.data(), &n,
              work.data(), &n_work, indices.data(), &status, 1);
    return status == 0 ? std::optional(squared(values, left, 1, shift)) : std::nullopt;
  }

  std::optional<Modes> diagonalize_factor(const Matrix &factor)
  {
    const auto m = static_cast<BlasIndex>(factor.n_rows());
    const auto n = static_cast<BlasIndex>(factor.n_columns());
    const BlasIndex n_work = 2 * m + 70 * (n + 1);
    std::vector<double> columns = factor.transposed().entries();
    std::vector<double> values(n), left(values.size() * n), right(left.size()), work(n_work);
    std::vector<BlasIndex> pivots(m + 3 * n + 3);
    BlasIndex status = 0;
    const OneBlasThread one_thread;
    dgejsv_("F", "N", "V", "N", "N", "N", &m, &n, columns.data(), &m, values.data(), left.data(),
            &n, right.data(), &n, work.data(), &n_work, pivots.data(), &status, 1, 1, 1, 1, 1, 1);
    return status == 0 ? std::optional(squared(values, right, work[0] / work[1], 0)) : std::nullopt;
  }
} // namespace SchwarzMG::internal
