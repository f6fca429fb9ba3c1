#include "schwarz/schwarz.h"

#include "kernels/transpose.h"
#include "schwarz/eigenproblem.h"

#include <limits>

namespace SchwarzMG::internal
{
  template <typename Number>
  auto Schwarz<Number>::make_pieces(const Space &space, const int d, const Axis &axis,
                                    const AxisOverlap &overlap, const Weight weight)
    -> std::vector<Piece>
  {
    const Range own = space.partition().cells(d);
    const Index stride = d == 0 ? lanes<Number> : space.layout.stride(d);
    std::vector<bool> seen(space.layout.extent(d));
    std::optional<Eigenproblem> previous;
    std::vector<double> previous_weights;

    std::vector<Piece> result;
    for (const Subdomain &subdomain : make_subdomains(axis, own, overlap, weight))
    {
      Piece piece;
      piece.cells = {subdomain.cells.begin - own.begin, subdomain.cells.end - own.begin};
      for (Index node = subdomain.nodes.begin; node < subdomain.nodes.end; ++node)
      {
        const Index position = space.partition().wraps(d)
                                 ? wrap(node, axis.n_nodes())
                                 : node - space.first_node(d) + space.layout.margin[d];
        piece.nodes.push_back(position * stride);
        if (!seen[position])
          piece.fresh.push_back(position * stride);
        seen[position] = true;
      }

      Eigenproblem problem(axis, subdomain.nodes);
      const std::vector<double> &weights = subdomain.weights;
      if (previous && problem.equals(*previous) && nearly_equal(weights, previous_weights))
        piece.transform = result.back().transform;
      else
      {
        const bool symmetric =
          problem.is_symmetric() && nearly_equal(weights, {weights.rbegin(), weights.rend()});
        piece.transform = ModalTransform<Number>::create(problem.solve(symmetric), weights);
        previous = std::move(problem);
        previous_weights = weights;
      }
      result.push_back(std::move(piece));
    }

    const auto one_cell_on = [step = space.reference.n * stride](const Index a, const Index b)
    { return b == a + step; };
    for (Index p = length(result) - 2; p >= 0; --p)
      if (result[p].transform == result[p + 1].transform &&
          std::equal(result[p].nodes.begin(), result[p].nodes.end(), result[p + 1].nodes.begin(),
                     one_cell_on))
        result[p].n_alike += result[p + 1].n_alike;
    return result;
  }

  template <typename Number>
  Schwarz<Number>::Schwarz(const Space &space, const std::vector<Axis> &axes,
                           const std::array<AxisOverlap, 3> &overlap, const Weight weight)
    : space(space), halo(space.partition(), space.layout, halo_depths(space.partition(), overlap))
  {
    space.communicator().collectively(
      [&]
      {
        for (int d = 0; d < space.dim; ++d)
          pieces[d] = make_pieces(space, d, axes[d], overlap[d], weight);
      });
    lay_out_modes();
  }

  template <typename Number>
  void Schwarz<Number>::lay_out_modes()
  {
    const Layout &layout = space.layout;
    Index3 longest = {};
    for (int d = 0; d < 3; ++d)
      for (const Piece &piece : pieces[d])
        longest[d] = std::max(longest[d], length(piece.nodes));

    // The slab has a spare plane in front: each plane's result goes into the one before it.
    slab = Buffer<Number>(space.dim == 3 ? (longest[2] + 1) * layout.plane : 0);
    for (Piece &piece : pieces[2])
      for (Index mode = 0; mode < length(piece.nodes); ++mode)
        piece.modes.push_back(mode * layout.plane);

    // The ring holds the vector of y modes that is being solved, and a piece on either side of it.
    for (Piece &piece : pieces[1])
    {
      piece.first_mode = n_y_modes;
      n_y_modes += length(piece.nodes);
    }
    ring_rows = round_up(std::min(n_y_modes, 2 * longest[1] + lanes<Number> - 2), lanes<Number>);
    ring = Buffer<Number>(ring_rows * layout.row);
    y_eigenvalues = Buffer<Number>(round_up(n_y_modes, lanes<Number>));
    std::fill_n(y_eigenvalues.data(), y_eigenvalues.size(), Number(1));
    piece_of_y_mode.resize(y_eigenvalues.size());
    for (Index p = 0; p < length(pieces[1]); ++p)
    {
      Piece &piece = pieces[1][p];
      for (Index mode = piece.first_mode; mode < piece.first_mode + length(piece.nodes); ++mode)
      {
        piece.modes.push_back(mode % ring_rows * layout.row);
        y_eigenvalues[mode] = piece.transform->eigenvalues()[mode - piece.first_mode];
        piece_of_y_mode[mode] = p;
      }
    }

    in_lines = Buffer<Number>(layout.row * lanes<Number>);
    out_lines = Buffer<Number>(in_lines.size());
    shifts = Buffer<Number>(length(pieces[0]) * lanes<Number>);
  }

  template <typename Number>
  void Schwarz<Number>::set_reaction_factors(const std::vector<double> &factors)
  {
    reaction_factors.clear();
    skips_cells = std::find(factors.begin(), factors.end(), skipped) != factors.end();
    for_each_index(
      {length(pieces[0]), length(pieces[1]), space.dim == 3 ? length(pieces[2]) : 1},
      [&](const Index3 &p)
      {
        std::array<Range, 3> cells = {{{}, {}, {0, 1}}};
        for (int d = 0; d < space.dim; ++d)
          cells[d] = pieces[d][p[d]].cells;
        double largest = skipped;
        for_each_index(
          {cells[0].size(), cells[1].size(), cells[2].size()},
          [&](const Index3 &c)
          {
            largest = std::max(
              largest,
              factors[flatten({cells[0].begin + c[0], cells[1].begin + c[1], cells[2].begin + c[2]},
                              space.layout.n_cells)]);
          });
        reaction_factors.push_back(static_cast<Number>(largest));
      });
  }

