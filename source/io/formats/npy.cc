// NumPy's .npy format, versions 1 to 3.

#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/header_text.h"
#include "io/formats/raw_array.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *damaged_npy =
      "has a damaged .npy header. Write it again with numpy.save.";

    /// From a description such as "<f8".
    Decoder npy_decoder(const std::string &description)
    {
      using Kind = NumberType::Kind;
      const std::string code = description.substr(description.find_first_of("<>|=") == 0 ? 1 : 0);
      const ByteOrder order = description[0] == '<'   ? ByteOrder::little
                              : description[0] == '>' ? ByteOrder::big
                                                      : ByteOrder::native;
      for (const auto &[letter, kind] :
           {std::pair('b', Kind::unsigned_integer), std::pair('u', Kind::unsigned_integer),
            std::pair('i', Kind::signed_integer), std::pair('f', Kind::real)})
        for (const int bytes : {1, 2, 4, 8, 16})
          if (const auto decoder = Decoder::of({kind, bytes}, order);
              decoder && code == text(letter, bytes))
            return *decoder;
      throw InvalidInput(text("does not hold real numbers, but the type ", printable(description),
                              ". Write it as integers or floating-point numbers."));
    }

    class NpyFile final : public Container
    {
    public:
      explicit NpyFile(std::shared_ptr<const Bytes> bytes) : bytes(std::move(bytes))
      {
        format = ".npy";
      }

      std::unique_ptr<Dataset> open(const std::string & /*name*/) const override
      {
        constexpr Index longest_header = 10000; // NumPy's own limit.
        const std::string start = bytes->excerpt(0, 12);
        const int version = start.size() == 12 && is_npy(start) ? start[6] : 0;
        if (version < 1 || version > 3)
          throw InvalidInput(damaged_npy);
        const Index prefix = version == 1 ? 10 : 12;
        Index size = 0;
        for (Index i = prefix - 1; i >= 8; --i)
          size = 256 * size + static_cast<unsigned char>(start[i]);
        if (size > std::min(longest_header, bytes->size - prefix))
          throw InvalidInput(damaged_npy);

        const std::string header = bytes->excerpt(prefix, size);
        const bool is_fortran = dictionary_entry(header, "fortran_order", "T", ",} ") == "rue";
        const bool is_c = dictionary_entry(header, "fortran_order", "F", ",} ") == "alse";
        std::string extents = dictionary_entry(header, "shape", "(", ")").value_or("none");
        std::replace(extents.begin(), extents.end(), 'L', ' '); // Python 2 wrote 4L.
        const std::optional<Shape> shape = extents_in(extents);
        if (!shape || !(is_fortran || is_c) || header.find("descr") == std::string::npos)
          throw InvalidInput(damaged_npy);
        return std::make_unique<RawArray>(
          bytes, *shape,
          npy_decoder(dictionary_entry(header, "descr", "'\"", "'\"").value_or("of a record")),
          RawArray::Placement{static_cast<double>(prefix + size),
                              is_fortran ? RawArray::Order::first_fastest
                                         : RawArray::Order::last_fastest});
      }

    private:
      const std::shared_ptr<const Bytes> bytes;
    };
  } // namespace

  bool is_npy(const std::string &start)
  {
    return start.rfind("\x93NUMPY", 0) == 0;
  }

  std::unique_ptr<Container> open_npy(std::shared_ptr<const Bytes> bytes)
  {
    return std::make_unique<NpyFile>(std::move(bytes));
  }
} // namespace SchwarzMG::internal
