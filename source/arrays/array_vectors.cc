#include "arrays/array_vectors.h"

#include "arrays/array_function.h"
#include "arrays/solid_nodes.h"
#include "base/text.h"
#include "discretization/operator/coefficients.h"
#include "discretization/pieces/piece_values.h"
#include "discretization/sampling/nodal_values.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Calls `visit(offset in a field, offset in the array)` for each node.
    template <typename Visitor>
    void for_each_pair(const Layout &layout, const Extents &strides, const Visitor &visit)
    {
      for_each_index_in_parallel(
        with(layout.n_nodes, 0, 1), layout.row,
        [&, size = layout.n_nodes[0], stride = strides[0]](const Index3 &row)
        {
          const Index in_field = layout.offset(row);
          const Index in_array = row[1] * strides[1] + row[2] * strides[2];
          if (stride == 1)
            for (Index i = 0; i < size; ++i)
              visit(in_field + i, in_array + i);
          else
            for (Index i = 0; i < size; ++i)
              visit(in_field + i, in_array + i * stride);
        });
    }

    void check_array(const BrickMesh &mesh, const InputArray &array, const Role role,
                     const std::string &name)
    {
      const Layout &layout = mesh.layout;
      mesh.communicator().collectively(
        [&]
        {
          if (product(layout.n_nodes) > 0 &&
              (array.shape != layout.n_nodes || array.data == nullptr))
            throw InvalidInput(
              text(name, " has ",
                   array.data == nullptr ? "no values" : values_text(array.shape, mesh.grid.dim),
                   ", but the brick has ", extents_text(layout.n_nodes, mesh.grid.dim), " nodes."));
          const Index carried = array.pieces == nullptr ? 0 : array.n_piece_values;
          if (carried == layout.piece_values.size())
            return;
          if (array.pieces != nullptr)
            throw InvalidInput(text(
              name, " carries ", carried, " values on pieces of cut cells, but this solver has ",
              layout.piece_values.size(), ". It belongs to another mesh, degree or shape."));
          if (role != Role::function)
            throw InvalidInput(name +
                               " is a plain array, whose values on the pieces of cut cells are "
                               "lost. Pass one that carries them, as the solver returns it.");
        });
    }

    VectorKind kind_of(const Role role)
    {
      return role == Role::load ? VectorKind::load : VectorKind::function;
    }

    /// Sets the pieces of a field that has only the values of the cells.
    void from_cell_polynomials(const BrickMesh &mesh, Field<double> &field)
    {
      const FieldPart &pieces = mesh.piece_part();
      const auto borrowed = SharedField<double>(SharedField<double>(), &field);
      const Sampler nodal =
        nodal_sampler(mesh, borrowed, 1, {0., "", mesh.grid.dim, Admissible::finite})
          .with_piece_values(nullptr);
      pieces.sample(nodal, Inset::data, Checks::none, field);
      pieces.from_nodes(field);
    }
  } // namespace

  Reader array_reader(const BrickMesh &mesh, const InputArray &given, const Role role,
                      const std::string &name)
  {
    check_array(mesh, given, role, name);
    const auto continued = std::make_shared<const std::optional<std::vector<double>>>(
      role == Role::function
        ? continued_into_solids(mesh, given.pieces == nullptr ? &given : nullptr, name,
                                Admissible::finite)
        : std::nullopt);
    return [given, continued, role, &mesh](const double factor, Field<double> &field)
    {
      const InputArray array = *continued ? InputArray((*continued)->data(), given.shape) : given;
      for_each_pair(mesh.layout, array.strides,
                    [factor, from = array.data, to = field.data()](const Index i, const Index j)
                    { to[i] = factor * from[j]; });
      if (array.pieces == nullptr)
        return from_cell_polynomials(mesh, field);
      import_pieces(mesh.domain.pieces(), kind_of(role), array.pieces, factor,
                    field.data() + mesh.piece_offset(0));
    };
  }

  void check_apart(const std::vector<OutputArray> &result, const OutputArray &p,
                   const std::vector<InputArray> &velocity)
  {
    for (Index d = 0; d < length(result) && product(p.shape) > 0; ++d)
      for (Index e = 0; e < length(result); ++e)
        if (p.data == result[d].data || p.data == velocity[d].data ||
            (d != e && (result[d].data == result[e].data || result[d].data == velocity[e].data)))
          throw InvalidInput("p and each component of the result need an array of their own. Only "
                             "the same component of the velocity may be in it.",
                             Argument::velocity);
  }

  Writer array_writer(const BrickMesh &mesh, const OutputArray &array, const Role role,
                      const std::string &name)
  {
    check_array(mesh, array, role, name);
    return [array, role, &mesh](const Field<double> &field, const double factor)
    {
      for_each_pair(mesh.layout, array.strides,
                    [factor, from = field.data(), to = array.data](const Index i, const Index j)
                    { to[j] = factor * from[i]; });
      const PieceMesh &pieces = mesh.domain.pieces();
      const double *modes = field.data() + mesh.piece_offset(0);
      if (array.pieces != nullptr)
        export_pieces(pieces, kind_of(role), modes, factor, array.pieces);
      const Index3 &n = mesh.layout.nodes_per_cell;
      if (role != Role::load)
        show_pieces(pieces, mesh.nodes, modes,
                    [&](const Index3 &cell, const double *values)
                    {
                      for_each_index(n,
                                     [&](const Index3 &i)
                                     {
                                       array(cell[0] * n[0] + i[0], cell[1] * n[1] + i[1],
                                             cell[2] * n[2] + i[2]) = factor * *values++;
                                     });
                    });
    };
  }
} // namespace SchwarzMG::internal
