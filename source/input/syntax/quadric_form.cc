#include "input/syntax/quadric_form.h"

#include "cut/quadrature/position.h"
#include "input/syntax/bounds.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// a + factor * b, about the same origin.
    Quadric combined(const Quadric &a, const double factor, const Quadric &b)
    {
      return {b.origin, a.constant + factor * b.constant, moved(a.slopes, factor, b.slopes),
              moved(a.squares, factor, b.squares)};
    }

    bool is_number(const Quadric &f)
    {
      return f.slopes == Position{} && f.squares == Position{};
    }

    /// Mixed terms are left to the formula, which keeps more digits far from the origin.
    std::optional<Quadric> multiplied(const Quadric &a, const Quadric &b)
    {
      if (is_number(a) || is_number(b))
        return is_number(a) ? combined({}, a.constant, b) : combined({}, b.constant, a);
      if (a.squares != Position{} || b.squares != Position{})
        return std::nullopt;
      Quadric result = combined({}, a.constant, b);
      for (int d = 0; d < 3; ++d)
      {
        if (a.slopes[d] != 0 && (b.slopes[(d + 1) % 3] != 0 || b.slopes[(d + 2) % 3] != 0))
          return std::nullopt;
        result.slopes[d] += b.constant * a.slopes[d];
        result.squares[d] = a.slopes[d] * b.slopes[d];
      }
      return result;
    }

    std::optional<Quadric> expanded(const Term &term, const Position &origin)
    {
      Quadric result{origin};
      if (const std::optional<int> d = term.axis())
      {
        result.constant = origin[*d];
        result.slopes[*d] = 1;
        return result;
      }
      if (const std::optional<double> value = constant_of(term))
        return Quadric{origin, *value};
      if (!term.is_one_of({"+", "-", "*", "/", "^", "pow"}))
        return std::nullopt;
      const std::optional<Quadric> a = term.arguments.size() == 1
                                         ? result
                                         : expanded(term.arguments[0], origin),
                                   b = a ? expanded(term.arguments.back(), origin) : std::nullopt;
      if (!a || !b)
        return std::nullopt;
      if (term.is_one_of({"+", "-"}))
        return combined(*a, term.name == "+" ? 1 : -1, *b);
      if (term.name == "*")
        return multiplied(*a, *b);
      if (is_number(*b) && term.name == "/")
        return combined({}, 1 / b->constant, *a);
      return is_number(*b) && b->constant == 2 ? multiplied(*a, *a) : std::nullopt;
    }

    /// Written about its centre, along those axes on which that keeps more digits.
    std::optional<Quadric> centred(const Term &term)
    {
      std::optional<Quadric> f = expanded(term, {});
      if (!f)
        return std::nullopt;
      Position centre = {};
      for (int d = 0; d < 3; ++d)
        centre[d] = f->squares[d] == 0 ? 0 : -f->slopes[d] / (2 * f->squares[d]);
      if (const std::optional<Quadric> other = expanded(term, centre);
          other && std::abs(other->constant) <= std::abs(f->constant))
        f = other;
      return std::isfinite(f->constant + norm(f->slopes) + norm(f->squares)) ? f : std::nullopt;
    }

    /// The comparison `sign * (*term - level) < 0`.
    struct Threshold
    {
      const Term *term;
      double level, sign;
    };

    bool is_never_negative(const Term &term)
    {
      constexpr Interval all = {-1e100, 1e100};
      return FormulaBounds(term)({all, all, all}).lower >= 0;
    }

    std::optional<Threshold> peeled_function(const Threshold &outer)
    {
      const auto &[term, level, sign] = outer;
      const Term *inner = term->arguments.data();
      if (term->name == "-" || term->name == "+")
        return term->name == "-" ? Threshold{inner, -level, -sign} : Threshold{inner, level, sign};
      if (term->name == "exp" && level > 0)
        return Threshold{inner, std::log(level), sign};
      if (term->name == "tanh" && std::abs(level) < 1)
        return Threshold{inner, std::atanh(level), sign};
      if (term->name == "sqrt" && level > 0 && is_never_negative(*inner))
        return Threshold{inner, level * level, sign};
      return std::nullopt;
    }

    /// The same comparison, for the one argument of the term that varies.
    std::optional<Threshold> peeled(const Threshold &outer)
    {
      const auto &[term, level, sign] = outer;
      if (term->arguments.size() != 2)
        return term->arguments.size() == 1 ? peeled_function(outer) : std::nullopt;
      const bool is_first = term->arguments[1].is_constant();
      const Term *inner = &term->arguments[is_first ? 0 : 1];
      const std::optional<double> k = constant_of(term->arguments[is_first ? 1 : 0]);
      if (!k)
        return std::nullopt;
      const double turned = *k < 0 ? -sign : sign;
      if (term->name == "+")
        return Threshold{inner, level - *k, sign};
      if (term->name == "-")
        return is_first ? Threshold{inner, level + *k, sign} : Threshold{inner, *k - level, -sign};
      if (*k != 0 && (term->name == "*" || (term->name == "/" && is_first)))
        return Threshold{inner, term->name == "*" ? level / *k : level * *k, turned};
      if (term->is_one_of({"^", "pow"}) && is_first && *k > 0 && level > 0 &&
          is_never_negative(*inner))
        return Threshold{inner, std::pow(level, 1 / *k), sign};
      return std::nullopt;
    }
  } // namespace

  std::optional<Quadric> quadric_of(const Term &level_set)
  {
    for (std::optional<Threshold> next = Threshold{&level_set, 0, 1};
         next && std::isfinite(next->level); next = peeled(*next))
      if (const std::optional<Quadric> f = centred(*next->term))
        return combined({{}, -next->sign * next->level}, next->sign, *f);
    return std::nullopt;
  }
} // namespace SchwarzMG::internal
