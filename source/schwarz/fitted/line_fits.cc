#include "schwarz/fitted/line_fits.h"

#include "kernels/dense/batched_eigenproblems.h"
#include "schwarz/fitted/line_terms.h"
#include "schwarz/subdomains/eigenproblem.h"

#include <numeric>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    struct FitThresholds
    {
      /// Logarithms are stored in these steps, so that a smooth ν is fitted to 1 %.
      static constexpr double log_step = 0.02;

      /// A cell of constant ν takes this many at a time, which keeps the table of a random ν small.
      static constexpr int steps_if_constant = 8;

      /// The largest ratio to the core that a line sees, 10⁸, which leaves its modes eight digits.
      static constexpr double widest_log_ratio = 18.42;

      /// Beyond it float has no range.
      static constexpr double widest_log = 80;

      /// Cells whose weights and widths differ by less share their fits.
      static constexpr double same_shape = 1e-6;

      /// Of the highest eigenvalue. A lower one of a line that nothing holds is round-off.
      static constexpr double null_eigenvalue = 1e-12;
    };

    constexpr double log_step = FitThresholds::log_step;
    constexpr double widest_ratio = FitThresholds::widest_log_ratio;
    constexpr int code_of_one = 16384;
    constexpr char16_t code_of_zero = 0;

    char16_t encode(const double logarithm, const int steps)
    {
      return static_cast<char16_t>(
        code_of_one +
        steps * static_cast<int>(std::nearbyint(std::min(logarithm, FitThresholds::widest_log) /
                                                (steps * log_step))));
    }

    char16_t encode_ratio(const double logarithm, const int steps)
    {
      return encode(std::clamp(logarithm, -widest_ratio, widest_ratio), steps);
    }

    char16_t encode_or_zero(const double logarithm, const int steps)
    {
      return logarithm < -FitThresholds::widest_log ? code_of_zero : encode(logarithm, steps);
    }

    double decode(const char16_t code)
    {
      return code == code_of_zero ? 0 : std::exp((code - code_of_one) * log_step);
    }

    /// Adds a face between the core and a solid that has nodes in the line and the ratio `beyond`.
    void add_solid_face(const Axis &axis, const double width, const FaceTerms &terms,
                        const double beyond, const int side, const CellStart core, Matrix &matrix)
    {
      const Index n = axis.reference.n;
      add_face_term(axis, {width, width}, {terms.nu > 0 ? terms.nu : 2 * beyond, 0},
                    core + side * n, matrix);
      // α acts on the core's side alone.
      const FaceForm robin({0, terms.alpha}, 0);
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          matrix(core + i, core + j) += robin(face_trace(axis.reference, width, side, i),
                                              face_trace(axis.reference, width, side, j));
    }

    /// A key starts with these. The cells below, at and above the core follow, unless they are
    /// solid.
    enum Header
    {
      shape_low,
      shape_high,
      layers_below,
      layers_above,
      core_reaction,
      header_size
    };

    /// Each cell has its ν, effective ν and λ per node, and then per side whether it is a boundary,
    /// its factor, and α.
    constexpr Index key_entries_per_cell(const Index n)
    {
      return 3 * n + 6;
    }
  } // namespace

  template <typename Number>
  LineFits<Number>::LineFits(const Space &space, const std::array<AxisOverlap, 3> &overlap,
                             const Weight weight)
    : space(space)
  {
    std::vector<std::vector<double>> distinct;
    for (int d = 0; d < space.dim; ++d)
    {
      const Axis &axis = space.axes[d];
      subdomains[d] =
        make_subdomains(axis, space.partition().cells(d), {overlap[d].layers}, weight);
      for (const Subdomain &subdomain : subdomains[d])
      {
        std::vector<double> shape = subdomain.weights;
        for (Index step = -1; step <= 1; ++step)
          shape.push_back(FitThresholds::widest_log +
                          std::log(axis.width_near(subdomain.cells.begin + step)));
        for (Index f = subdomain.cells.begin; f <= subdomain.cells.end && axis.is_radial(); ++f)
          shape.push_back(axis.face_weight(f));
        const auto same = std::find_if(
          distinct.begin(), distinct.end(),
          [&](const auto &other) { return nearly_equal(shape, other, FitThresholds::same_shape); });
        shapes[d].push_back(same - distinct.begin());
        if (same == distinct.end())
          distinct.push_back(shape);
      }
    }
  }

  template <typename Number>
  auto LineFits<Number>::request(const CellProfiles &profiles, const Index3 &cell, const int d,
                                 const double log_scale) -> Id
  {
    const Index n = space.reference.n;
    const Subdomain &subdomain = subdomains[d][cell[d]];
    const CellProfile core = profiles(cell, d);
    const int steps = core.log_nu[0] == core.log_nu[n - 1] && core.log_nu[0] == core.log_nu[n / 2]
                        ? FitThresholds::steps_if_constant
                        : 1;

    Key &key = scratch;
    key.resize(header_size + 3 * key_entries_per_cell(n));
    key[shape_low] = static_cast<char16_t>(shapes[d][cell[d]]);
    key[shape_high] = static_cast<char16_t>(shapes[d][cell[d]] >> 16);
    key[layers_below] =
      profiles.reaches_beyond(cell, d, 0) ? subdomain.cells.begin * n - subdomain.nodes.begin : 0;
    key[layers_above] =
      profiles.reaches_beyond(cell, d, 1) ? subdomain.nodes.end - subdomain.cells.end * n : 0;
    key[core_reaction] = encode_or_zero(profiles.mean(core.log_reaction) - log_scale, steps);
    char16_t *next = &key[header_size];
    for (int step = -1; step <= 1; ++step)
    {
      if (const int side = (step + 1) / 2; step != 0 && core.is_boundary(side))
      {
        // A solid is a cell of the largest ratio if it fixes u, and else of the smallest.
        next = std::fill_n(next, 2 * n,
                           encode(core.face_factor(side) > 0 ? widest_ratio : -widest_ratio, 1));
        next = std::fill_n(next, n + 6, code_of_zero);
        continue;
      }
      const CellProfile profile = profiles(with(cell, d, cell[d] + step), d);
      const auto add = [&](const float *logarithms, const auto encoder)
      {
        for (Index i = 0; i < n; ++i, ++next)
          *next = i > 0 && logarithms[i] == logarithms[i - 1]
                    ? next[-1]
                    : encoder(logarithms[i] - log_scale, steps);
      };
      add(profile.log_nu, encode_ratio);
      add(profile.log_effective, encode_ratio);
      add(profile.log_reaction, encode_or_zero);
      for (int side = 0; side < 2; ++side)
      {
        const bool boundary = profile.is_boundary(side);
        *next++ = static_cast<char16_t>(profile.beyond(side));
        *next++ = boundary ? static_cast<char16_t>(profile.face_factor(side)) : 0;
        *next++ =
          boundary ? encode_or_zero(profile.log_alpha(side) - log_scale, steps) : code_of_zero;
      }
    }

    const auto [entry, is_new] = known.try_emplace(key, static_cast<Id>(problems.size()));
    if (is_new)
    {
      problems.push_back({&entry->first, d, cell[d]});
      const Index size = key[layers_below] + n + key[layers_above];
      fits.push_back(
        {size, key[layers_below], round_up(size, lanes<Number>), {}, {}, {}, {}, {}, {}, {}});
    }
    return entry->second;
  }

  template <typename Number>
  Matrix LineFits<Number>::assemble(const Id id, Number *storage, std::vector<double> &mass,
                                    bool &is_free)
  {
    const auto &[key, d, own_cell] = problems[id];
    const Axis &axis = space.axes[d];
    const ReferenceCell &reference = space.reference;
    const Index n = reference.n;
    const Subdomain &subdomain = subdomains[d][own_cell];
    const LineFit<Number> &fit = fits[id];
    Number *ratios = storage;
    Number *weights = storage + fit.row;
    Number *stiffness = storage + 2 * fit.row;
    std::fill_n(storage + 3 * fit.row + fit.below, n, Number(1));

    const auto codes = [&, first = &(*key)[header_size]](const int step)
    { return first + (step + 1) * key_entries_per_cell(n); };
    const auto width = [&](const int step)
    {
      const bool is_solid = step != 0 && codes(0)[3 * n + 3 * (step + 1) / 2] != 0;
      return axis.width_near(subdomain.cells.begin + (is_solid ? 0 : step));
    };
    std::array<std::array<double, max_degree + 1>, 3> nu;
    for (int step = -1; step <= 1; ++step)
      std::transform(codes(step), codes(step) + n, nu[step + 1].begin(), decode);
    const auto at_side = [&](const int step, const int side)
    { return value_at_side(space, nu[step + 1].data(), 1, side); };

    Matrix matrix(fit.size, fit.size);
    mass.resize(fit.size);
    is_free = fit.size == n;
    for (int step = -1; step <= 1; ++step)
    {
      const CellStart start = fit.below + step * n;
      if (start + n <= 0 || start >= fit.size)
        continue;
      const Index cell = subdomain.cells.begin + step;
      add_cell_term(axis, cell, width(step), nu[step + 1].data(), start, matrix);
      for (Index i = std::max<Index>(0, -start); i < std::min(n, fit.size - start); ++i)
      {
        // The subdomain's shift stands for λ₀ a. Where λ is larger, L makes up for the rest.
        const double plain_mass =
          width(step) / 2 * reference.rule.weights[i] * axis.positive_weight(cell * n + i);
        const double ratio = decode(codes(step)[n + i]);
        const double lacking =
          decode(codes(step)[2 * n + i]) - ratio * decode((*key)[core_reaction]);
        matrix(start + i, start + i) += std::max(lacking, 0.) * plain_mass;
        mass[start + i] = ratio * plain_mass;
        ratios[start + i] = static_cast<Number>(ratio);
        weights[start + i] =
          static_cast<Number>(subdomain.weights[cell * n + i - subdomain.nodes.begin]);
      }

      if (axis.meets_itself())
        add_face_term_of_both_ends(axis, harmonic_mean(at_side(0, 0), at_side(0, 1)), matrix);
      for (int side = 0; side < 2 && !axis.meets_itself(); ++side)
      {
        const int outwards = 2 * side - 1;
        if (step == -outwards)
          continue; // The core adds this face.
        const char16_t *end = codes(step) + 3 * n + 3 * side;
        const double own = at_side(step, side), weight = axis.face_weight(cell + side);
        const FaceTerms at_end =
          end_terms(axis, width(step), static_cast<Beyond>(end[0]), {end[1] * own, decode(end[2])});
        if (step == 0 && end[0] != 0 && (*key)[layers_below + side] > 0)
        {
          add_solid_face(axis, width(0), at_end.times(weight), weight * at_side(outwards, 1 - side),
                         side, start, matrix);
          is_free = false;
          continue;
        }
        const bool joins_neighbor = step == 0 && end[0] == 0;
        const FaceTerms terms = end[0] != 0 ? at_end
                                : joins_neighbor
                                  ? FaceTerms{harmonic_mean(own, at_side(outwards, 1 - side)), 0}
                                  : FaceTerms{own, 0};
        std::array<double, 2> widths = {width(step), width(step)};
        if (joins_neighbor)
          widths[side] = width(outwards);
        add_face_term(axis, widths, terms.times(weight), start + side * n, matrix);
        is_free = is_free && terms.nu == 0 && terms.alpha == 0;
      }
    }

    std::vector<double> scales(fit.size);
    for (Index i = 0; i < fit.size; ++i)
      scales[i] = 1 / std::sqrt(mass[i]);
    for (Index i = 0; i < fit.size; ++i)
    {
      for (Index j = 0; j < fit.size; ++j)
        matrix(i, j) *= scales[i] * scales[j];
      stiffness[i] = static_cast<Number>(matrix(i, i));
    }
    return matrix;
  }

  template <typename Number>
  void LineFits<Number>::solve()
  {
    const auto room_of = [](const LineFit<Number> &fit) { return (2 * fit.size + 5) * fit.row; };
    Index room = 0;
    for (const LineFit<Number> &fit : fits)
      room += room_of(fit);
    entries = Buffer<Number>(room);
    std::vector<Number *> storage;
    for (LineFit<Number> &fit : fits)
    {
      Number *first = storage.empty() ? entries.data() : storage.back() + room_of(*(&fit - 1));
      storage.push_back(first);
      fit = {fit.size,
             fit.below,
             fit.row,
             first + 5 * fit.row,
             first + (5 + fit.size) * fit.row,
             first + 4 * fit.row,
             first,
             first + fit.row,
             first + 2 * fit.row,
             first + 3 * fit.row};
    }

    std::vector<Id> order(fits.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](const Id a, const Id b) { return fits[a].size < fits[b].size; });
    std::array<std::vector<double>, lanes<double>> masses;
    std::array<bool, lanes<double>> is_free = {};
    for (auto next = order.begin(); next != order.end();)
    {
      const auto first = next;
      const Index size = fits[*first].size;
      const Index row = fits[*first].row;
      std::vector<Matrix> matrices;
      for (; next != order.end() && next - first < lanes<double> && fits[*next].size == size;
           ++next)
        matrices.push_back(
          assemble(*next, storage[*next], masses[next - first], is_free[next - first]));

      std::vector<Modes> solutions = diagonalize_batch(matrices);
      for (Index lane = 0; lane < length(solutions); ++lane)
      {
        std::vector<double> &values = solutions[lane].eigenvalues;
        if (const auto [low, high] = std::minmax_element(values.begin(), values.end());
            is_free[lane] && *low < FitThresholds::null_eigenvalue * *high)
          *low = 0;
        Number *eigenvalues = storage[first[lane]] + 4 * row;
        std::fill(std::copy(values.begin(), values.end(), eigenvalues), eigenvalues + row,
                  Number(1));
        for (Index i = 0; i < size; ++i)
        {
          const double scale = 1 / std::sqrt(masses[lane][i]);
          for (Index mode = 0; mode < size; ++mode)
            eigenvalues[(1 + i) * row + mode] = eigenvalues[(1 + size + mode) * row + i] =
              static_cast<Number>(scale * solutions[lane].vectors(mode, i));
        }
      }
    }
    problems = {};
    known = {};
  }

  template class LineFits<float>;
  template class LineFits<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
