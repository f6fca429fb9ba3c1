#pragma once

#include "base/index.h"

#include <filesystem>
#include <memory>
#include <string>

namespace SchwarzMG::internal
{
  /// Deflate cannot shrink data by more, so a header that claims more is wrong.
  constexpr double most_deflate_ratio = 1040;

  /// A stretch of bytes that can be read at any position.
  class Bytes
  {
  public:
    explicit Bytes(const Index size) : size(size) {}
    Bytes(const Bytes &) = delete;
    Bytes &operator=(const Bytes &) = delete;
    virtual ~Bytes() = default;

    const Index size;

    /// The part must lie within the size.
    virtual void read(Index position, Index count, char *target) const = 0;

    /// As Dataset::check_sum().
    virtual void check_sum() const {}

    /// Up to `count` bytes, as far as there are any.
    std::string excerpt(Index position, Index count) const;
  };

  std::shared_ptr<const Bytes> file_bytes(const std::filesystem::path &path);

  /// Room for unpacked data, not yet written. It refuses a size that there is no memory for.
  std::unique_ptr<char[]> room_to_unpack(Index size);

  /// The `size` bytes of a zlib or gzip stream that starts at `position`. They are kept in memory.
  std::shared_ptr<const Bytes> inflated_bytes(std::shared_ptr<const Bytes> stream, Index position,
                                              double size);
} // namespace SchwarzMG::internal
