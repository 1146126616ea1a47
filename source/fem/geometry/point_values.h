#pragma once

#include <algorithm>
#include <array>
#include <memory>

namespace mlqs::detail
{
  /**
   * A function at a batch of quadrature points: one number for all, or a factor times an array.
   *
   * Arithmetic is point by point. Constants stay constants and copies share their array, so an
   * integrand is written once, as a formula, and costs only as much as its data vary.
   */
  class PointValues
  {
  public:
    PointValues(double constant = 0)
        : scale(constant)
    {
    }

    /// `fill(double *)` writes all the values.
    template <typename Fill>
    static PointValues filled(std::size_t size, const Fill &fill)
    {
      PointValues result(1);
      result.n = size;
      result.array.reset(new double[size]);
      fill(result.array.get());
      return result;
    }

    double operator[](std::size_t i) const { return array ? scale * data()[i] : scale; }

    /// The constant zero. An array of zeros is not.
    bool is_zero() const { return scale == 0; }

    /// Zero for a constant.
    std::size_t size() const { return n; }
    double factor() const { return scale; }
    /// Without the factor, and null for a constant.
    const double *data() const { return array.get(); }

    /// The same values as an array without a factor.
    PointValues expanded(std::size_t size) const;

    bool any_nonzero() const;
    double smallest() const;

    friend PointValues operator*(const PointValues &a, const PointValues &b);
    friend PointValues operator+(const PointValues &a, const PointValues &b);
    friend PointValues operator-(const PointValues &a, const PointValues &b) { return a + -1 * b; }
    PointValues &operator+=(const PointValues &other) { return *this = *this + other; }

    /// The same numbers in the same form.
    friend bool operator==(const PointValues &a, const PointValues &b);

  private:
    double scale;
    std::size_t n = 0;
    std::shared_ptr<double[]> array;
  };

  /// Applies a function of numbers at each point.
  template <typename Function, typename... Values>
  PointValues pointwise(const Function &function, const Values &...values)
  {
    const std::size_t size = std::max({values.size()...});
    if (size == 0)
      return PointValues(function(values[0]...));
    return PointValues::filled(size,
                               [&](double *__restrict result)
                               {
                                 for (std::size_t i = 0; i < size; ++i)
                                   result[i] = function(values[i]...);
                               });
  }

  /// One where the values are not zero, and zero elsewhere.
  inline PointValues indicator(const PointValues &values)
  {
    return pointwise([](double value) { return value != 0 ? 1. : 0.; }, values);
  }

  /// In two dimensions the third component is zero.
  using PointVector = std::array<PointValues, 3>;
  using PointTensor = std::array<PointVector, 3>;

  inline PointValues dot(const PointVector &a, const PointVector &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline PointVector cross(const PointVector &a, const PointVector &b)
  {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }

  inline PointVector operator*(const PointTensor &a, const PointVector &b)
  {
    return {dot(a[0], b), dot(a[1], b), dot(a[2], b)};
  }
} // namespace mlqs::detail
