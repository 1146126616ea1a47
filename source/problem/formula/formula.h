#pragma once

#include "problem/geometry.h"
#include "problem/origin.h"

#include <map>
#include <memory>

namespace mlqs::detail
{
  struct FormulaProgram;
  struct MeasuredField;

  using Constants = std::map<std::string, double>;

  /// Two times that agree to this share differ by round-off alone.
  constexpr double time_rounding = 1e-13;

  /// The names that a formula may use beside x, y and the constants. A constant hides any of them.
  struct FormulaScope
  {
    unsigned int dimension = 2;
    bool has_time = false;
    bool has_sides = false;
    std::map<std::string, std::shared_ptr<const MeasuredField>> fields;
  };

  /// A number for each point of a row, or one number for them all.
  struct RowValues
  {
    RowValues(double for_all = 0)
        : for_all(for_all)
    {
    }

    RowValues(const double *each)
        : each(each)
    {
    }

    double operator[](std::size_t i) const { return each ? each[i] : for_all; }

    const double *each = nullptr;
    double for_all = 0;
  };

  /// Points at one time and on the same sides, which need not lie on a line.
  struct PointRow
  {
    std::size_t size = 0;
    std::array<RowValues, 3> coordinates{};
    double time = 0;
    SideSet sides{};

    Coordinates point(std::size_t i) const
    {
      return {coordinates[0][i], coordinates[1][i], coordinates[2][i]};
    }
  };

  /// A scalar function of place and time. It is cheap to copy, and threads may share one. For many
  /// points, use a RowEvaluator.
  class Formula
  {
  public:
    explicit Formula(double constant = 0, Origin origin = {});

    /// Throws InputError if the text is malformed or ambiguous.
    Formula(const std::string &text,
            const Constants &constants,
            Origin origin,
            const FormulaScope &scope = {});

    /// Interpolates measured data.
    Formula(std::shared_ptr<const MeasuredField> data, Origin origin, const FormulaScope &scope);

    /// Throws InputError, naming the entry and the point, if the value is not finite or if
    /// measured data have none there.
    double operator()(const Coordinates &point, double time = 0, const SideSet &sides = {}) const;

    /// At (x, y, 0). As a template it does not take `({}, time)` for a point in the plane.
    template <typename Number>
    double operator()(Number x, double y) const
    {
      return (*this)({static_cast<double>(x), y, 0});
    }

    /// Gives NaN or infinity where operator() throws.
    double unchecked(const Coordinates &point, double time = 0, const SideSet &sides = {}) const;

    /// Throws the InputError for a place where the value is not finite.
    [[noreturn]] void
    fail_at(const Coordinates &point, double time = 0, const SideSet &sides = {}) const;

    /// It depends on nothing: not on the place, the time or the side.
    bool is_constant() const { return !program; }
    bool is_zero() const { return is_constant() && constant == 0; }

    /// On x, y or z, for the direction 0, 1 or 2.
    bool depends_on(unsigned int direction) const;
    bool depends_on_space() const { return depends_on(0) || depends_on(1) || depends_on(2); }
    bool depends_on_time() const;
    bool depends_on_side() const;
    bool depends_on_side(unsigned int side) const;

    /// Times, each with its weight in a mean.
    using Mean = std::vector<std::pair<double, double>>;

    /// A copy that gives these means in place of its values at these times.
    Formula with_means(std::map<double, Mean> given) const;
    /// Null if the formula is simply evaluated at this time.
    const Mean *mean_at(double time) const;

    /// The largest parts of the formula that depend on t and not on the place or the side.
    std::vector<Formula> parts_in_time() const;

    const Origin &origin() const { return place; }

  private:
    friend class RowEvaluator;
    friend class Path;

    double at_instant(const Coordinates &point, double time, const SideSet &sides) const;

    std::shared_ptr<const FormulaProgram> program;
    std::shared_ptr<const std::map<double, Mean>> means;
    double constant = 0;
    Origin place;
  };

  /**
   * Evaluates a formula on one row of points after another. One object serves one thread.
   *
   * Each part of the formula is computed only if a coordinate that it uses differs from the last
   * row's, and only once if those coordinates are the same for the whole row. So sin(x) * sin(y)
   * costs one product a point, where the rows share their x and each has one y.
   */
  class RowEvaluator
  {
  public:
    explicit RowEvaluator(Formula formula = Formula());

    /// The result holds until the next call. Throws as Formula::operator() does.
    RowValues operator()(const PointRow &row);

    /// The same, but a value need not be finite where `needed` is zero.
    RowValues operator()(const PointRow &row, RowValues needed);

    RowValues unchecked(const PointRow &row);

    const Formula &formula() const { return source; }

  private:
    RowValues at_instant(const PointRow &row);

    Formula source;
    std::vector<double> mean;
    /// The values of each step of the program: one number, or one for each point.
    std::vector<std::vector<double>> results;
  };
} // namespace mlqs::detail
