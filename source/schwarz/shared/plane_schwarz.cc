#include "schwarz/shared/plane_schwarz.h"

#include "kernels/simd/simd.h"
#include "kernels/simd/transpose.h"

#include <limits>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  PlaneSchwarz<Number>::PlaneSchwarz(const Space &space, const std::vector<Axis> &axes,
                                     const std::array<AxisOverlap, 3> &overlap, const Weight weight)
    : space(space), in_x(make_segments<Number>(space, 0, axes[0], overlap[0], weight)),
      in_y(make_segments<Number>(space, 1, axes[1], overlap[1], weight))
  {
    if (in_y.empty())
      return;
    const Index row = space.layout.row;
    reach = {*std::min_element(in_y.front().nodes.begin(), in_y.front().nodes.end()),
             *std::max_element(in_y.back().nodes.begin(), in_y.back().nodes.end()) + row};

    // The ring holds the vector of y modes that is being solved, and a segment on either side of
    // it.
    Index longest = 0;
    for (const Segment<Number> &segment : in_y)
      longest = std::max(longest, length(segment.nodes));
    n_y_modes = in_y.back().first_mode + length(in_y.back().nodes);
    ring_rows = round_up(std::min(n_y_modes, 2 * longest + lanes<Number> - 2), lanes<Number>);
    y_eigenvalues = Buffer<Number>(round_up(n_y_modes, lanes<Number>));
    std::fill_n(y_eigenvalues.data(), y_eigenvalues.size(), Number(1));
    segment_of_y_mode = Buffer<Number>(y_eigenvalues.size());
    std::fill_n(segment_of_y_mode.data(), segment_of_y_mode.size(), Number(length(in_y) - 1));
    for (Index p = 0; p < length(in_y); ++p)
    {
      Segment<Number> &segment = in_y[p];
      for (Index mode = segment.first_mode; mode < segment.first_mode + length(segment.nodes);
           ++mode)
      {
        segment.modes.push_back(mode % ring_rows * row);
        y_eigenvalues[mode] = segment.transform->eigenvalues()[mode - segment.first_mode];
        segment_of_y_mode[mode] = static_cast<Number>(p);
      }
    }

    if (space.dim == 2)
      strips = share_segments(in_y, space.layout, 1, overlap[1]);
  }

  template <typename Number>
  void PlaneSchwarz<Number>::solve_rows(const Index first_mode, const Shift &shift,
                                        Workspace &work) const
  {
    constexpr Index width = lanes<Number>;
    Buffer<Number> &ring = work.ring, &in_lines = work.in_lines, &out_lines = work.out_lines,
                   &shifts = work.shifts;
    const Index n_segments = length(in_x);
    const Batch<Number> in_lanes = load(&y_eigenvalues[first_mode]) + shift.base;
    store(shifts.data(), in_lanes + shift.reaction);
    if (shift.factors != nullptr)
    {
      const Batch<Number> owners = load(&segment_of_y_mode[first_mode]);
      const auto first = static_cast<Index>(segment_of_y_mode[first_mode]);
      const auto last = static_cast<Index>(segment_of_y_mode[first_mode + width - 1]);
      for (Index p = 0; p < n_segments; ++p)
      {
        Batch<Number> factors(shift.factors[first * n_segments + p]);
        for (Index other = first + 1; other <= last; ++other)
          factors = xsimd::select(owners == Batch<Number>(static_cast<Number>(other)),
                                  Batch<Number>(shift.factors[other * n_segments + p]), factors);
        store(&shifts[p * width],
              xsimd::select(factors < Batch<Number>(Number(0)),
                            Batch<Number>(std::numeric_limits<Number>::infinity()),
                            in_lanes + shift.reaction * factors));
      }
    }

    const Index row = space.layout.row;
    const auto ring_row = [start = ring.data() + first_mode % ring_rows * row, row](const Index r)
    { return start + r * row; };
    rows_to_lines(row_group<const Number>(0, width, nullptr, ring_row), row, in_lines.data());
    const Index step = space.reference.n * width;
    const Index shift_step = shift.factors != nullptr ? width : 0;
    for (Index p = 0; p < n_segments; p += in_x[p].n_alike)
    {
      const Segment<Number> &segment = in_x[p];
      segment.transform->add_solution({in_lines.data(), segment.nodes.data(), step},
                                      {out_lines.data(), segment.nodes.data(), step},
                                      segment.n_alike, shifts.data() + p * shift_step, shift_step,
                                      segment.fresh);
    }
    lines_to_rows(out_lines.data(), row_group<Number>(0, width, nullptr, ring_row), row);
  }

  template <typename Number>
  void PlaneSchwarz<Number>::solve(const Number *in, const Number *scales, Number *out,
                                   const Shift &shift, const bool overwrite) const
  {
    if (strips)
      strips->for_each([&](const Index s)
                       { solve_strip(strips->all()[s], in, scales, out, shift, overwrite); });
    else if (!in_y.empty())
      solve_strip({0, length(in_y)}, in, scales, out, shift, overwrite);
  }

  template <typename Number>
  void PlaneSchwarz<Number>::solve_strip(const Range &strip, const Number *in, const Number *scales,
                                         Number *out, const Shift &shift,
                                         const bool overwrite) const
  {
    constexpr Index width = lanes<Number>;
    const Index row = space.layout.row;
    Workspace &work = workspaces.own(*this);
    Buffer<Number> &ring = work.ring;
    auto entering = in_y.begin() + strip.begin;
    auto leaving = entering;
    const auto end = in_y.begin() + strip.end;
    for (Index mode = entering->first_mode / width * width; leaving != end; mode += width)
    {
      for (; entering != end && entering->first_mode < mode + width; ++entering)
        entering->transform->to_modes({in, entering->nodes.data(), width},
                                      {ring.data(), entering->modes.data(), width}, row / width,
                                      scales);

      solve_rows(mode, shift, work);

      for (; leaving != entering && leaving->first_mode + length(leaving->modes) <= mode + width;
           ++leaving)
        leaving->transform->add_from_modes({ring.data(), leaving->modes.data(), width},
                                           {out, leaving->nodes.data(), width}, row / width,
                                           overwrite ? leaving->fresh : Range());
    }
  }

  template <typename Number>
  double PlaneSchwarz<Number>::flops() const
  {
    double count = 0;
    for (const Segment<Number> &segment : in_y)
      count += 2 * space.layout.n_nodes[0] * segment.transform->flops_per_line();
    for (const Segment<Number> &segment : in_x)
      count += 2 * n_y_modes * segment.transform->flops_per_line();
    return count;
  }

  template class PlaneSchwarz<float>;
  template class PlaneSchwarz<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
