#include "cut/shapes/logic.h"

#include <boost/container/small_vector.hpp>

namespace SchwarzMG::internal
{
  Logic Logic::any_negative(const Index n_level_sets)
  {
    if (n_level_sets == 0)
      return {};
    std::vector<Node> nodes;
    nodes.reserve(2 * n_level_sets - 1);
    for (Index i = 0; i < n_level_sets; ++i)
      nodes.push_back({Operation::negative, i});
    for (Index i = 0; i + 1 < length(nodes); i += 2)
      nodes.push_back({Operation::either, i, i + 1});
    return Logic(std::move(nodes));
  }

  Logic operator!(Logic a)
  {
    a.list.push_back({Logic::Operation::opposite, length(a.list) - 1});
    return a;
  }

  Logic operator&(Logic a, const Logic &b)
  {
    a.join(Logic::Operation::both, b);
    return a;
  }

  Logic operator|(Logic a, const Logic &b)
  {
    a.join(Logic::Operation::either, b);
    return a;
  }

  std::map<Index, int> Logic::polarities() const
  {
    std::map<Index, int> result;
    std::vector<int> signs(list.size(), 1);
    for (Index n = length(list) - 1; n >= 0; --n)
    {
      const auto [operation, first, second] = list[n];
      if (operation == Operation::negative &&
          result.emplace(first, signs[n]).first->second != signs[n])
        result[first] = 0;
      if (operation >= Operation::opposite)
        signs[first] = operation == Operation::opposite ? -signs[n] : signs[n];
      if (operation >= Operation::both)
        signs[second] = signs[n];
    }
    return result;
  }

  std::optional<bool> Logic::find_deciding(const Signs &unknown, const Signs &signs,
                                           Signs &deciding) const
  {
    // In this order, `both` is the least of two values and `either` the largest.
    enum Truth : char
    {
      no,
      open,
      yes
    };
    boost::container::small_vector<Truth, 128> values(list.size());
    for (Index n = 0; n < length(list); ++n)
    {
      const auto [operation, first, second] = list[n];
      values[n] = operation == Operation::negative   ? (unknown[first] ? open
                                                        : signs[first] ? yes
                                                                       : no)
                  : operation == Operation::either   ? std::max(values[first], values[second])
                  : operation == Operation::both     ? std::min(values[first], values[second])
                  : operation == Operation::opposite ? static_cast<Truth>(yes - values[first])
                  : operation == Operation::always   ? yes
                                                     : no;
    }
    if (values.back() != open)
      return values.back() == yes;

    // What stands below a node with a value does not count.
    for (Index n = length(list) - 1; n >= 0; --n)
    {
      const auto [operation, first, second] = list[n];
      if (operation == Operation::negative && values[n] == open)
        deciding.set(first);
      if (operation >= Operation::opposite && values[n] != open)
        values[first] = no;
      if (operation >= Operation::both && values[n] != open)
        values[second] = no;
    }
    return std::nullopt;
  }

  bool Logic::is_tree_over(const Index n_level_sets) const
  {
    std::vector<bool> is_used(list.size());
    for (Index n = 0; n < length(list); ++n)
    {
      const auto use = [&](const Index operand)
      {
        const bool is_free = operand < n && !is_used[operand];
        is_used[std::min(operand, n)] = true;
        return is_free;
      };
      const auto [operation, first, second] = list[n];
      if ((operation == Operation::negative && first >= n_level_sets) ||
          (operation >= Operation::opposite && !use(first)) ||
          (operation >= Operation::both && !use(second)))
        return false;
    }
    return true;
  }

  Logic Logic::part(const Index last) const
  {
    std::vector<Node> nodes;
    const std::optional<bool> known = reduce(
      last, [](Index) { return std::optional<bool>(); }, nodes);
    return known ? constant(*known) : Logic(std::move(nodes));
  }

  std::vector<Logic> Logic::operands(const Operation operation) const
  {
    std::vector<Logic> result;
    std::vector<std::pair<Index, bool>> pending = {{length(list) - 1, false}};
    while (!pending.empty())
    {
      const auto [n, is_negated] = pending.back();
      pending.pop_back();
      const Node &node = list[n];
      if (node.operation == Operation::opposite)
        pending.emplace_back(node.first, !is_negated);
      else if (node.operation >= Operation::both && (node.operation == operation) != is_negated)
        pending.insert(pending.end(), {{node.second, is_negated}, {node.first, is_negated}});
      else
        result.push_back(is_negated ? !part(n) : part(n));
    }
    return result;
  }

  void Logic::join(const Operation operation, const Logic &other)
  {
    const Index shift = length(list);
    for (const Node &node : other.list)
      list.push_back(node.operation > Operation::negative
                       ? Node{node.operation, node.first + shift, node.second + shift}
                       : node);
    list.push_back({operation, shift - 1, length(list) - 1});
  }
} // namespace SchwarzMG::internal
