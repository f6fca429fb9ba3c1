#include "cut/shapes/logic.h"

namespace SchwarzMG::internal
{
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
