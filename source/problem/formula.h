#pragma once

#include <map>
#include <memory>
#include <string>

namespace mlqs::detail
{
  /// Where a value was set, for messages.
  struct Origin
  {
    std::string entry;    ///< "Equation/Diffusion"
    std::string location; ///< "case.prm:12", "--set", or "default"

    /// "case.prm:12: Equation/Diffusion: " followed by the cause.
    std::string message(const std::string &cause) const
    {
      return location + ": " + entry + ": " + cause;
    }
  };

  using Constants = std::map<std::string, double>;

  /// A scalar formula in x and y. One object serves one thread; copies are independent.
  class Formula
  {
  public:
    explicit Formula(double constant = 0, Origin origin = {});

    /// Throws InputError if the text is malformed or ambiguous.
    Formula(const std::string &text, const Constants &constants, Origin origin);

    Formula(const Formula &other);
    Formula &operator=(const Formula &other);
    ~Formula();

    /// Throws InputError, naming the entry and the point, if the value is not finite.
    double operator()(double x, double y) const;

    bool is_constant() const;
    bool is_zero() const { return is_constant() && (*this)(0, 0) == 0; }

    const Origin &origin() const { return place; }

  private:
    class Parser;
    std::unique_ptr<Parser> parser;
    double constant = 0;
    Origin place;
  };
} // namespace mlqs::detail
