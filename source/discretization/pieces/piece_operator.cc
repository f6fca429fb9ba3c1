#include "discretization/pieces/piece_operator.h"

#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The lines of nodes that end on one face of a whole cell. A size of 0 stands for any.
    template <Index size>
    class FaceLines
    {
    public:
      FaceLines(const Space &space, const int face)
        : n(space.reference.n), stride(space.layout.stride(face / 2))
      {
        for (Index i = 0; i < count(); ++i)
        {
          values[i] = space.reference.value(face % 2, i);
          slopes[i] = space.reference.slope(face % 2, i);
        }
      }

      /// The value and the slope on the face of a line less a `level`.
      template <typename Number>
      std::pair<double, double> read(const Number *line, const double level) const
      {
        double value = 0, slope = 0;
        for (Index i = 0; i < count(); ++i)
        {
          value += values[i] * (line[i * stride] - level);
          slope += slopes[i] * (line[i * stride] - level);
        }
        return {value, slope};
      }

      /// The transpose of that.
      template <typename Number>
      void add(Number *line, const double of_value, const double of_slope) const
      {
        for (Index i = 0; i < count(); ++i)
          line[i * stride] += static_cast<Number>(of_value * values[i] + of_slope * slopes[i]);
      }

    private:
      Index count() const { return size > 0 ? size : n; }

      Index n, stride;
      std::array<double, (size > 0 ? size : max_degree + 1)> values, slopes;
    };

    /// The loops over the short lines of the usual degrees take half the time if they are unrolled.
    template <Index size = 5, typename Visitor>
    void with_face_lines(const Space &space, const int face, const Visitor &visit)
    {
      if constexpr (size < 2)
        visit(FaceLines<0>(space, face));
      else if (space.reference.n == size)
        visit(FaceLines<size>(space, face));
      else
        with_face_lines<size - 1>(space, face, visit);
    }
  } // namespace

  PieceOperator::PieceOperator(const Space &space, std::shared_ptr<const PieceMatrix> its_matrix)
    : space(space), matrix(std::move(its_matrix)),
      modes(length(space.pieces().pieces), matrix->n_modes), rows(modes)
  {
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      masses.push_back(space.piece_mass(piece));
  }

  template <typename Number>
  void PieceOperator::read_modes(const Field<Number> &u)
  {
    const Number *next = u.data() + space.layout.piece_values.begin;
    for (Index piece = 0; piece < length(masses); ++piece, next += modes.n_columns())
      std::copy_n(next, modes.n_columns(), modes[piece]);
    update_ghosts();
  }

  template <typename Number>
  void PieceOperator::write_modes(Field<Number> &u) const
  {
    Number *next = u.data() + space.layout.piece_values.begin;
    for (Index piece = 0; piece < length(masses); ++piece)
      next = std::copy_n(modes[piece], modes.n_columns(), next);
  }

  template <typename Number>
  void PieceOperator::read_whole(const Field<Number> &u)
  {
    rows.reinit(modes.n_rows(), modes.n_columns());
    space.pieces().for_each_coupling(
      cost_of_block(),
      [&](const Index c)
      {
        std::vector<double> &loads = on_faces.own();
        const std::vector<PieceMatrix::FaceNode> &nodes = matrix->face_nodes[c];
        loads.resize(nodes.size());
        prefetch_lines(c + 1, &u);
        with_face_lines(space, space.pieces().couplings[c].face,
                        [&, result = loads.data(), field = u.data()](const auto lines)
                        {
                          for (Index q = 0; q < length(nodes); ++q)
                          {
                            const auto [value, slope] = lines.read(field + nodes[q].line, 0);
                            result[q] = nodes[q].slope_load * slope - nodes[q].value_load * value;
                          }
                        });
        matrix->add_face_loads<Number>(c, loads.data(), rows[space.pieces().couplings[c].piece]);
      });
    space.pieces().halo.export_sums(rows[0], rows.stride());
  }

  template <typename Number>
  void PieceOperator::prefetch_lines(const Index c, const Field<Number> *field) const
  {
    if (field == nullptr || c >= length(matrix->face_nodes))
      return;
    const Layout &layout = space.layout;
    const Number *first = field->data() + matrix->face_nodes[c][0].line;
    for (Index k = 0; k < layout.nodes_per_cell[2]; ++k)
      for (Index j = 0; j < layout.nodes_per_cell[1]; ++j)
        __builtin_prefetch(first + k * layout.plane + j * layout.row +
                           layout.nodes_per_cell[0] / 2);
  }

  template <typename Number, typename Visitor>
  double PieceOperator::for_each_coupling(Field<Number> *out, const double sign,
                                          const Field<Number> *u, const Visitor &visit) const
  {
    std::vector<double> products(matrix->face_nodes.size());
    space.pieces().for_each_coupling(
      cost_of_block(),
      [&](const Index c)
      {
        std::vector<double> &terms = on_faces.own();
        const Coupling &coupling = space.pieces().couplings[c];
        const std::vector<PieceMatrix::FaceNode> &nodes = matrix->face_nodes[c];
        prefetch_lines(c + 1, u);
        prefetch_lines(c + 1, out);
        matrix->find_face_values<Number>(c, modes[coupling.piece], terms);
        const auto add_lines = [&, given = terms.data(), in = u == nullptr ? nullptr : u->data(),
                                result = out == nullptr ? nullptr : out->data()](const auto lines)
        {
          double product = 0;
          for (Index q = 0; q < length(nodes); ++q)
          {
            const auto [line, value_load, slope_load] = nodes[q];
            const double level = in == nullptr ? 0 : in[line];
            const auto [value, slope] =
              in == nullptr ? std::pair(0., 0.) : lines.read(in + line, level);
            const double jump = level - given[q] + value,
                         outflow = value_load * jump - slope_load * slope;
            given[q] = -outflow;
            product += outflow * (level + value) - slope_load * jump * slope;
            if (result != nullptr)
              lines.add(result + line, sign * outflow, -sign * slope_load * jump);
          }
          products[c] = product;
        };
        with_face_lines(space, coupling.face, add_lines);
        visit(c, terms.data());
      });
    return std::accumulate(products.begin(), products.end(), 0.);
  }

  template <typename Number>
  void PieceOperator::subtract_couplings(Field<Number> &out, const Field<Number> *u) const
  {
    for_each_coupling(&out, -1, u, [](Index, const double *) {});
  }

  void PieceOperator::add_face_in_cell(const Index f)
  {
    const auto [first, second] = space.pieces().inner_faces[f].pieces;
    const Index link = matrix->forms->link_numbers[f];
    const double below = modes[first][0], above = modes[second][0];
    modes[first][0] = below - above;
    modes[second][0] = above - below;
    matrix->form.links.Tvmult_add(link, rows[second], modes[first]);
    matrix->form.links.vmult_add(link, rows[first], modes[second]);
    modes[first][0] = below;
    modes[second][0] = above;
  }

  template <typename Number>
  void PieceOperator::add_face_between_cells(const Index f)
  {
    const TraceMatrices &traces = matrix->traces.of_faces;
    const std::array<Index, 2> &numbers = matrix->forms->traces[f].matrices;
    const std::array<Index, 2> &ends = space.pieces().inner_faces[f].pieces;
    const auto [penalty, flux_weights] = matrix->form.weights[f];
    const Index size = traces.padded_size();
    double own[2][2 * FaceTraces::longest];
    for (int side = 0; side < 2; ++side)
      traces.vmult<Number>(numbers[side], own[side], modes[ends[side]]);
    own[0][0] += modes[ends[0]][0] - modes[ends[1]][0];
    for (Index i = 0; i < size; ++i)
    {
      const double jump = own[0][i] - own[1][i], outflow = penalty * jump -
                                                           flux_weights[0] * own[0][size + i] -
                                                           flux_weights[1] * own[1][size + i];
      for (int side = 0; side < 2; ++side)
      {
        own[side][i] = side == 0 ? outflow : -outflow;
        own[side][size + i] = -flux_weights[side] * jump;
      }
    }
    for (int side = 0; side < 2; ++side)
    {
      traces.Tvmult_add<Number>(numbers[side], rows[ends[side]], own[side]);
      rows[ends[side]][0] += own[side][0];
    }
  }

  template <typename Number>
  double PieceOperator::set_outside_terms(Field<Number> *out, const double sign,
                                          const Field<Number> &u, const double reaction)
  {
    const PieceMesh &mesh = space.pieces();
    read_modes(u);
    rows.reinit(modes.n_rows(), modes.n_columns());
    const double energy =
      for_each_coupling(out, sign, &u,
                        [&](const Index c, const double *terms) {
                          matrix->add_face_loads<Number>(c, terms, rows[mesh.couplings[c].piece]);
                        });
    mesh.halo.export_sums(rows[0], rows.stride());

    mesh.for_each_inner_face(cost_of_block(),
                             [&](const Index f)
                             {
                               if (mesh.inner_faces[f].d)
                                 add_face_between_cells<Number>(f);
                               else
                                 add_face_in_cell(f);
                             });
    for_each_in_parallel(reaction > 0 ? mesh.n_own : 0, modes.stride(),
                         [&](const Index piece)
                         { matrix->add_reaction(piece, reaction, modes[piece], rows[piece]); });
    return energy;
  }

  std::vector<double> PieceOperator::inner_balances(const Field<double> &u, const double reaction)
  {
    set_outside_terms<double>(nullptr, 0, u, reaction);
    const Block &inner_rows = matrix->form.inner_rows;
    std::vector<double> result(masses.size());
    for (Index piece = 0; piece < length(masses); ++piece)
      result[piece] = std::inner_product(modes[piece] + 1, modes[piece + 1], inner_rows[piece] + 1,
                                         rows[piece][0]);
    return result;
  }

  template <typename Number>
  double PieceOperator::complete(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                                 const double reaction)
  {
    const double energy = set_outside_terms(&out, b == nullptr ? 1 : -1, u, reaction);
    const PieceForm &form = matrix->form;
    return energy + sum_in_parallel(
                      length(masses), cost_of_block(),
                      [&](const Range pieces)
                      {
                        double own_energy = 0;
                        for (Index piece = pieces.begin, entry = space.piece_offset(piece);
                             piece < pieces.end; ++piece)
                        {
                          double *row = rows[piece];
                          const double mean = std::exchange(modes[piece][0], 0);
                          form.diagonal.vmult_add(piece, row, modes[piece]);
                          modes[piece][0] = mean;
                          for (Index i = 0; i < modes.n_columns(); ++i, ++entry)
                          {
                            row[i] += mean * form.holds[piece][i];
                            own_energy += row[i] * modes[piece][i];
                            out[entry] =
                              static_cast<Number>(b == nullptr ? row[i] : (*b)[entry] - row[i]);
                          }
                        }
                        return own_energy;
                      });
  }

  template void PieceOperator::read_modes(const Field<float> &);
  template void PieceOperator::read_modes(const Field<double> &);
  template void PieceOperator::write_modes(Field<float> &) const;
  template void PieceOperator::write_modes(Field<double> &) const;
  template void PieceOperator::read_whole(const Field<float> &);
  template void PieceOperator::read_whole(const Field<double> &);
  template void PieceOperator::subtract_couplings(Field<float> &, const Field<float> *) const;
  template void PieceOperator::subtract_couplings(Field<double> &, const Field<double> *) const;
  template double PieceOperator::complete(Field<float> &, const Field<float> &,
                                          const Field<float> *, double);
  template double PieceOperator::complete(Field<double> &, const Field<double> &,
                                          const Field<double> *, double);
} // namespace SchwarzMG::internal
