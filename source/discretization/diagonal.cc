#include "discretization/diagonal.h"

namespace SchwarzMG::internal
{
  Diagonal::Diagonal(const LaplaceOperator<double> &matrix) : matrix(matrix)
  {
    const Space &space = matrix.space;
    for (int d = 0; d < 3; ++d)
    {
      diffusion[d].resize(space.layout.n_nodes[d]);
      robin[d].resize(space.layout.n_nodes[d]);
      for (Index i = 0; i < space.layout.n_nodes[d] && d < space.dim; ++i)
      {
        const Axis &axis = space.axes[d];
        const Index node = space.first_node(d) + i;
        TermScales with_nu;
        TermScales without_nu{0, {0, 0}};
        for (int side = 0; side < 2; ++side)
          if (axis.is_wall(node / space.reference.n + side) &&
              axis.walls[side].type == WallType::robin)
            std::swap(with_nu.faces[side], without_nu.faces[side]);
        diffusion[d][i] = axis.stiffness(node, node, with_nu) / axis.mass(node);
        robin[d][i] = axis.stiffness(node, node, without_nu) / axis.mass(node);
      }
    }
  }

  Field<double> Diagonal::inverse(const double factor) const
  {
    Field<double> result(matrix.space.layout.size);
    for_each_entry([&](const Index i, const double entry) { result[i] = factor / entry; });
    return result;
  }
} // namespace SchwarzMG::internal
