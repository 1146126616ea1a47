#include "problem/formula/formula.h"

#include "base/block_cache.h"
#include "base/failures.h"
#include "base/text.h"
#include "problem/formula/syntax.h"
#include "problem/measured_field.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

namespace mlqs::detail
{
  namespace
  {
    using Step = FormulaProgram::Step;

    std::string describe_not_finite(double value)
    {
      return std::isnan(value) ? "the formula is not a number (NaN)" : "the formula is infinite";
    }

    RowValues input_values(const PointRow &row, unsigned int input)
    {
      if (input < FormulaProgram::time_input)
        return row.coordinates[input];
      if (input == FormulaProgram::time_input)
        return row.time;
      return row.sides[input - FormulaProgram::first_side_input] ? 1. : 0.;
    }

    /// Computes a step that is no input at n points. `result_of` gives those of earlier steps.
    template <typename Earlier>
    void execute(const Step &step,
                 const Earlier &result_of,
                 const PointRow &row,
                 std::size_t n,
                 double *results)
    {
      if (step.kernel)
      {
        const std::array<RowValues, 3> arguments{result_of(step.arguments[0]),
                                                 result_of(step.arguments[1]),
                                                 result_of(step.arguments[2])};
        step.kernel(arguments.data(), n, results);
      }
      else if (step.field && step.field->is_table)
      {
        const RowValues arguments = result_of(step.arguments[0]);
        for (std::size_t i = 0; i < n; ++i)
          results[i] = step.field->interpolate({arguments[i]});
      }
      else if (step.field)
        for (std::size_t i = 0; i < n; ++i)
        {
          const auto [x, y, z] = row.point(i);
          results[i] = step.field->interpolate({x, y, z, row.time});
        }
      else
        *results = step.number;
    }

    /// Fills `results` with those of all steps at one point.
    void run_at_point(const FormulaProgram &program, const PointRow &point, double *results)
    {
      const auto result_of = [results](std::size_t i) { return RowValues(results[i]); };
      for (unsigned int i = 0; i <= program.result; ++i)
        if (i < FormulaProgram::n_inputs)
          results[i] = input_values(point, i).for_all;
        else
          execute(program.steps[i], result_of, point, 1, &results[i]);
    }

    bool are_finite(const double *values, std::size_t n)
    {
      double n_others = 0;
#pragma omp simd reduction(+ : n_others)
      for (std::size_t i = 0; i < n; ++i)
        n_others += std::isfinite(values[i]) ? 0 : 1;
      return n_others == 0;
    }
  } // namespace

  Formula::Formula(double constant, Origin origin)
      : constant(constant)
      , place(std::move(origin))
  {
  }

  Formula::Formula(const std::string &text,
                   const Constants &constants,
                   Origin origin,
                   const FormulaScope &scope)
      : place(std::move(origin))
  {
    if (const std::optional<double> number = to_number(text))
    {
      constant = *number;
      return;
    }
    FormulaProgram parsed = parse_formula(text, constants, place, scope);
    constant = parsed.steps[parsed.result].number;
    if (parsed.steps[parsed.result].inputs != 0)
      program = std::make_shared<FormulaProgram>(std::move(parsed));
    else if (!std::isfinite(constant))
      throw InputError(place.message(describe_not_finite(constant) + " at every point"));
  }

  Formula::Formula(std::shared_ptr<const MeasuredField> data,
                   Origin origin,
                   const FormulaScope &scope)
      : place(std::move(origin))
  {
    FormulaProgram look_up(scope);
    look_up.finish(look_up.look_up(std::move(data)));
    program = std::make_shared<FormulaProgram>(std::move(look_up));
  }

  double Formula::unchecked(const Coordinates &point, double time, const SideSet &sides) const
  {
    const Mean *const mean = mean_at(time);
    if (!mean)
      return at_instant(point, time, sides);
    double sum = 0;
    for (const auto &[instant, weight] : *mean)
      sum += weight * at_instant(point, instant, sides);
    return sum;
  }

  double Formula::at_instant(const Coordinates &point, double time, const SideSet &sides) const
  {
    if (!program)
      return constant;
    const ScratchArray<double> workspace(program->result + 1);
    run_at_point(*program, {1, {point[0], point[1], point[2]}, time, sides}, workspace.data());
    return workspace.data()[program->result];
  }

  double Formula::operator()(const Coordinates &point, double time, const SideSet &sides) const
  {
    const double value = unchecked(point, time, sides);
    if (!std::isfinite(value))
      fail_at(point, time, sides);
    return value;
  }

