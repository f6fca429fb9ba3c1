#include "solvers/iteration/history.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    void rotate(Field<double> &a, Field<double> &b, const double cosine, const double sine)
    {
      double *x = a.data();
      double *y = b.data();
      const Index size = a.size();
#pragma omp simd
      for (Index i = 0; i < size; ++i)
      {
        const double first = cosine * x[i] + sine * y[i];
        y[i] = cosine * y[i] - sine * x[i];
        x[i] = first;
      }
    }
  } // namespace

  std::vector<double> History::products(const Communicator &communicator, const Index count,
                                        const Field<double> &field) const
  {
    std::vector<double> result(count);
    for (Index i = 0; i < count; ++i)
      result[i] = dot(basis[i], field);
    communicator.sum(result.data(), count);
    return result;
  }

  std::vector<double> History::orthonormalize(LaplaceOperator<double> &matrix, const Index count,
                                              Field<double> &v, Field<double> &scratch,
                                              const bool may_repeat) const
  {
    const Communicator &communicator = matrix.space.communicator();
    const double energy = communicator.sum(matrix.vmult(scratch, v));
    std::vector<double> parts = products(communicator, count, scratch);
    double rest = energy;
    for (Index i = 0; i < count; ++i)
    {
      add_scaled(v, -parts[i], basis[i]);
      rest -= parts[i] * parts[i];
    }
    parts.push_back(rest > 1e-8 * std::abs(energy) && std::isfinite(rest) ? std::sqrt(rest) : 0);
    if (parts.back() > 0)
      assign_scaled(v, 1 / parts.back(), v);

    // Where much has cancelled, the basis's own errors have grown in v.
    if (parts.back() > 0 && rest < 0.5 * energy && may_repeat)
    {
      const std::vector<double> again = orthonormalize(matrix, count, v, scratch, false);
      for (Index i = 0; i < count; ++i)
        parts[i] += parts.back() * again[i];
      parts.back() *= again.back();
    }
    return parts;
  }

  Field<double> *History::predict(LaplaceOperator<double> &matrix, const Index revision,
                                  const Field<double> &b, Field<double> &scratch)
  {
    if (revision != known_revision)
      for (Index i = 0; i < length(basis); ++i)
        if (orthonormalize(matrix, i, basis[i], scratch).back() == 0)
          basis.resize(i);
    known_revision = revision;

    components = products(matrix.space.communicator(), length(basis), b);
    guess.set_zero();
    for (Index i = 0; i < length(basis); ++i)
      add_scaled(guess, components[i], basis[i]);
    return basis.empty() ? nullptr : &guess;
  }

  void History::note(const Field<double> &u, const double factor)
  {
    assign(
      latest,
      [factor](const double value, const double guessed) { return factor * value - guessed; }, u,
      guess);
  }

  void History::accept(LaplaceOperator<double> &matrix, const FloatingModes &floating,
                       Field<double> &scratch)
  {
    if (!floating.is_empty())
      floating.project(latest);
    const std::vector<double> parts = orthonormalize(matrix, length(basis), latest, scratch);
    for (Index i = 0; i < length(basis); ++i)
      components[i] += parts[i];
    if (parts.back() > 0)
    {
      components.push_back(parts.back());
      basis.push_back(std::move(latest));
    }

    // These rotations turn the first vector into the solution.
    for (Index i = length(basis) - 1; i > 0; --i)
      if (const double size = std::hypot(components[i - 1], components[i]); size > 0)
      {
        rotate(basis[i - 1], basis[i], components[i - 1] / size, components[i] / size);
        components[i - 1] = size;
      }

    if (length(basis) > depth)
    {
      latest = std::move(basis.back());
      basis.pop_back();
    }
    else if (parts.back() > 0)
      latest = Field<double>(guess.size());
  }
} // namespace SchwarzMG::internal
