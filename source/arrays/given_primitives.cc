#include "arrays/given_primitives.h"

#include "base/text.h"
#include "io/read/table_file.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using Primitive = SchwarzMG::Shape::Primitive;

    ImplicitShape shape_of_primitive(const Primitive &given, const std::string &name, const int dim)
    {
      const std::vector<double> &numbers = given.numbers;
      const auto point = [&](const Index first) {
        return Position{numbers[first], numbers[first + 1], numbers[first + 2]};
      };
      const auto require = [&](const bool holds, const char *what)
      {
        if (!holds)
          throw InvalidInput(
            text(name, " has a primitive with ", numbers.size(), " numbers, but ", what, "."));
      };
      if (given.kind == Primitive::Kind::box)
      {
        require(numbers.size() == 6, "a box needs 6");
        return box_shape(name, point(0), point(3), dim);
      }
      if (given.kind == Primitive::Kind::cylinder)
      {
        require(numbers.size() == 7, "a cylinder needs 7");
        return cylinder_shape(name, point(0), point(3), numbers[6]);
      }
      if (given.kind == Primitive::Kind::file)
      {
        require(numbers.size() == 4 && numbers[0] > 0,
                "a file needs a positive scale and 3 for its offset");
        return balls_shape(name, read_balls(given.path, text(name, ": The file ", given.path), dim,
                                            numbers[0], point(1)));
      }
      require(numbers.size() % 4 == 0, "each ball needs 4");
      std::vector<Ball> balls;
      for (Index first = 0; first < length(numbers); first += 4)
        balls.push_back({point(first), numbers[first + 3]});
      return balls_shape(name, std::move(balls));
    }
  } // namespace

  Logic add_primitive(const Primitive &given, const int dim, const Argument argument,
                      ImplicitShape &shape)
  {
    try
    {
      return shape.adopt(shape_of_primitive(given, shape.name, dim));
    }
    catch (const InvalidInput &refusal)
    {
      throw InvalidInput(refusal.what(), argument);
    }
  }
} // namespace SchwarzMG::internal
