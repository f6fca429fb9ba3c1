#pragma once

#include "discretization/points/placement.h"
#include "discretization/sampling/cell_points.h"

namespace SchwarzMG::internal
{
  enum class VectorKind
  {
    function,
    load ///< Its product with a function is the same in the unknowns and in the nodal values.
  };

  /// Quadrilaterals or hexahedra, and triangles or tetrahedra, on one list of points.
  struct PlotMesh
  {
    std::vector<double> points = {}; ///< Three numbers each.
    std::vector<std::int32_t> box_corners = {}, simplex_corners = {};
  };

  /// Functions at some points of one element at a time, much as in deal.II's FEValues.
  class ElementValues
  {
  public:
    enum class Points
    {
      quadrature, ///< Of a rule that suits the square of an error.
      plot        ///< The corners of the small cells that a plot shows.
    };

    virtual ~ElementValues() = default;

    /// Goes to an element, and sets `id` and `region`. For a quadrature it sets `weights`. For a
    /// plot it adds the element to `plot`, which the caller must have set.
    virtual void reinit(Index element) = 0;

    virtual std::vector<double> values(const Field<double> &field) = 0;
    virtual std::vector<double> sample(const Sampler &function) = 0;

    /// Those at the element's own nodes.
    virtual std::vector<double> nodal_values(const Field<double> &field) = 0;

    /// The points themselves.
    virtual std::vector<Position> positions() const = 0;

    ElementId id = {};
    Index region = 0;
    std::vector<double> weights;
    PlotMesh *plot = nullptr;
  };

  /**
   * One kind of element in a field of the finest level: the whole cells, or the pieces of cut
   * cells.
   *
   * A field is one array, in which each part has its own entries. What samples, integrates or shows
   * a field goes through the list of parts in BrickMesh, and so need not know their kinds. Only the
   * kernels of a solve do. PartTerms has the terms on the faces of each part.
   *
   * All is in the user's units. No function communicates, and each leaves the entries of the other
   * parts alone.
   */
  class FieldPart
  {
  public:
    virtual ~FieldPart() = default;

    /// Sets the entries to a function's values at the nodes.
    virtual void sample(const Sampler &function, Inset inset, Checks checks,
                        Field<double> &field) const = 0;

    /// These go from the values at the nodes to the unknowns, and back. In a cell both are the
    /// same.
    virtual void from_nodes(Field<double> &field) const = 0;
    virtual void to_nodes(Field<double> &field) const = 0;

    /// Multiplies by the mass matrix and a factor.
    virtual void multiply_by_mass(double factor, Field<double> &field) const = 0;

    virtual double integrate(const Field<double> &u) const = 0;
    virtual double volume() const = 0;

    /// Calls `visit(first entry, count, region)` for the entries in which the function 1 has ones.
    /// Their sum in a load is its total.
    using RunVisitor = std::function<void(Index, Index, Index)>;
    virtual void for_each_run(const RunVisitor &visit) const = 0;

    /// Sets `slopes`, which must be 0, to the derivative inside each element.
    virtual void differentiate(const Field<double> &u, int d, Field<double> &slopes) const = 0;

    /// Fills the rows of the points that lie in this part. Either table may have no columns.
    virtual void evaluate(const Field<double> &u, const Placement &placement,
                          const PointTable<double> &values,
                          const PointTable<double> &gradients) const = 0;

    /// The transpose of that: it adds the strength of each source, over `unit`, times the basis.
    virtual void deposit(const Points &sources, const Placement &placement, double unit,
                         Field<double> &b) const = 0;

    virtual Index n_elements() const = 0;
    virtual ElementId element(Index number) const = 0;

    /// Where the values at the nodes of an element lie in a field.
    virtual std::vector<Index> entries(const ElementId &element) const = 0;

    /// The nodes of an element, with the weights that integrate a function of the space.
    virtual PointRule node_rule(const ElementId &element) const = 0;

    /// One object serves one thread.
    virtual std::unique_ptr<ElementValues> element_values(ElementValues::Points points) const = 0;
  };

  struct BrickMesh;
  std::unique_ptr<const FieldPart> make_whole_cells(const BrickMesh &mesh);
  std::unique_ptr<const FieldPart> make_pieces(const BrickMesh &mesh);
} // namespace SchwarzMG::internal
