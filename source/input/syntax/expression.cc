#include "input/syntax/expression.h"

#include "base/strings.h"
#include "kernels/simd/elementary.h"

#include <schwarzmg/base/exceptions.h>

#include <muParser.h>

#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <optional>

namespace SchwarzMG::internal
{
  struct Expression::Node
  {
    mu::SToken token;
    std::vector<Index> arguments;
    unsigned int axes = 0; ///< Bit d is set if it depends on coordinate d.
    bool fills_row = false;
    std::string function = {};
    std::optional<Elementary> in_bulk = std::nullopt;
  };

  namespace
  {
    constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

    Index n_arguments(const mu::SToken &token)
    {
      if (token.Cmd <= mu::cmPOW)
        return 2;
      switch (token.Cmd)
      {
        case mu::cmVAR:
        case mu::cmVAL:
          return 0;
        case mu::cmENDIF:
          return 3;
        case mu::cmFUNC:
          return std::abs(token.Fun.argc);
        default:
          throw InvalidInput("The formula has an operation that is not supported.");
      }
    }

    std::string function_name(const mu::Parser &parser, const mu::SToken &token)
    {
      if (token.Cmd != mu::cmFUNC)
        return "";
      for (const auto &[name, callback] : parser.GetFunDef())
        if (callback.GetAddr() == reinterpret_cast<void *>(token.Fun.cb._pRawFun))
          return name;

      // muParser does not list its operators, so they are told by what they do.
      if (token.Fun.argc == 2)
        return token.Fun.cb.call_fun<2>(0., 1.) == 0 ? "&" : "|";
      const double of_one = token.Fun.cb.call_fun<1>(1.);
      return of_one < 0 ? "-" : of_one > 0 ? "+" : "!";
    }

    std::optional<Elementary> elementary_of(const std::string &name)
    {
      static const std::map<std::string, Elementary> known = {
        {"abs", Elementary::abs}, {"sqrt", Elementary::sqrt}, {"exp", Elementary::exp},
        {"log", Elementary::log}, {"ln", Elementary::log},    {"sin", Elementary::sin},
        {"cos", Elementary::cos}, {"tanh", Elementary::tanh}};
      const auto found = known.find(name);
      return found == known.end() ? std::nullopt : std::optional(found->second);
    }

    template <typename Comparison>
    struct Compare
    {
      double operator()(const double a, const double b) const
      {
        return std::isunordered(a, b) ? not_a_number : Comparison()(a, b) ? 1. : 0.;
      }
    };
  } // namespace

