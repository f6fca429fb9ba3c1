#pragma once

#include "cut/quadrature/signs.h"

#include <map>
#include <optional>
#include <vector>

namespace SchwarzMG::internal
{
  /// A condition on the signs of numbered level sets. The default never holds.
  class Logic
  {
  public:
    enum class Operation
    {
      never,
      always,
      negative, ///< Of the level set `first`.
      opposite,
      both,
      either
    };

    struct Node
    {
      Operation operation;
      Index first = 0, second = 0; ///< Earlier nodes.

      bool operator==(const Node &other) const
      {
        return operation == other.operation && first == other.first && second == other.second;
      }
    };

    /// The last node is the whole condition.
    explicit Logic(std::vector<Node> nodes) : list(std::move(nodes)) {}

    Logic() : Logic(constant(false)) {}

    static Logic constant(const bool value)
    {
      return Logic({Node{value ? Operation::always : Operation::never}});
    }
    static Logic negative(const Index level_set)
    {
      return Logic({Node{Operation::negative, level_set}});
    }

    /// That one of the first level sets is negative. Its tree is shallow, however many they are.
    static Logic any_negative(Index n_level_sets);

    friend Logic operator!(Logic a);
    friend Logic operator&(Logic a, const Logic &b);
    friend Logic operator|(Logic a, const Logic &b);

    const std::vector<Node> &nodes() const { return list; }

    /// Whether they are written alike.
    bool operator==(const Logic &other) const { return list == other.list; }

    /// For each level set that it mentions: 1 if it can only gain from a negative sign there, -1 if
    /// it can only lose, and else 0.
    std::map<Index, int> polarities() const;

    /// Whether each node has earlier ones as its operands, which no other node has.
    bool is_tree_over(Index n_level_sets) const;

    /// The conditions that it joins, as far as it is a chain of one `operation`, both or either.
    /// A negation is passed on to the operands.
    std::vector<Logic> operands(Operation operation) const;

    /// Its value, if that depends on no level set.
    std::optional<bool> value() const
    {
      const Operation last = list.back().operation;
      return last > Operation::always ? std::nullopt : std::optional(last == Operation::always);
    }

    template <typename IsNegative>
    bool holds(const IsNegative &is_negative) const
    {
      return holds_at(length(list) - 1, is_negative);
    }

    /// What is left of it if some signs are known. `is_negative(level set)` gives an optional.
    template <typename IsNegative>
    Logic given(const IsNegative &is_negative) const
    {
      std::vector<Node> rest;
      const std::optional<bool> known = reduce(length(list) - 1, is_negative, rest);
      return known ? constant(*known) : Logic(std::move(rest));
    }

    /**
     * Adds to `deciding` those of the `unknown` level sets that would be left of it, if the others
     * had these signs. Returns its value if none would be.
     */
    std::optional<bool> find_deciding(const Signs &unknown, const Signs &signs,
                                      Signs &deciding) const;

    /// Calls `visit` with a reference to the number of each level set that it mentions.
    template <typename Visitor>
    void for_each_level_set(const Visitor &visit)
    {
      for (Node &node : list)
        if (node.operation == Operation::negative)
          visit(node.first);
    }

  private:
    template <typename IsNegative>
    bool holds_at(const Index n, const IsNegative &is_negative) const
    {
      const Node &node = list[n];
      switch (node.operation)
      {
        case Operation::negative:
          return is_negative(node.first);
        case Operation::opposite:
          return !holds_at(node.first, is_negative);
        case Operation::both:
          return holds_at(node.first, is_negative) && holds_at(node.second, is_negative);
        case Operation::either:
          return holds_at(node.first, is_negative) || holds_at(node.second, is_negative);
        default:
          return node.operation == Operation::always;
      }
    }

    /// Returns the value of a node, or else appends what is left of it to `rest`.
    template <typename IsNegative>
    std::optional<bool> reduce(const Index n, const IsNegative &is_negative,
                               std::vector<Node> &rest) const
    {
      const Node &node = list[n];
      if (node.operation <= Operation::always)
        return node.operation == Operation::always;
      const Index start = length(rest);
      const std::optional<bool> a = node.operation == Operation::negative
                                      ? is_negative(node.first)
                                      : reduce(node.first, is_negative, rest);
      const Index first = length(rest) - 1;
      if (node.operation <= Operation::opposite)
      {
        if (a)
          return *a == (node.operation == Operation::negative);
        rest.push_back(
          {node.operation, node.operation == Operation::negative ? node.first : first});
        return std::nullopt;
      }

      const bool decisive = node.operation == Operation::either;
      const std::optional<bool> b = a == decisive ? a : reduce(node.second, is_negative, rest);
      if (b == decisive)
        rest.resize(start, node);
      else if (!a && !b)
        rest.push_back({node.operation, first, length(rest) - 1});
      return a || b == decisive ? b : std::nullopt;
    }

    /// The condition that ends in a node.
    Logic part(Index last) const;

    void join(Operation operation, const Logic &other);

    std::vector<Node> list;
  };
} // namespace SchwarzMG::internal
