#pragma once

#include "discretization/sampling/sampler.h"
#include "input/syntax/expression.h"

#include <map>
#include <memory>

namespace SchwarzMG::internal
{
  using Constants = std::map<std::string, double>;

  /**
   * A formula in muParser's syntax, with the additions of dealii::FunctionParser. That class is not
   * used itself, because it reads "0,5" as 5 and prints its errors instead of throwing them.
   */
  class Formula : public GridFunction
  {
  public:
    /// Throws InvalidInput with the cause alone if the formula is not valid.
    Formula(const std::string &source, const Constants &constants,
            const std::vector<std::string> &variables, std::string name = "");

    /// Whether it uses none of its variables.
    bool is_constant() const { return expression->is_constant(); }

    /// The value with the first variable set to `argument`.
    double operator()(double argument = 0) const;

    void evaluate(const Coordinates &points, double *values) const override;

    void evaluate_at(const std::vector<Position> &points, double *values) const override
    {
      expression->evaluate_at(points, values);
    }
    bool has_points() const override { return true; }

    Term tree() const { return expression->tree(); }

    std::string name() const override { return label; }
    Origin origin() const override { return Origin::formula; }

  private:
    std::unique_ptr<const Expression> expression;
    std::string label;
  };

  /// A formula of x, y and z. One that joins parts with && and || may be of any length. Throws
  /// InvalidInput with the cause alone.
  Term parse_tree(const std::string &source, const Constants &constants);

  /// A finite number, or a formula for one. Throws InvalidInput with the cause alone.
  double evaluate_number(const std::string &expression, const Constants &constants);

  /// Reads "k=2*pi, a=k/3". Throws InvalidInput with the cause alone.
  Constants parse_constants(const std::string &list);
} // namespace SchwarzMG::internal