  void Formula::fail_at(const Coordinates &point, double time, const SideSet &sides) const
  {
    if (!program)
      throw InputError(place.message(describe_not_finite(constant) + " at every point"));
    const Mean *const mean = mean_at(time);
    std::vector<double> results(program->result + 1);
    for (const auto &term : mean ? *mean : Mean{{time, 1}})
    {
      run_at_point(*program, {1, {point[0], point[1], point[2]}, term.first, sides},
                   results.data());
      for (std::size_t i = 0; i < results.size(); ++i)
        if (const Step &step = program->steps[i]; step.field && std::isnan(results[i]))
        {
          MeasuredField::Place where{point[0], point[1], point[2], term.first};
          if (step.field->is_table)
            where = {results[step.arguments[0]]};
          if (std::isfinite(where[0]))
            throw InputError(place.message(step.field->describe_missing(where)));
        }
    }
    throw InputError(place.message(describe_not_finite(unchecked(point, time, sides)) + " at " +
                                   point_text(point, program->dimension) +
                                   (depends_on_time() ? " and t = " + to_text(time, 9) : "")));
  }

  bool Formula::depends_on(unsigned int direction) const
  {
    return program && (program->steps[program->result].inputs >> direction & 1U) != 0;
  }

  bool Formula::depends_on_time() const
  {
    return depends_on(FormulaProgram::time_input);
  }

  bool Formula::depends_on_side() const
  {
    return program &&
           program->steps[program->result].inputs >> FormulaProgram::first_side_input != 0;
  }

  bool Formula::depends_on_side(unsigned int side) const
  {
    return depends_on(FormulaProgram::first_side_input + side);
  }

  Formula Formula::with_means(std::map<double, Mean> given) const
  {
    Formula copy = *this;
    copy.means = std::make_shared<const std::map<double, Mean>>(std::move(given));
    return copy;
  }

  const Formula::Mean *Formula::mean_at(double time) const
  {
    if (!means)
      return nullptr;
    const auto found = means->find(time);
    return found == means->end() ? nullptr : &found->second;
  }

  std::vector<Formula> Formula::parts_in_time() const
  {
    if (!depends_on_time())
      return {};
    constexpr unsigned int time_alone = 1U << FormulaProgram::time_input;
    std::set<std::size_t> candidates{program->result};
    for (const Step &step : program->steps)
      if (step.kernel && step.inputs != time_alone)
        candidates.insert(step.arguments.begin(), step.arguments.end());

    std::vector<Formula> parts;
    for (const std::size_t last : candidates)
      if (program->steps[last].inputs == time_alone)
      {
        const auto part = std::make_shared<FormulaProgram>(*program);
        part->finish(last);
        parts.emplace_back(*this).program = part;
      }
    return parts;
  }

  RowEvaluator::RowEvaluator(Formula formula)
      : source(std::move(formula))
      , results(source.program ? source.program->steps.size() : 0)
  {
  }

  RowValues RowEvaluator::unchecked(const PointRow &row)
  {
    const Formula::Mean *const terms = source.mean_at(row.time);
    if (!terms)
      return at_instant(row);
    mean.assign(row.size, 0);
    PointRow shifted = row;
    for (const auto &[instant, weight] : *terms)
    {
      shifted.time = instant;
      const RowValues values = at_instant(shifted);
      for (std::size_t i = 0; i < row.size; ++i)
        mean[i] += weight * values[i];
    }
    return mean.data();
  }

  RowValues RowEvaluator::at_instant(const PointRow &row)
  {
    if (!source.program || row.size == 0)
      return source.constant;
    const FormulaProgram &program = *source.program;

    // One bit for each input: it has changed since the last row; it differs from point to point.
    unsigned int changed = 0, varying = 0;
    for (unsigned int i = 0; i < FormulaProgram::n_inputs; ++i)
      if (source.depends_on(i))
      {
        const RowValues input = input_values(row, i);
        const double *values = input.each ? input.each : &input.for_all;
        const std::size_t n = input.each ? row.size : 1;
        varying |= n > 1 ? 1U << i : 0;
        if (results[i].size() == n &&
            std::memcmp(results[i].data(), values, n * sizeof(double)) == 0)
          continue;
        results[i].assign(values, values + n);
        changed |= 1U << i;
      }

    const auto result_of = [this](std::size_t i)
    { return results[i].size() > 1 ? RowValues(results[i].data()) : RowValues(results[i][0]); };
    for (std::size_t i = FormulaProgram::n_inputs; i <= program.result; ++i)
      if (const Step &step = program.steps[i]; results[i].empty() || (step.inputs & changed) != 0)
      {
        results[i].resize((step.inputs & varying) != 0 ? row.size : 1);
        execute(step, result_of, row, results[i].size(), results[i].data());
      }
    return result_of(program.result);
  }

  RowValues RowEvaluator::operator()(const PointRow &row, RowValues needed)
  {
    const RowValues values = unchecked(row);
    if (values.each ? !are_finite(values.each, row.size) : !std::isfinite(values.for_all))
      for (std::size_t i = 0; i < row.size; ++i)
        if (needed[i] != 0 && !std::isfinite(values[i]))
          source.fail_at(row.point(i), row.time, row.sides);
    return values;
  }

  RowValues RowEvaluator::operator()(const PointRow &row)
  {
    return (*this)(row, 1.);
  }
} // namespace mlqs::detail
