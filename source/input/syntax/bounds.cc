#include "input/syntax/bounds.h"

#include "input/syntax/formula.h"

#include <boost/container/small_vector.hpp>

#include <charconv>
#include <cmath>
#include <map>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Interval whole_line = {-HUGE_VAL, HUGE_VAL};

    Interval between_values(const double a, const double b)
    {
      return std::isunordered(a, b) ? whole_line : Interval{std::min(a, b), std::max(a, b)};
    }

    Interval hull_of(const Interval &a, const Interval &b)
    {
      return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
    }

    Interval negated(const Interval &a)
    {
      return {-a.upper, -a.lower};
    }

    bool has_zero(const Interval &a)
    {
      return a.lower <= 0 && a.upper >= 0;
    }

    Interval magnitude_of(const Interval &a)
    {
      const Interval ends = between_values(std::abs(a.lower), std::abs(a.upper));
      return {has_zero(a) ? 0 : ends.lower, ends.upper};
    }

    Interval times(const Interval &a, const Interval &b)
    {
      return hull_of(between_values(a.lower * b.lower, a.lower * b.upper),
                     between_values(a.upper * b.lower, a.upper * b.upper));
    }

    Interval quotient_of(const Interval &a, const Interval &b)
    {
      return has_zero(b) ? whole_line
                         : hull_of(between_values(a.lower / b.lower, a.lower / b.upper),
                                   between_values(a.upper / b.lower, a.upper / b.upper));
    }

    Interval power_of(const Interval &given, const Interval &exponent)
    {
      const bool is_whole =
        exponent.lower == exponent.upper && exponent.lower == std::round(exponent.lower);
      const Interval base =
        is_whole && std::fmod(exponent.lower, 2) == 0 ? magnitude_of(given) : given;
      if (is_whole && exponent.lower == 2)
        return {base.lower * base.lower, base.upper * base.upper};
      if (base.lower < 0 && (!is_whole || (exponent.lower < 0 && has_zero(base))))
        return whole_line;
      const auto at = [&](const double p)
      { return between_values(std::pow(base.lower, p), std::pow(base.upper, p)); };
      return hull_of(at(exponent.lower), at(exponent.upper));
    }

    /// Whether `offset` plus some multiple of `period` lies in an interval.
    bool meets(const Interval &a, const double offset, const double period)
    {
      return std::ceil((a.lower - offset) / period) <= std::floor((a.upper - offset) / period);
    }

    /// Of a sine or a cosine with a maximum at `peak`.
    Interval wave_of(const Interval &a, double (*wave)(double), const double peak)
    {
      const Interval ends = between_values(wave(a.lower), wave(a.upper));
      return {meets(a, peak + M_PI, 2 * M_PI) ? -1 : ends.lower,
              meets(a, peak, 2 * M_PI) ? 1 : ends.upper};
    }

    Interval sine_of(const Interval &a)
    {
      return wave_of(a, std::sin, M_PI_2);
    }

    Interval cosine_of(const Interval &a)
    {
      return wave_of(a, std::cos, 0);
    }

    Interval angle_of(const Interval &y, const Interval &x)
    {
      if (has_zero(y) && x.lower <= 0)
        return {-M_PI, M_PI};
      const auto at = [&](const double end)
      { return between_values(std::atan2(y.lower, end), std::atan2(y.upper, end)); };
      return hull_of(at(x.lower), at(x.upper));
    }

    Interval remainder_of(const Interval &a, const Interval &b)
    {
      const Interval ratio = quotient_of(a, b);
      const double count = std::floor(ratio.lower);
      if (count != std::floor(ratio.upper))
        return has_zero(b) ? whole_line : hull_of({0, 0}, b);
      const Interval whole = times(b, {count, count});
      return {a.lower - whole.upper, a.upper - whole.lower};
    }

    /// The range of a truth value that must be 1, or may be.
    Interval truth_of(const bool is_certain, const bool is_possible)
    {
      return {is_certain ? 1. : 0., is_possible ? 1. : 0.};
    }

    Interval nonzero(const Interval &a)
    {
      return truth_of(!has_zero(a), a.lower != 0 || a.upper != 0);
    }

    Interval opposite_of(const Interval &truth)
    {
      return {1 - truth.upper, 1 - truth.lower};
    }

    Interval below(const Interval &a, const Interval &b)
    {
      return truth_of(a.upper < b.lower, a.lower < b.upper);
    }

    Interval difference_of(const Interval &a, const Interval &b)
    {
      return between_values(a.lower - b.upper, a.upper - b.lower);
    }

    Interval total_range(const Interval *a, const Index count)
    {
      Interval sum = {0, 0};
      for (Index i = 0; i < count; ++i)
        sum = difference_of(sum, negated(a[i]));
      return sum;
    }

    Interval least_range(const Interval *a, const Index count)
    {
      Interval least = a[0];
      for (Index i = 1; i < count; ++i)
        least = {std::min(least.lower, a[i].lower), std::min(least.upper, a[i].upper)};
      return least;
    }

    Interval largest_range(const Interval *a, const Index count)
    {
      Interval largest = a[0];
      for (Index i = 1; i < count; ++i)
        largest = {std::max(largest.lower, a[i].lower), std::max(largest.upper, a[i].upper)};
      return largest;
    }

    template <double (*function)(double)>
    Interval monotone(const Interval *a, Index /*count*/)
    {
      return between_values(function(a->lower), function(a->upper));
    }

    template <Interval (*function)(const Interval &)>
    Interval unary(const Interval *a, Index /*count*/)
    {
      return function(*a);
    }

    template <Interval (*function)(const Interval &, const Interval &)>
    Interval binary(const Interval *a, Index /*count*/)
    {
      return function(a[0], a[1]);
    }

    double sign_of_number(const double x)
    {
      return x > 0 ? 1 : x < 0 ? -1 : 0;
    }

    double rounded_up_from_half(const double x)
    {
      return std::floor(x + 0.5);
    }

    FormulaBounds::Rule rule_of(const std::string &name)
    {
      using Ranges = const Interval *;
      static const std::map<std::string, FormulaBounds::Rule> rules = {
        {"+", total_range},
        {"sum", total_range},
        {"avg",
         [](Ranges a, const Index n) {
           return quotient_of(total_range(a, n), {1. * n, 1. * n});
         }},
        {"-",
         [](Ranges a, const Index n) { return n == 1 ? negated(*a) : difference_of(a[0], a[1]); }},
        {"*", binary<times>},
        {"/", binary<quotient_of>},
        {"^", binary<power_of>},
        {"pow", binary<power_of>},
        {"mod", binary<remainder_of>},
        {"atan2", binary<angle_of>},
        {"min", least_range},
        {"max", largest_range},
        {"abs", unary<magnitude_of>},
        {"sin", unary<sine_of>},
        {"cos", unary<cosine_of>},
        {"tan", [](Ranges a, Index) { return quotient_of(sine_of(*a), cosine_of(*a)); }},
        {"cot", [](Ranges a, Index) { return quotient_of(cosine_of(*a), sine_of(*a)); }},
        {"sec",
         [](Ranges a, Index) {
           return quotient_of({1, 1}, cosine_of(*a));
         }},
        {"csc",
         [](Ranges a, Index) {
           return quotient_of({1, 1}, sine_of(*a));
         }},
        {"cosh",
         [](Ranges a, Index)
         {
           const Interval size = magnitude_of(*a);
           return monotone<std::cosh>(&size, 1);
         }},
        {"sqrt", monotone<std::sqrt>},
        {"exp", monotone<std::exp>},
        {"log", monotone<std::log>},
        {"ln", monotone<std::log>},
        {"log2", monotone<std::log2>},
        {"log10", monotone<std::log10>},
        {"sinh", monotone<std::sinh>},
        {"tanh", monotone<std::tanh>},
        {"asin", monotone<std::asin>},
        {"acos", monotone<std::acos>},
        {"atan", monotone<std::atan>},
        {"asinh", monotone<std::asinh>},
        {"acosh", monotone<std::acosh>},
        {"atanh", monotone<std::atanh>},
        {"erf", monotone<std::erf>},
        {"erfc", monotone<std::erfc>},
        {"floor", monotone<std::floor>},
        {"ceil", monotone<std::ceil>},
        {"int", monotone<std::round>},
        {"rint", monotone<rounded_up_from_half>},
        {"sign", monotone<sign_of_number>},
        {"<", binary<below>},
        {">", [](Ranges a, Index) { return below(a[1], a[0]); }},
        {"<=", [](Ranges a, Index) { return opposite_of(below(a[1], a[0])); }},
        {">=", [](Ranges a, Index) { return opposite_of(below(a[0], a[1])); }},
        {"!=", [](Ranges a, Index) { return nonzero(difference_of(a[0], a[1])); }},
        {"==", [](Ranges a, Index) { return opposite_of(nonzero(difference_of(a[0], a[1]))); }},
        {"!", [](Ranges a, Index) { return opposite_of(nonzero(*a)); }},
        {"&", [](Ranges a, Index) { return times(nonzero(a[0]), nonzero(a[1])); }},
        {"|",
         [](Ranges a, Index) {
           return largest_range(std::array{nonzero(a[0]), nonzero(a[1])}.data(), 2);
         }},
        {"if", [](Ranges a, Index)
         {
           const Interval holds = nonzero(a[0]);
           return holds.lower == 1 ? a[1] : holds.upper == 0 ? a[2] : hull_of(a[1], a[2]);
         }}};
      const auto found = rules.find(name);
      return found != rules.end() ? found->second : [](Ranges, Index) { return whole_line; };
    }
  } // namespace

  void FormulaBounds::add(const Term &term)
  {
    const std::vector<Term> &parts = term.arguments;
    if (parts.empty())
    {
      Step &leaf = steps.emplace_back(Step{nullptr, 0, term.axis()});
      std::from_chars(term.name.data(), term.name.data() + term.name.size(), leaf.number);
    }
    else if (term.name == "*" && parts[0] == parts[1])
      add({"^", {parts[0], {"2"}}});
    else
    {
      for (const Term &part : parts)
        add(part);
      steps.push_back({rule_of(term.name), length(parts)});
    }
  }

  Interval FormulaBounds::operator()(const IntervalBox &box) const
  {
    boost::container::small_vector<Interval, 32> stack;
    Interval result = whole_line;
    for (const auto &[rule, n_arguments, axis, number] : steps)
    {
      const Index first = length(stack) - n_arguments;
      result = rule != nullptr ? rule(&stack[first], n_arguments)
               : axis          ? box[*axis]
                               : Interval{number, number};
      stack.resize(first);
      stack.push_back(result);
    }
    return result;
  }

  std::optional<double> constant_of(const Term &term)
  {
    if (!term.is_constant())
      return std::nullopt;
    const auto [lower, upper] = FormulaBounds(term)({});
    return lower == upper ? lower : Formula(term.text(), {}, {})();
  }
} // namespace SchwarzMG::internal