  Expression::Expression(const mu::Parser &parser, const double *variables)
  {
    std::vector<Index> stack;
    for (const mu::SToken *token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    {
      if (token->Cmd == mu::cmIF || token->Cmd == mu::cmELSE)
        continue;
      Node node{*token, {stack.end() - n_arguments(*token), stack.end()}};
      stack.resize(stack.size() - node.arguments.size());
      node.axes = token->Cmd == mu::cmVAR ? 1U << (token->Val.ptr - variables) : 0;
      for (const Index argument : node.arguments)
        node.axes |= nodes[argument].axes;
      node.fills_row = (node.axes & 1U) != 0;
      for (const Index argument : node.arguments)
        nodes[argument].fills_row = node.fills_row;
      node.function = function_name(parser, *token);
      if (node.fills_row && node.axes != 1) // What is computed just once may as well be exact.
        node.in_bulk = token->Cmd == mu::cmPOW && nodes[node.arguments[0]].axes == 0
                         ? Elementary::power
                         : elementary_of(node.function);
      stack.push_back(length(nodes));
      nodes.push_back(std::move(node));
    }
    nodes.back().fills_row = true;
  }

  Expression::~Expression() = default;

  bool Expression::is_constant() const
  {
    return nodes.back().axes == 0;
  }

  void Expression::compute(const Index number, const Index size, Rows &rows) const
  {
    const Node &node = nodes[number];
    const auto argument = [&](const Index i) { return rows[node.arguments[i]].data(); };
    double *result = rows[number].data();
    const auto apply = [result, size](const auto &operation, const auto *...inputs)
    {
      vectorized(
        [&]
        {
          for (Index i = 0; i < size; ++i)
            result[i] = operation(inputs[i]...);
        });
    };
    const auto binary = [&](const auto &operation) { apply(operation, argument(0), argument(1)); };
    const mu::generic_callable_type &callee = node.token.Fun.cb;
    const auto call = [&](const auto... x) { return callee.call_fun<sizeof...(x)>(x...); };

    if (node.in_bulk && node.in_bulk != Elementary::power)
      return apply_in_bulk(*node.in_bulk, argument(0), result, size);
    if (node.in_bulk && std::isnormal(*argument(0)) && *argument(0) > 0)
      return apply_in_bulk(Elementary::power, argument(1), result, size, *argument(0));

    switch (node.token.Cmd)
    {
      case mu::cmLE:
        return binary(Compare<std::less_equal<>>());
      case mu::cmGE:
        return binary(Compare<std::greater_equal<>>());
      case mu::cmNEQ:
        return binary(Compare<std::not_equal_to<>>());
      case mu::cmEQ:
        return binary(Compare<std::equal_to<>>());
      case mu::cmLT:
        return binary(Compare<std::less<>>());
      case mu::cmGT:
        return binary(Compare<std::greater<>>());
      case mu::cmADD:
        return binary(std::plus<>());
      case mu::cmSUB:
        return binary(std::minus<>());
      case mu::cmMUL:
        return binary(std::multiplies<>());
      case mu::cmDIV:
        return binary(std::divides<>());
      case mu::cmPOW:
        if (nodes[node.arguments[1]].axes == 0 && *argument(1) == 2)
          return apply([](const double x) { return x * x; }, argument(0));
        return binary([](const double x, const double y)
                      { return std::isunordered(x, y) ? not_a_number : std::pow(x, y); });
      case mu::cmENDIF:
        return apply([](const double condition, const double yes, const double no)
                     { return std::isnan(condition) ? condition
                              : condition != 0      ? yes
                                                    : no; },
                     argument(0), argument(1), argument(2));
      default:
        break;
    }

    if (node.token.Fun.argc == 1)
      return apply(call, argument(0));
    if (node.token.Fun.argc == 2)
      return binary(call);
    if (node.token.Fun.argc == 3)
      return apply(call, argument(0), argument(1), argument(2));
    if (node.function == "min" || node.function == "max")
    {
      std::copy_n(argument(0), size, result);
      for (Index a = 1; a < length(node.arguments); ++a)
        apply([is_min = node.function == "min"](const double x, const double y)
              { return std::isunordered(x, y) ? not_a_number
                       : (y < x) == is_min    ? y
                                              : x; },
              result, argument(a));
      return;
    }
    std::vector<double> list(node.arguments.size());
    for (Index i = 0; i < size; ++i)
    {
      bool has_nan = false;
      for (Index a = 0; a < length(list); ++a)
        has_nan = std::isnan(list[a] = argument(a)[i]) || has_nan;
      result[i] =
        has_nan ? not_a_number : callee.call_multfun(list.data(), static_cast<int>(list.size()));
    }
  }

  void Expression::evaluate(const Coordinates &points, double *values) const
  {
    const Index3 shape = shape_of(points);
    Rows &rows = workspaces.own(nodes.size());
    for (Index n = 0; n < length(nodes); ++n)
      rows[n].resize(nodes[n].fills_row ? shape[0] : 1);
    for_each_index(with(shape, 0, 1),
                   [&](const Index3 &row)
                   {
                     const unsigned int changed = row[1] > 0 ? 2 : 6;
                     for (Index n = 0; n < length(nodes); ++n)
                     {
                       const Node &node = nodes[n];
                       if ((node.axes & changed) == 0 && row != Index3{})
                         continue;
                       const bool varies = (node.axes & 1U) != 0;
                       if (node.token.Cmd == mu::cmVAL)
                         rows[n][0] = node.token.Val.data2;
                       else if (node.token.Cmd != mu::cmVAR)
                         compute(n, varies ? shape[0] : 1, rows);
                       else if (varies)
                         rows[n] = points[0];
                       else
                         rows[n][0] = points[node.axes / 2][row[node.axes / 2]];
                       if (!varies)
                         std::fill(rows[n].begin() + 1, rows[n].end(), rows[n][0]);
                     }
                     values = std::copy(rows.back().begin(), rows.back().end(), values);
                   });
  }

  void Expression::evaluate_at(const std::vector<Position> &points, double *values) const
  {
    constexpr Index longest_row = 512;
    Rows &rows = workspaces.own(nodes.size());
    for (Index first = 0; first < length(points); first += longest_row)
    {
      const Index size = std::min(longest_row, length(points) - first);
      for (Index n = 0; n < length(nodes); ++n)
      {
        const Node &node = nodes[n];
        rows[n].resize(size);
        if (node.token.Cmd == mu::cmVAR)
          for (Index p = 0; p < size; ++p)
            rows[n][p] = points[first + p][node.axes / 2];
        else if (node.token.Cmd != mu::cmVAL)
          compute(n, node.axes == 0 ? 1 : size, rows);
        if (node.axes == 0)
          rows[n].assign(size, node.token.Cmd == mu::cmVAL ? node.token.Val.data2 : +rows[n][0]);
      }
      std::copy_n(rows.back().begin(), size, values + first);
    }
  }

  Term Expression::tree() const
  {
    static const std::map<mu::ECmdCode, std::string> operators = {
      {mu::cmLE, "<="}, {mu::cmGE, ">="}, {mu::cmNEQ, "!="}, {mu::cmEQ, "=="},
      {mu::cmLT, "<"},  {mu::cmGT, ">"},  {mu::cmADD, "+"},  {mu::cmSUB, "-"},
      {mu::cmMUL, "*"}, {mu::cmDIV, "/"}, {mu::cmPOW, "^"},  {mu::cmENDIF, "if"}};
    std::vector<Term> terms;
    for (const Node &node : nodes)
    {
      const mu::ECmdCode code = node.token.Cmd;
      Term term{code == mu::cmVAL    ? number_text(node.token.Val.data2)
                : code == mu::cmVAR  ? std::string(1, "xyz"[node.axes / 2])
                : code == mu::cmFUNC ? node.function
                                     : operators.at(code)};
      for (const Index argument : node.arguments)
        term.arguments.push_back(std::move(terms[argument]));
      terms.push_back(std::move(term));
    }
    return std::move(terms.back());
  }

  std::optional<int> Term::axis() const
  {
    return name.size() == 1 && name[0] >= 'x' && name[0] <= 'z' ? std::optional(name[0] - 'x')
                                                                : std::nullopt;
  }

  bool Term::is_constant() const
  {
    return !axis() &&
           std::all_of(arguments.begin(), arguments.end(), std::mem_fn(&Term::is_constant));
  }

  std::string Term::text() const
  {
    std::vector<std::string> parts;
    parts.reserve(arguments.size());
    for (const Term &argument : arguments)
      parts.push_back(argument.text());
    if (!parts.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0)
      return name + '(' + join(parts, ",") + ')';
    return '(' + (parts.size() == 2 ? join(parts, name) : name + join(parts, "")) + ')';
  }
} // namespace SchwarzMG::internal
