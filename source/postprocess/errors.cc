#include "postprocess/errors.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Weighted mean and spread of the samples of an element. Keeping them apart avoids
    /// cancellation.
    struct Moments
    {
      long double weight = 0, mean = 0, squares = 0;
      double lowest = 0, highest = 0;
      Index region = 0;
    };

    Moments moments_of(const std::vector<double> &samples, const std::vector<double> &weights)
    {
      const auto sum = [&](const auto &term)
      {
        long double total = 0;
        for (Index q = 0; q < length(samples); ++q)
          total += weights[q] * term(samples[q]);
        return total;
      };

      Moments result;
      result.weight = sum([](double) { return 1.L; });
      result.mean = sum([](const long double e) { return e; }) / result.weight;
      result.squares = sum([&](const double e) { return (e - result.mean) * (e - result.mean); });
      const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
      result.lowest = *lowest;
      result.highest = *highest;
      return result;
    }

    void add_moments(const FieldPart &part, const NodalField &u, const Sampler &exact,
                     std::vector<Moments> &moments)
    {
      constexpr Index cost_of_element = 4000; // Twenty operations at each of 200 points.
      const Index first = length(moments);
      moments.resize(first + part.n_elements());
      in_parallel(length(moments) - first, exact.is_concurrent() ? cost_of_element : 0,
                  [&](const Range elements)
                  {
                    const auto element = part.element_values(ElementValues::Points::quadrature);
                    for (Index e = elements.begin; e < elements.end; ++e)
                    {
                      element->reinit(e);
                      std::vector<double> error = u.values_in(*element);
                      std::transform(error.begin(), error.end(), element->sample(exact).begin(),
                                     error.begin(), std::minus<>());
                      moments[first + e] = moments_of(error, element->weights);
                      moments[first + e].region = element->region;
                    }
                  });
    }
  } // namespace

  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact,
                            const std::vector<Index> &free_constants)
  {
    const Communicator &communicator = field.mesh->communicator();
    std::vector<Moments> moments;
    for (const auto &part : field.mesh->parts)
      communicator.collectively([&] { add_moments(*part, field, exact, moments); });

    std::vector<long double> own_sums(2 * free_constants.size());
    for (const Moments &element : moments)
      if (const Index set = free_constants[element.region]; set >= 0)
      {
        own_sums[2 * set] += element.weight * element.mean;
        own_sums[2 * set + 1] += element.weight;
      }
    std::vector<double> sums(own_sums.begin(), own_sums.end());
    communicator.sum(sums.data(), length(sums));

    ErrorNorms norms;
    for (const Index set : free_constants)
      norms.offsets.push_back(set < 0 ? 0 : sums[2 * set] / sums[2 * set + 1]);
    long double squares = 0;
    for (const Moments &element : moments)
    {
      const double offset = norms.offsets[element.region];
      norms.maximum = std::max({norms.maximum, element.highest - offset, offset - element.lowest});
      squares +=
        element.squares + element.weight * (element.mean - offset) * (element.mean - offset);
    }
    norms.maximum = communicator.max(norms.maximum);
    for (const double part : communicator.gather({static_cast<double>(std::sqrt(squares))}))
      norms.l2 = std::hypot(norms.l2, part);
    return norms;
  }
} // namespace SchwarzMG::internal
