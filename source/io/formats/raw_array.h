#pragma once

#include "io/formats/bytes.h"
#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  enum class ByteOrder
  {
    little,
    big,
    native = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? little : big
  };

  /// Turns stored numbers into doubles.
  class Decoder
  {
  public:
    /// Empty if there is no such type.
    static std::optional<Decoder> of(NumberType type, ByteOrder order);

    /// The stride of `stored` is in bytes, and that of `values` in entries.
    void operator()(const char *stored, const Index stored_stride, const Index count,
                    double *values, const Index stride = 1) const
    {
      function(stored, stored_stride, count, values, stride);
    }

    NumberType type;
    void (*function)(const char *, Index, Index, double *, Index);
  };

  /// Numbers at equal distances in a stretch of bytes. It reads little more than it is asked for.
  class RawArray final : public Dataset
  {
  public:
    enum class Order
    {
      last_fastest,
      first_fastest
    };

    struct Placement
    {
      double start;
      Order order = Order::last_fastest;

      /// The bytes from one entry of the slowest dimension to the next, if others lie between.
      std::optional<double> record = std::nullopt;
    };

    RawArray(std::shared_ptr<const Bytes> bytes, const Shape &its_shape, const Decoder &decode,
             const Placement &placement);

    void read(const Shape &start, const Shape &count, double *values) const override;
    void check_storage(const std::vector<double> &marks) const override;
    void check_sum() const override { bytes->check_sum(); }

  private:
    /// One dimension of a box, with its strides in the file and in the result.
    struct Run
    {
      Index count, in_file, in_result;
    };

    /// These take the runs from the slowest on.
    void fetch(const Run *run, const Run *end, Index position, double *values) const;
    void spread(const Run *run, const Run *end, const char *stored, double *values) const;

    const std::shared_ptr<const Bytes> bytes;
    const Decoder decode;
    const double first_byte;
    std::vector<double> strides; ///< Reals, since a damaged header may overflow them.
    mutable std::vector<char> buffer;
  };
} // namespace SchwarzMG::internal
