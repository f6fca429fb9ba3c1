#include "input/syntax/formula.h"

#include "base/strings.h"
#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <boost/algorithm/string/replace.hpp>
#include <muParser.h>

#include <charconv>
#include <cmath>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *comma_hint = "A decimal comma is not allowed: write 0.5, not 0,5.";

    void define_functions(mu::Parser &parser)
    {
      // Any number but 0 is true. A NaN is passed on, unless the other operand decides.
      parser.DefineFun(
        "if",
        +[](const double condition, const double yes, const double no) {
          return std::isnan(condition) ? condition : condition != 0 ? yes : no;
        });
      parser.DefineOprt(
        "|",
        +[](const double a, const double b)
        { return std::abs(a) > 0 || std::abs(b) > 0 ? 1. : std::abs(a + b); },
        1);
      parser.DefineOprt(
        "&",
        +[](const double a, const double b) {
          return a == 0 || b == 0 ? 0. : std::isunordered(a, b) ? a + b : 1.;
        },
        2);
      parser.DefineInfixOprt(
        "!", +[](const double x) { return std::isnan(x) ? x
                                          : x == 0      ? 1.
                                                        : 0.; });
      parser.DefineFun(
        "sign", +[](const double x) { return x > 0   ? 1.
                                             : x < 0 ? -1.
                                                     : std::abs(x); });

      // muParser's own lose digits.
      parser.DefineFun(
        "asinh", +[](const double x) { return std::asinh(x); });
      parser.DefineFun(
        "acosh", +[](const double x) { return std::acosh(x); });
      parser.DefineFun(
        "atanh", +[](const double x) { return std::atanh(x); });
      parser.DefineFun(
        "log2", +[](const double x) { return std::log2(x); });

      parser.DefineFun(
        "int", +[](const double x) { return std::round(x); });
      parser.DefineFun(
        "ceil", +[](const double x) { return std::ceil(x); });
      parser.DefineFun(
        "floor", +[](const double x) { return std::floor(x); });
      parser.DefineFun(
        "cot", +[](const double x) { return 1 / std::tan(x); });
      parser.DefineFun(
        "csc", +[](const double x) { return 1 / std::sin(x); });
      parser.DefineFun(
        "sec", +[](const double x) { return 1 / std::cos(x); });
      parser.DefineFun(
        "log", +[](const double x) { return std::log(x); });
      parser.DefineFun(
        "erf", +[](const double x) { return std::erf(x); });
      parser.DefineFun(
        "erfc", +[](const double x) { return std::erfc(x); });
      parser.DefineFun(
        "pow", +[](const double x, const double y)
               { return std::isunordered(x, y) ? x + y : std::pow(x, y); });
      parser.DefineFun(
        "mod", +[](const double x, const double y) { return x - y * std::floor(x / y); });
    }

    /// Turns each run of superscripts into one exponent.
    std::string with_plain_exponents(const std::string &expression)
    {
      static const std::vector<std::pair<std::string, char>> superscripts = {
        {"\u2070", '0'}, {"\u00B9", '1'}, {"\u00B2", '2'}, {"\u00B3", '3'},
        {"\u2074", '4'}, {"\u2075", '5'}, {"\u2076", '6'}, {"\u2077", '7'},
        {"\u2078", '8'}, {"\u2079", '9'}, {"\u207B", '-'}};
      std::string result;
      bool in_exponent = false;
      for (std::size_t i = 0; i < expression.size();)
      {
        const auto found =
          std::find_if(superscripts.begin(), superscripts.end(),
                       [&](const auto &entry)
                       { return expression.compare(i, entry.first.size(), entry.first) == 0; });
        const bool is_raised = found != superscripts.end();
        if (std::exchange(in_exponent, is_raised) != is_raised)
          result += is_raised ? "^(" : ")";
        result += is_raised ? found->second : expression[i];
        i += is_raised ? found->first.size() : 1;
      }
      return in_exponent ? result + ')' : result;
    }

    /// "a < x < b" would compare the truth of "a < x" with b.
    void refuse_chained_comparison(const std::string &expression)
    {
      std::vector<bool> has_compared = {false}; // Per depth of parentheses.
      for (std::size_t i = 0; i < expression.size(); ++i)
      {
        const char letter = expression[i];
        if (letter == '(')
          has_compared.push_back(false);
        else if (letter == ')' && has_compared.size() > 1)
          has_compared.pop_back();
        else if (std::string("&|?:,").find(letter) != std::string::npos)
          has_compared.back() = false;
        else if (std::string("<>=").find(letter) != std::string::npos ||
                 expression.compare(i, 2, "!=") == 0)
        {
          if (has_compared.back())
            throw InvalidInput(
              R"(Comparisons cannot be chained. Write "a < x && x < b" for "a < x < b".)");
          has_compared.back() = true;
          i += expression[i + 1] == '=' ? 1 : 0;
        }
      }
    }

    /// Rewrites other common notations in muParser's, and refuses an assignment.
    std::string normalize(std::string expression)
    {
      static const std::vector<std::pair<std::string, std::string>> notations = {
        {"**", "^"},      {"&&", "&"},     {"||", "|"},     {"\t", " "},
        {"\u03C0", "pi"}, {"\u00D7", "*"}, {"\u00B7", "*"}, {"\u2013", "-"}};
      expression = with_plain_exponents(expression);
      for (const auto &[from, to] : notations)
        boost::replace_all(expression, from, to);

      std::string result;
      for (std::size_t i = 0; i < expression.size(); ++i)
      {
        const char letter = expression[i];
        if (letter == '=' && expression[i + 1] != '=' &&
            (i == 0 || std::string("=<>!").find(expression[i - 1]) == std::string::npos))
          throw InvalidInput(
            "A formula has no \"=\". Write only its right-hand side, and compare with \"==\".");
        if (letter == '(')
          result.erase(result.find_last_not_of(' ') + 1); // muParser refuses "sin (x)".
        result += letter;
      }
      refuse_chained_comparison(result);
      return result;
    }

    std::string explain(const mu::ParserError &error, const mu::Parser &parser)
    {
      const std::string token = trim(error.GetToken());
      if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !token.empty() &&
          std::isalpha(static_cast<unsigned char>(token[0])) != 0)
      {
        std::vector<std::string> names;
        const auto collect = [&](const auto &map)
        {
          for (const auto &entry : map)
            names.push_back(entry.first);
        };
        collect(parser.GetVar());
        collect(parser.GetConst());
        collect(parser.GetFunDef());
        return text("The name ", quote(token), " is not known here. The nearest is \"",
                    nearest(token, names), "\"; others can be defined in Problem/Constants.");
      }
      if (error.GetCode() == mu::ecEXPRESSION_TOO_LONG)
        return text("It is longer than ", mu::MaxLenExpression,
                    " characters. Only a Shape or a Where whose parts are "
                    "joined by && and || may be. Use a file.");
      std::string message = error.GetMsg().substr(0, 200);
      if (!message.empty() && message.back() != '.')
        message += '.';
      if (error.GetCode() == mu::ecTOO_MANY_PARAMS || error.GetCode() == mu::ecUNEXPECTED_ARG ||
          error.GetCode() == mu::ecUNEXPECTED_ARG_SEP)
        return message + " " + comma_hint;
      if (error.GetCode() == mu::ecUNEXPECTED_VAR || error.GetCode() == mu::ecUNEXPECTED_VAL ||
          error.GetCode() == mu::ecUNEXPECTED_FUN)
        return message + " Write \"*\" between factors, and \",\" between the entries of a list.";
      return message;
    }

    /// Whether the parenthesis at `first` closes at the end.
    bool is_one_group(const std::string &expression, const std::size_t first)
    {
      Index depth = 0;
      std::size_t end = first;
      do
        depth += expression[end] == '(' ? 1 : expression[end] == ')' ? -1 : 0;
      while (++end < expression.size() && depth > 0);
      return expression[first] == '(' && depth == 0 && end == expression.size();
    }

    /// What is too long for muParser is taken apart at its outermost operator.
    Term tree_in_parts(const std::string &plain, const Constants &constants, const int depth)
    {
      constexpr int deepest = 100;
      const auto part = [&](const std::string &source)
      { return tree_in_parts(trim(source), constants, depth + 1); };
      if (length(plain) >= mu::MaxLenExpression && depth < deepest && split(plain, '?').size() == 1)
      {
        for (const char operation : {'|', '&'})
          if (const std::vector<std::string> parts = split(plain, operation); parts.size() > 1)
          {
            const std::string name(1, operation),
              first = join({parts.begin(), parts.begin() + length(parts) / 2}, name);
            Term both{name};
            both.arguments.push_back(part(first));
            both.arguments.push_back(part(plain.substr(first.size() + 1)));
            return both;
          }
        if (is_one_group(plain, 0))
          return part(plain.substr(1, plain.size() - 2));
        if (plain[0] == '!' && is_one_group(plain, 1))
          return {"!", {part(plain.substr(1))}};
      }
      return Formula(plain, constants, {"x", "y", "z"}).tree();
    }
  } // namespace

  Formula::Formula(const std::string &source, const Constants &constants,
                   const std::vector<std::string> &variables, std::string name)
    : label(std::move(name))
  {
    if (trim(source).empty())
      throw InvalidInput("A number or a formula is missing.");
    mu::Parser mu;
    std::array<double, 3> arguments = {};
    try
    {
      mu.ClearConst();
      for (const char *pi : {"pi", "Pi", "PI"})
        mu.DefineConst(pi, M_PI);
      for (const auto &[constant_name, value] : constants)
        mu.DefineConst(constant_name, value);
      for (std::size_t i = 0; i < variables.size(); ++i)
        mu.DefineVar(variables[i], &arguments.at(i));
      define_functions(mu);

      // The optimizer turns a * (x - b) into a * x - a * b, which loses digits.
      mu.EnableOptimizer(false);
      mu.SetExpr(normalize(source));
      mu.Eval();
      if (mu.GetNumResults() != 1)
        throw InvalidInput(
          text("One value is needed, but a comma makes this a list. ", comma_hint));
      expression = std::make_unique<const Expression>(mu, arguments.data());
    }
    catch (const mu::ParserError &error)
    {
      throw InvalidInput(explain(error, mu));
    }
  }

  double Formula::operator()(const double argument) const
  {
    double value = 0;
    evaluate({{{argument}, {0.}, {0.}}}, &value);
    return value;
  }

  void Formula::evaluate(const Coordinates &points, double *values) const
  {
    expression->evaluate(points, values);
  }

  Term parse_tree(const std::string &source, const Constants &constants)
  {
    return tree_in_parts(trim(normalize(source)), constants, 0);
  }

  double evaluate_number(const std::string &expression, const Constants &constants)
  {
    const std::string plain = trim(expression);
    double value = 0;
    const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (error != std::errc() || end != plain.data() + plain.size())
      value = Formula(plain, constants, {})();
    if (!std::isfinite(value))
      throw InvalidInput(text(quote(plain), " gives ", std::isnan(value) ? "NaN" : "Inf",
                              ". A finite number is needed."));
    return value;
  }

  Constants parse_constants(const std::string &list)
  {
    Constants constants;
    for (const std::string &definition : split(boost::replace_all_copy(list, ";", ","), ','))
    {
      const std::size_t equals = definition.find('=');
      const std::string name = trim(definition.substr(0, equals));
      const bool is_identifier =
        !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
        std::all_of(name.begin(), name.end(),
                    [](const unsigned char letter)
                    { return std::isalnum(letter) != 0 || letter == '_'; });
      if (equals == std::string::npos || !is_identifier)
        throw InvalidInput(
          text(quote(trim(definition)), " is not of the form name=value. ", comma_hint));
      if (name == "x" || name == "y" || name == "z" || name == "s" || constants.count(name) > 0)
        throw InvalidInput(text("The name \"", name, "\" is taken. Choose another."));
      const double value = evaluate_number(definition.substr(equals + 1), constants);
      constants[name] = value;
    }
    return constants;
  }
} // namespace SchwarzMG::internal
