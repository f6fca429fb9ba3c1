#include "io/formats/bytes.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>

namespace SchwarzMG::internal
{
  namespace
  {
    class FileBytes final : public Bytes
    {
    public:
      explicit FileBytes(const int descriptor)
        : Bytes(lseek(descriptor, 0, SEEK_END)), descriptor(descriptor)
      {
      }
      ~FileBytes() override { close(descriptor); }

      void read(const Index position, const Index count, char *target) const override
      {
        for (Index done = 0; done < count;)
        {
          const ssize_t got = pread(descriptor, target + done, count - done, position + done);
          if (got == 0 || (got < 0 && errno != EINTR))
            throw InvalidInput("cannot be read to its end. It may have changed during the run.");
          done += std::max<Index>(got, 0);
        }
      }

    private:
      int descriptor;
    };

    class InflatedBytes final : public Bytes
    {
    public:
      InflatedBytes(std::shared_ptr<const Bytes> packed, const Index start, const Index size)
        : Bytes(size), packed(std::move(packed)), start(start)
      {
      }

      void read(const Index position, const Index count, char *target) const override
      {
        if (!whole)
          whole = unpack();
        std::copy_n(&whole[position], count, target);
      }

    private:
      std::unique_ptr<char[]> unpack() const
      {
        constexpr Index step = 1 << 20;
        constexpr int zlib_or_gzip = 32 + MAX_WBITS;
        std::unique_ptr<char[]> result = room_to_unpack(size + 1); // One more shows an excess.
        z_stream stream = {};
        int status = inflateInit2(&stream, zlib_or_gzip);
        const std::unique_ptr<z_stream, int (*)(z_stream *)> ending(&stream, inflateEnd);
        std::string input;
        while (status == Z_OK)
        {
          if (stream.avail_in == 0)
          {
            input = packed->excerpt(start + static_cast<Index>(stream.total_in), step);
            stream.next_in = reinterpret_cast<Bytef *>(input.data());
            stream.avail_in = input.size();
          }
          stream.next_out = reinterpret_cast<Bytef *>(result.get() + stream.total_out);
          stream.avail_out = std::min(step, size + 1 - static_cast<Index>(stream.total_out));
          status = inflate(&stream, Z_NO_FLUSH);
        }
        if (status != Z_STREAM_END || static_cast<Index>(stream.total_out) != size)
          throw InvalidInput(text("is truncated or damaged: its data do not unpack to ", size,
                                  " bytes. Write or copy it again."));
        return result;
      }

      const std::shared_ptr<const Bytes> packed;
      const Index start;
      mutable std::unique_ptr<char[]> whole;
    };
  } // namespace

  std::string Bytes::excerpt(const Index position, const Index count) const
  {
    std::string result(std::max<Index>(0, std::min(count, size - position)), 0);
    if (!result.empty())
      read(position, length(result), result.data());
    return result;
  }

  std::shared_ptr<const Bytes> file_bytes(const std::filesystem::path &path)
  {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
      throw InvalidInput(text("cannot be read: ", std::strerror(errno), "."));
    return std::make_shared<FileBytes>(descriptor);
  }

  std::unique_ptr<char[]> room_to_unpack(const Index size)
  {
    std::unique_ptr<char[]> room(new (std::nothrow) char[size]);
    if (!room)
      throw InvalidInput(text("needs ", size,
                              " bytes at once to be unpacked, and there is no memory for "
                              "them. Unless it is damaged, write it without compression."));
    return room;
  }

  std::shared_ptr<const Bytes> inflated_bytes(std::shared_ptr<const Bytes> stream,
                                              const Index position, const double size)
  {
    if (size > most_deflate_ratio * static_cast<double>(stream->size - position))
      throw InvalidInput(text("is truncated or damaged: ", stream->size - position,
                              " bytes cannot unpack to the ", size, " that it claims."));
    return std::make_shared<InflatedBytes>(std::move(stream), position, static_cast<Index>(size));
  }
} // namespace SchwarzMG::internal
