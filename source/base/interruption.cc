#include "base/interruption.h"

#include <schwarzmg/base/exceptions.h>

#include <utility>

namespace SchwarzMG::internal
{
  Interruption::Interruption(std::function<bool()> is_wanted)
    : is_wanted(std::move(is_wanted)), outer(std::exchange(innermost, this))
  {
  }

  Interruption::~Interruption()
  {
    innermost = outer;
  }

  Interruption::Allowance::Allowance(Interruption *interruption)
    : outer(std::exchange(allowed, interruption))
  {
  }

  void Interruption::throw_if_wanted()
  {
    // Python may take 5 ms to hand over its interpreter for the question.
    constexpr double seconds_between_questions = 0.1;
    if (!has_come && std::this_thread::get_id() == owner &&
        age.seconds() > latest_question + seconds_between_questions)
    {
      has_come = is_wanted();
      latest_question = age.seconds();
    }
    if (has_come)
      throw InvalidInput(message);
  }
} // namespace SchwarzMG::internal
