#include "fem/geometry/points.h"

#include "base/block_cache.h"
#include "base/parallel.h"
#include "base/text.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Values between `low` and `high` at a position from 0 to 1, or the slope.
    MLQS_SIMD_CLONES void blend_arrays(double *__restrict result,
                                       const double *low,
                                       const double *high,
                                       double position,
                                       bool slope,
                                       std::size_t n)
    {
      for (std::size_t i = 0; i < n; ++i)
        result[i] = slope ? high[i] - low[i] : low[i] + position * (high[i] - low[i]);
    }

    MLQS_SIMD_CLONES double sum(const PointValues &values, std::size_t first, std::size_t n)
    {
      if (!values.data())
        return values.factor() * static_cast<double>(n);
      const double *const terms = values.data() + first;
      double total = 0;
#pragma omp simd reduction(+ : total)
      for (std::size_t i = 0; i < n; ++i)
        total += terms[i];
      return values.factor() * total;
    }

    /// Copies the values, and zero where `wanted` is. Tells whether the result is finite.
    MLQS_SIMD_CLONES bool
    copy_wanted(double *__restrict result, RowValues values, const double *wanted, std::size_t n)
    {
      if (values.each)
        std::copy_n(values.each, n, result);
      else
        std::fill_n(result, n, values.for_all);
      for (std::size_t i = 0; wanted && i < n; ++i)
        result[i] = wanted[i] != 0 ? result[i] : 0;

      std::size_t n_finite = 0;
      for (std::size_t i = 0; i < n; ++i)
        n_finite += std::isfinite(result[i]) ? 1 : 0;
      return n_finite == n;
    }

    /// Writes the formula where `mask` is not zero, and else zero. Tells whether all is sure to be
    /// finite.
    bool write_values(const Points &points,
                      const Formula &formula,
                      const PointValues &mask,
                      double *result)
    {
      const auto evaluator = [&](bool is_list) -> RowEvaluator & {
        return points.evaluators->of.try_emplace({&formula, is_list}, formula).first->second;
      };
      bool all_finite = true;
      std::size_t first = 0;
      for (const PointRow &line : points.lines)
      {
        all_finite &= copy_wanted(result + first, evaluator(points.is_list()).unchecked(line),
                                  mask.data() ? mask.data() + first : nullptr, line.size);
        first += line.size;
      }
      if (!points.stand_ins || !formula.depends_on_space())
        return all_finite;

      const StandIns &outer = points.stand_ins(points);
      const std::vector<std::size_t> &indices = outer.indices;
      const RowValues inside =
          evaluator(true).unchecked(outer.places.row(points.time, points.lines[0].sides));
      for (std::size_t k = 0; k < indices.size(); ++k)
        if (mask[indices[k]] != 0)
          all_finite &= std::isfinite(result[indices[k]] = inside[k]);
      return all_finite;
    }

    template <int dim>
    void interpolate_list(const Points &points,
                          const double *field,
                          unsigned int derivative,
                          double *result)
    {
      for (std::size_t i = 0; i < points.size;)
      {
        std::array<double, 8> corners{};
        for (unsigned int corner = 0; corner < 1U << dim; ++corner)
          corners[corner] = field[points.corner_places[corner] + points.cells[i]];
        for (const std::size_t end = points.end_of_cell(i); i < end; ++i)
          result[i] = interpolate_corners(corners, dim, points.unit[i], derivative);
      }
    }

    /// Goes from the lines of nodes to the Gauss points, one direction after another.
    void interpolate_row(const Points &points,
                         const double *field,
                         unsigned int derivative,
                         double *result)
    {
      const std::size_t n = points.n_cells;
      const Rule &rule = gauss_rule(1);
      const auto along =
          [&](unsigned int d, std::size_t q, const double *low, const double *high, double *between)
      {
        blend_arrays(between, low, high, rule[q].unit[0], d == derivative, n + (d > 0));
        return between;
      };

      const ScratchArray<double> scratch(3 * (n + 1));
      for (std::size_t qz = 0; qz < (points.dimension == 3 ? n_gauss : 1); ++qz)
      {
        std::array<const double *, 2> in_plane;
        for (std::size_t end = 0; end < 2; ++end)
        {
          in_plane[end] = field + points.corner_places[2 * end];
          if (points.dimension == 3)
            in_plane[end] = along(2, qz, in_plane[end], field + points.corner_places[4 + 2 * end],
                                  scratch.data() + end * (n + 1));
        }
        for (std::size_t qy = 0; qy < n_gauss; ++qy)
        {
          const double *const line =
              along(1, qy, in_plane[0], in_plane[1], scratch.data() + 2 * (n + 1));
          for (std::size_t qx = 0; qx < n_gauss; ++qx, result += n)
            along(0, qx, line, line + 1, result);
        }
      }
    }
  } // namespace

  PointValues Points::evaluate(const Formula &formula, const PointValues &needed) const
  {
    if (formula.is_constant())
      return formula({});
    evaluators->used_time |= formula.depends_on_time();
    const PointValues mask = present * needed;
    if (!mask.any_nonzero())
      return 0;
    if (!formula.depends_on_space())
      return formula(position(*find(mask)), time, lines[0].sides);

    const auto fill = [&](double *result)
    {
      if (!write_values(*this, formula, mask, result))
        for (std::size_t i = 0; i < size; ++i)
          if (!std::isfinite(result[i]))
            formula.fail_at(data_position(i), time, lines[0].sides);
    };
    return PointValues::filled(size, fill);
  }

  PointValues Points::evaluate_state(const Formula &formula, const PointValues &needed) const
  {
    PointValues values = evaluate(formula, needed);
    if (!stand_ins || !values.data() || stand_ins(*this).indices.empty())
      return values;
    const StandIns &outer = stand_ins(*this);
    std::array<RowEvaluator, 2> further{RowEvaluator(formula), RowEvaluator(formula)};
    const RowValues second = further[0].unchecked(outer.further_in[0].row(time, lines[0].sides));
    const RowValues third = further[1].unchecked(outer.further_in[1].row(time, lines[0].sides));
    const auto fill = [&](double *result)
    {
      std::copy_n(values.data(), size, result);
      for (std::size_t k = 0; k < outer.indices.size(); ++k)
        if (const std::size_t i = outer.indices[k]; needed[i] != 0)
          result[i] = outer.continued(k, result[i], second[k], third[k]);
    };
    return PointValues::filled(size, fill);
  }

  PointValues Points::evaluate_unchecked(const Formula &formula) const
  {
    evaluators->used_time |= formula.depends_on_time();
    if (!formula.depends_on_space())
      return formula.unchecked({}, time, lines[0].sides);
    return PointValues::filled(size, [&](double *result)
                               { write_values(*this, formula, present, result); });
  }

  Coordinates Points::data_position(std::size_t i) const
  {
    if (!stand_ins)
      return position(i);
    const StandIns &outer = stand_ins(*this);
    const auto found = std::lower_bound(outer.indices.begin(), outer.indices.end(), i);
    return found != outer.indices.end() && *found == i ? outer.places[found - outer.indices.begin()]
                                                       : position(i);
  }

  std::string Points::describe(std::size_t i, const Formula &formula) const
  {
    return point_text(data_position(i), n_axes) +
           (formula.depends_on_time() ? " and t = " + to_text(time, 6) : "");
  }

  std::optional<std::size_t> Points::find(const PointValues &condition) const
  {
    for (std::size_t i = 0; i < size && !condition.is_zero(); ++i)
      if (condition[i] != 0 && present[i] != 0)
        return i;
    return std::nullopt;
  }

  PointValues Points::interpolate(const std::vector<double> &field, unsigned int derivative) const
  {
    const auto fill = [&](double *result)
    {
      if (!is_list())
        return interpolate_row(*this, field.data(), derivative, result);
      (dimension == 3 ? interpolate_list<3> : interpolate_list<2>)(*this, field.data(), derivative,
                                                                   result);
    };
    return PointValues::filled(size, fill);
  }

  PointVector Points::gradient(const std::vector<double> &field) const
  {
    const PointTensor inverse = inverse_jacobian();
    PointVector result;
    for (unsigned int d = 0; d < dimension; ++d)
    {
      const PointValues slope = interpolate(field, d);
      for (unsigned int i = 0; i < dimension; ++i)
        result[i] += inverse[d][i] * slope;
    }
    return result;
  }

  Points Points::without_geometry() const
  {
    Points copy;
    std::tie(copy.dimension, copy.size, copy.n_cells, copy.cells, copy.unit, copy.corner_places) =
        std::tie(dimension, size, n_cells, cells, unit, corner_places);
    return copy;
  }

  PointValues Points::weighted(const PointValues &density) const
  {
    const auto fill = [&](double *weights)
    {
      for (const QuadraturePoint &point : gauss_rule(dimension))
        weights = std::fill_n(weights, n_cells, point.weight);
    };
    return density * measure * (is_list() ? 1 : PointValues::filled(size, fill));
  }

  double Points::integral_as_assembled(const PointValues &density) const
  {
    const PointValues terms = density * measure;
    if (is_list())
      return sum(terms, 0, size);
    const Rule &rule = gauss_rule(dimension);
    double total = 0;
    for (std::size_t q = 0; q < rule.size(); ++q)
      total += rule[q].weight * sum(terms, q * n_cells, n_cells);
    return total;
  }

  PointTensor Points::inverse_jacobian() const
  {
    const PointValues reciprocal = pointwise([](double value) { return 1 / value; }, determinant);
    PointTensor inverse;
    for (unsigned int d = 0; d < dimension; ++d)
    {
      inverse[d] = cofactors(d);
      for (PointValues &entry : inverse[d])
        entry = entry * reciprocal;
    }
    return inverse;
  }
} // namespace mlqs::detail
