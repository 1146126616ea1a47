#pragma once

#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// Reads the value of one entry as what it stands for. Numbers may be formulas in the constants.
  /// Where a value has two readings, the members throw InputError with the way to write it.
  class ValueReader
  {
  public:
    ValueReader(const Setting &setting, const Constants &known);

    const Origin &origin() const { return setting.origin; }
    bool is_empty() const { return text.empty(); }
    bool is_auto() const;

    /// The value without its quotes, and otherwise as typed.
    std::string verbatim() const;

    /// The position of the value among the entry's choices.
    std::size_t choice() const;

    /// Which of `words` the value lists. It may be `none`.
    std::vector<bool> selection(const std::vector<std::string> &words) const;

    double number() const;
    unsigned int count(unsigned int largest) const;
    std::vector<double> numbers() const;
    std::array<unsigned int, 3> cell_counts() const;
    Coordinates point() const;
    std::vector<Coordinates> points() const;
    Constants constants() const;

    Formula formula() const;
    std::optional<Formula> optional_formula() const;

    /// The formulas between semicolons, of which there must be `n` or `alternative`.
    std::vector<Formula> formulas(std::size_t n, std::size_t alternative = 0) const;

    [[noreturn]] void fail(const std::string &cause) const;

    /// Fails with the form and range that the entry allows.
    [[noreturn]] void refuse(const std::string &advice = "") const;

  private:
    double number_in(const std::string &part, const Constants &names) const;
    unsigned int count_in(const std::string &part, unsigned int largest) const;
    Coordinates point_in(const std::string &part) const;
    void refuse_decimal_comma(std::string_view part) const;

    const Setting &setting;
    const Constants &known;
    std::string text;
  };
} // namespace mlqs::detail