  template <typename Number>
  void Schwarz<Number>::solve_rows(const Index first_mode, const Number shift, const Index z_piece)
  {
    constexpr Index width = lanes<Number>;
    const Index n_pieces = length(pieces[0]);
    const auto lambda = static_cast<Number>(reaction);
    const bool shifts_vary = !reaction_factors.empty() && (reaction != 0 || skips_cells);
    for (Index lane = 0; lane < width; ++lane)
      shifts[lane] = y_eigenvalues[first_mode + lane] + shift + lambda;
    for (Index lane = 0; shifts_vary && lane < width; ++lane)
    {
      const Number *factors =
        &reaction_factors[(z_piece * length(pieces[1]) + piece_of_y_mode[first_mode + lane]) *
                          n_pieces];
      for (Index p = 0; p < n_pieces; ++p)
        shifts[p * width + lane] =
          y_eigenvalues[first_mode + lane] + shift +
          (factors[p] < 0 ? std::numeric_limits<Number>::infinity() : lambda * factors[p]);
    }

    const Index row = space.layout.row;
    const auto ring_row = [start = ring.data() + first_mode % ring_rows * row, row](const Index r)
    { return start + r * row; };
    rows_to_lines(row_group<const Number>(0, width, nullptr, ring_row), row, in_lines.data());
    out_lines.set_zero();
    const Index step = space.reference.n * width;
    const Index shift_step = shifts_vary ? width : 0;
    for (Index p = 0; p < n_pieces; p += pieces[0][p].n_alike)
    {
      const Piece &piece = pieces[0][p];
      piece.transform->add_solution({in_lines.data(), piece.nodes.data(), step},
                                    {out_lines.data(), piece.nodes.data(), step}, piece.n_alike,
                                    shifts.data() + p * shift_step, shift_step);
    }
    lines_to_rows(out_lines.data(), row_group<Number>(0, width, nullptr, ring_row), row);
  }

  template <typename Number>
  void Schwarz<Number>::solve_plane(const Number *in, Number *out, const Number shift,
                                    const Index z_piece, const bool overwrite)
  {
    constexpr Index width = lanes<Number>;
    const Index row = space.layout.row;
    auto entering = pieces[1].begin();
    auto leaving = pieces[1].begin();
    for (Index mode = 0; mode < n_y_modes; mode += width)
    {
      for (; entering != pieces[1].end() && entering->first_mode < mode + width; ++entering)
        entering->transform->to_modes({in, entering->nodes.data(), width},
                                      {ring.data(), entering->modes.data(), width}, row / width);

      solve_rows(mode, shift, z_piece);

      for (; leaving != entering && leaving->first_mode + length(leaving->modes) <= mode + width;
           ++leaving)
      {
        if (overwrite)
          for (const Index offset : leaving->fresh)
            std::fill_n(out + offset, row, Number(0));
        leaving->transform->add_from_modes({ring.data(), leaving->modes.data(), width},
                                           {out, leaving->nodes.data(), width}, row / width);
      }
    }
  }

  template <typename Number>
  void Schwarz<Number>::apply(Field<Number> &u, Field<Number> &r, const bool overwrite)
  {
    constexpr Index width = lanes<Number>;
    const Index plane = space.layout.plane;
    halo.import_margins(r);
    if (space.dim == 2)
      solve_plane(r.data(), u.data(), 0, 0, overwrite);

    for (Index p = 0; p < length(pieces[2]); ++p)
    {
      // Only the rows that some piece in y reaches are read and written.
      const Piece &piece = pieces[2][p];
      const Index start =
        *std::min_element(pieces[1].front().nodes.begin(), pieces[1].front().nodes.end());
      const Index end =
        *std::max_element(pieces[1].back().nodes.begin(), pieces[1].back().nodes.end()) +
        space.layout.row;
      const Index n_vectors = (end - start) / width;

      piece.transform->to_modes({r.data() + start, piece.nodes.data(), width},
                                {slab.data() + plane + start, piece.modes.data(), width},
                                n_vectors);
      for (Index mode = 0; mode < length(piece.modes); ++mode)
        solve_plane(slab.data() + (mode + 1) * plane, slab.data() + mode * plane,
                    piece.transform->eigenvalues()[mode], p, true);
      if (overwrite)
        for (const Index offset : piece.fresh)
          std::fill_n(u.data() + offset, plane, Number(0));
      piece.transform->add_from_modes({slab.data() + start, piece.modes.data(), width},
                                      {u.data() + start, piece.nodes.data(), width}, n_vectors);
    }
    halo.clear_margins(r);
    halo.export_margins(u);
  }

  template <typename Number>
  Work Schwarz<Number>::work(const bool overwrite) const
  {
    Index3 lines = space.layout.n_nodes;
    double flops = 0;
    for (int d = space.dim - 1; d >= 0; --d)
    {
      const double n_lines = product(with(lines, d, 1));
      lines[d] = 0;
      for (const Piece &piece : pieces[d])
      {
        flops += 2 * n_lines * piece.transform->flops_per_line();
        lines[d] += length(piece.nodes);
      }
    }
    return {flops, (overwrite ? 2. : 3.) * sizeof(Number) * product(space.layout.n_nodes)};
  }

  template class Schwarz<float>;
  template class Schwarz<double>;
} // namespace SchwarzMG::internal
