#include "kernels/sweeps/lane_boxes.h"
#include "support/per_width.h"
#include "support/random.h"

#include <utility>

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

  namespace
  {
    /// Applies Sᵀ, or S, of one record along direction `d` of a dense box.
    template <typename Number>
    void transform(std::vector<double> &box, const Index3 &shape, const int d,
                   const Number *entries, const bool to_modes)
    {
      const LineRecord record{shape[d]};
      const std::vector<double> old = std::exchange(box, std::vector<double>(box.size()));
      for_each_index(shape,
                     [&](const Index3 &i)
                     {
                       for (Index j = 0; j < shape[d]; ++j)
                         box[flatten(i, shape)] +=
                           entries[to_modes ? record.vector(j, i[d]) : record.vector(i[d], j)] *
                           old[flatten(with(i, d, j), shape)];
                     });
    }

    template <typename Number>
    void add_box(const BoxBatch<Number> &batch, const Index lane, const Index3 &shape,
                 const BoxFields<Number> &fields, std::vector<double> &u)
    {
      const int dim = shape[2] > 1 ? 3 : 2;
      const LineRecord record{shape[0]};
      const auto offset = [&](const Index3 &i)
      { return batch.z[i[2]][lane] + batch.y[i[1]][lane] + i[0]; };
      const auto product_of = [&](const auto part, const Index3 &i)
      {
        double result = 1;
        for (int d = 0; d < dim; ++d)
          result *= batch.records[d][lane][(record.*part)(i[d])];
        return result;
      };

      std::vector<double> box;
      for_each_index(shape,
                     [&](const Index3 &i)
                     {
                       box.push_back(fields.r[offset(i)] *
                                     std::min<double>(batch.largest_scale[lane],
                                                      product_of(&LineRecord::ratio, i) *
                                                        fields.resistances[offset(i)]));
                     });
      for (int d = 0; d < dim; ++d)
        transform(box, shape, d, batch.records[d][lane], true);
      for_each_index(shape,
                     [&](const Index3 &i)
                     {
                       double eigenvalue = batch.shift[lane];
                       for (int d = 0; d < dim; ++d)
                         eigenvalue += batch.records[d][lane][record.eigenvalue(i[d])];
                       box[flatten(i, shape)] /= eigenvalue;
                     });
      for (int d = 0; d < dim; ++d)
        transform(box, shape, d, batch.records[d][lane], false);
      for_each_index(shape,
                     [&](const Index3 &i)
                     {
                       const double factor =
                         fields.blending == nullptr ? 1 : fields.blending[offset(i)];
                       u[offset(i)] +=
                         box[flatten(i, shape)] * product_of(&LineRecord::weight, i) *
                         (factor > 0 ? factor : -factor * product_of(&LineRecord::in_core, i));
                     });
    }

    /// The boxes of the batch lie anywhere in a small field, so they overlap.
    template <typename Number>
    void compare_with_plain_loops(const int dim, const Index m, Random &random)
    {
      constexpr Index side = longest_lane_box + 3;
      const Index3 shape = {m, m, dim == 3 ? m : 1};
      const LineRecord record{m};
      Buffer<Number> records = random.buffer<Number>(3 * lanes<Number> * record.size<Number>());
      BoxBatch<Number> batch{};
      for (Index lane = 0; lane < lanes<Number>; ++lane)
      {
        const Index start = flatten(
          {random.integer(0, 3), random.integer(0, 3), random.integer(0, 3)}, {side, side, side});
        for (Index i = 0; i < m; ++i)
        {
          batch.y[i][lane] = start + i * side;
          batch.z[i][lane] = i * side * side;
        }
        for (int d = 0; d < 3; ++d)
        {
          Number *entries = &records[(3 * lane + d) * record.size<Number>()];
          for (Index i = 0; i < m; ++i)
          {
            entries[record.eigenvalue(i)] += 2;
            entries[record.in_core(i)] = random.integer(0, 1);
          }
          batch.records[d][lane] = entries;
        }
        batch.largest_scale[lane] = random.real(0, 0.3);
        batch.shift[lane] = random.real(0, 1);
      }

      Buffer<Number> u = random.buffer<Number>(side * side * side);
      const auto r = random.buffer<Number>(u.size()), resistances = random.buffer<Number>(u.size()),
                 blending = random.buffer<Number>(u.size());
      const BoxFields<Number> fields{u.data(), r.data(), resistances.data(),
                                     random.coin() ? blending.data() : nullptr};
      std::vector<double> expected(u.data(), u.data() + u.size());
      for (Index lane = 0; lane < lanes<Number>; ++lane)
        add_box(batch, lane, shape, fields, expected);
      LaneBoxes<Number>(dim, m).apply(batch, batch, fields);
      EXPECT_LT(relative_difference(u, expected), kernel_tolerance<Number>);
    }
  } // namespace

  WIDTH_TEST(SmallKernels, OneBoxPerLane)
  {
    Random random(1);
    for (Index m = 2; m <= longest_lane_box; ++m)
      for (const int dim : {2, 3})
      {
        SCOPED_TRACE(testing::Message() << m << " nodes in " << dim << "D");
        compare_with_plain_loops<float>(dim, m, random);
        compare_with_plain_loops<double>(dim, m, random);
      }
  }
} // namespace SchwarzMG::tests::SCHWARZMG_WIDTH
