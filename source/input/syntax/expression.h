#pragma once

#include "base/threads.h"
#include "mesh/grid.h"

#include <optional>
#include <string_view>

namespace mu
{
  class Parser;
} // namespace mu

namespace SchwarzMG::internal
{
  /// A formula as a plain tree.
  struct Term
  {
    /// An operator such as "<" or "&", a function such as "if", or without arguments a number or a
    /// variable.
    std::string name;
    std::vector<Term> arguments = {};

    bool is_constant() const;

    /// That of a variable.
    std::optional<int> axis() const;

    /// Whether it is one of these operators or functions.
    bool is_one_of(std::initializer_list<std::string_view> names) const
    {
      return !arguments.empty() && std::count(names.begin(), names.end(), name) > 0;
    }

    bool operator==(const Term &other) const
    {
      return name == other.name && arguments == other.arguments;
    }

    /// As a formula.
    std::string text() const;
  };

  /**
   * A formula that muParser has parsed, as a tree that is evaluated a row of points at a time. What
   * does not depend on x is computed once per row, and what depends on x alone once for all rows.
   *
   * A NaN passes through comparisons and conditions, unless it is in a branch that is not taken.
   */
  class Expression
  {
  public:
    /// `variables` are those that the parser reads as x, y and z. The optimizer must be off.
    Expression(const mu::Parser &parser, const double *variables);
    ~Expression();
    Expression(const Expression &) = delete;
    Expression &operator=(const Expression &) = delete;

    bool is_constant() const;

    /// Fills values[z][y][x].
    void evaluate(const Coordinates &points, double *values) const;
    void evaluate_at(const std::vector<Position> &points, double *values) const;

    Term tree() const;

  private:
    struct Node;

    using Rows = std::vector<std::vector<double>>; ///< [node]

    void compute(Index number, Index size, Rows &rows) const;

    std::vector<Node> nodes; ///< Each after its arguments.
    PerThread<Rows> workspaces;
  };
} // namespace SchwarzMG::internal
