#pragma once

#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// "k = perm.csv [cells]"
  struct NamedFile
  {
    std::string name;
    std::string file;
    std::vector<std::string> options;
  };

  /// Reads the value of one entry as what it stands for. Numbers may be formulas in the constants.
  /// Where a value has two readings, the members throw InputError with the way to write it.
  class ValueReader
  {
  public:
    ValueReader(const Setting &setting, const Constants &known, FormulaScope scope = {});

    const Origin &origin() const { return setting.origin; }
    bool is_empty() const { return text.empty(); }
    bool is_auto() const;
    bool is_default() const { return setting.is_default(); }

    /// The file that the value, or this part of it, names.
    std::filesystem::path file(std::string_view name = {}) const;

    /// The value without its quotes, and otherwise as typed.
    std::string verbatim() const;

    /// The position of the value among the entry's choices.
    std::size_t choice() const;

    /// Which of `words` the value lists. It may be `none`.
    std::vector<bool> selection(const std::vector<std::string> &words) const;

    double number() const;
    unsigned int count(unsigned int largest) const;
    std::vector<double> numbers() const;
    /// A list for each axis, between semicolons. Any may be empty, and the last ones left out.
    std::array<std::vector<double>, 3> numbers_by_axis() const;
    std::array<unsigned int, 3> cell_counts() const;
    Coordinates point() const;
    std::vector<Coordinates> points() const;
    /// "TC1: 0.1, 0.2; TC2: 0.3, 0.2"
    std::vector<std::pair<std::string, Coordinates>> named_points() const;
    std::vector<PointSource> point_sources() const;
    std::vector<Region> regions() const;
    Constants constants() const;

    /// The items of "k = a.csv [cells], T0 = b.csv". `kind` is what a name stands for.
    std::vector<NamedFile> named_files(const std::string &kind) const;

    Formula formula() const;
    std::optional<Formula> optional_formula() const;

    /// The formulas between semicolons. Their number must be one of `counts`, if any is given.
    std::vector<Formula> formulas(std::initializer_list<std::size_t> counts = {}) const;

    [[noreturn]] void fail(const std::string &cause) const;

    /// Fails with the form and range that the entry allows.
    [[noreturn]] void refuse(const std::string &advice = "") const;

  private:
    double number_in(const std::string &part, const Constants &names) const;
    unsigned int count_in(const std::string &part, unsigned int largest) const;
    /// The parts of a point that is followed by `n_more` values.
    std::vector<std::string> point_parts(const std::string &part, std::size_t n_more) const;
    Coordinates point_of(const std::vector<std::string> &parts) const;
    void check_name(const std::string &name, const std::string &kind) const;
    void refuse_decimal_comma(std::string_view part) const;

    const Setting &setting;
    const Constants &known;
    FormulaScope scope;
    std::string text;
  };
} // namespace mlqs::detail
