// Usage: read_field DIMENSION FILE...
// Reads each file whole, in slabs as a run does, and prints one line for it: "refused" and why, or
// "read", the seconds, the extents in x, y and z, and the sum of value * (1 + position mod 97).

#include "base/stopwatch.h"
#include "base/text.h"
#include "io/read/array_file.h"

#include <schwarzmg/base/exceptions.h>

#include <iomanip>
#include <iostream>

namespace
{
  using namespace SchwarzMG::internal;

  std::string read_whole(const std::string &location, const int dim)
  {
    const Stopwatch opening;
    const ArrayFile file(location, dim);
    file.check_sum();
    double seconds = opening.seconds();

    const Index3 &shape = file.shape();
    constexpr Index slab = 1 << 17;
    const Index rows = std::max<Index>(1, slab / shape[0]);
    std::vector<double> values;
    double sum = 0;
    Index position = 0;
    for (Index k = 0; k < shape[2]; ++k)
      for (Index j = 0; j < shape[1]; j += rows)
      {
        const Stopwatch reading;
        file.read({{{0, shape[0]}, {j, std::min(j + rows, shape[1])}, {k, k + 1}}}, values);
        seconds += reading.seconds();
        for (const double value : values)
          sum += value * static_cast<double>(1 + position++ % 97);
      }
    return text("read ", seconds, " ", shape[0], " ", shape[1], " ", shape[2], " ",
                std::setprecision(17), sum);
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  for (int i = 2; i < argc; ++i)
    try
    {
      std::cout << read_whole(argv[i], std::stoi(argv[1])) << std::endl;
    }
    catch (const SchwarzMG::InvalidInput &refusal)
    {
      std::cout << "refused " << refusal.what() << std::endl;
    }
}
