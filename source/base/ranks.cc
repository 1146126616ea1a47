#include "base/ranks.h"

namespace mlqs::detail
{
  const Ranks &Ranks::alone()
  {
    static const Ranks one;
    return one;
  }

  std::unique_ptr<Halo> Ranks::connect(Range, std::size_t, std::size_t) const
  {
    return std::make_unique<Halo>();
  }

  double Ranks::total(double number) const
  {
    sum(&number, 1);
    return number;
  }

  double Ranks::largest(double number) const
  {
    max(&number, 1);
    return number;
  }
} // namespace mlqs::detail
