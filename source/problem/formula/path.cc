#include "problem/formula/path.h"

#include "problem/formula/functions.h"
#include "problem/measured_field.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace mlqs::detail
{
  namespace
  {
    /// Switches are located to this share of a segment.
    constexpr double position_tolerance = 1e-10;

    bool is_discontinuous(const FormulaProgram::Step &step)
    {
      if (step.field)
        return step.field->is_constant_on_cells && step.field->axes[3].empty();
      const Kernel kernel = step.kernel;
      for (const char *symbol : {"<", "<=", ">", ">="})
        if (kernel == operator_kernel(symbol))
          return true;
      for (const char *name : {"floor", "ceil", "round", "rint", "sign", "mod"})
        if (kernel == formula_functions().at(name).kernel)
          return true;
      return false;
    }
  } // namespace

  Path::Place Path::at(double position) const
  {
    const std::size_t k = std::min(static_cast<std::size_t>(position), vertices.size() - 2);
    Place place = vertices[k];
    for (std::size_t d = 0; d < place.size(); ++d)
      place[d] += (position - static_cast<double>(k)) * (vertices[k + 1][d] - vertices[k][d]);
    return place;
  }

  Path::Results Path::run(const FormulaProgram &program, const std::vector<double> &positions) const
  {
    const std::size_t n = positions.size();
    Results results(program.result + 1 + FormulaProgram::n_inputs);
    std::fill_n(results.begin(), FormulaProgram::first_side_input, std::vector<double>(n));
    for (std::size_t i = 0; i < n; ++i)
    {
      const Place place = at(positions[i]);
      for (std::size_t d = 0; d < place.size(); ++d)
        results[d][i] = place[d];
    }
    for (std::size_t s = FormulaProgram::n_inputs; s <= program.result; ++s)
    {
      const FormulaProgram::Step &step = program.steps[s];
      results[s].resize(step.inputs != 0 ? n : 0);
      if (step.field && step.field->is_table) // Its argument may be the flag of a side.
        results[step.arguments[0]].resize(n);
      for (std::size_t i = 0; i < n && step.field; ++i)
        results[s][i] = step.field->interpolate(
            step.field->is_table ? Place{results[step.arguments[0]][i]} : at(positions[i]));
      if (!step.kernel)
        continue;
      std::array<RowValues, 3> arguments;
      for (std::size_t k = 0; k < arguments.size(); ++k)
        if (const std::size_t from = step.arguments[k]; results[from].empty())
          arguments[k] = program.steps[from].number;
        else
          arguments[k] = results[from].data();
      step.kernel(arguments.data(), n, results[s].data());
    }
    return results;
  }

  std::vector<double> Path::values(const Formula &formula,
                                   const std::vector<double> &positions) const
  {
    std::vector<double> result;
    if (formula.program && !positions.empty())
      result = std::move(run(*formula.program, positions)[formula.program->result]);
    result.resize(positions.size(), formula.constant);
    return result;
  }

  std::vector<double> Path::switches(const FormulaProgram &program,
                                     const std::vector<double> &samples) const
  {
    unsigned int ignored = ~0U << FormulaProgram::first_side_input;
    for (unsigned int d = 0; d < FormulaProgram::first_side_input; ++d)
      ignored |= std::isnan(vertices[0][d]) ? 1U << d : 0;
    std::vector<std::size_t> watched;
    for (std::size_t s = FormulaProgram::n_inputs; s <= program.result; ++s)
      if ((program.steps[s].inputs & ignored) == 0 && is_discontinuous(program.steps[s]))
        watched.push_back(s);
    if (watched.empty())
      return {};

    const Kernel modulo = formula_functions().at("mod").kernel;
    const auto differ = [&](const Results &results, std::size_t i)
    {
      const auto branch = [&](std::size_t s, std::size_t at)
      {
        const auto argument = [&](std::size_t from)
        { return results[from].empty() ? program.steps[from].number : results[from][at]; };
        const FormulaProgram::Step &step = program.steps[s];
        return step.kernel == modulo
                   ? std::floor(argument(step.arguments[0]) / argument(step.arguments[1]))
                   : results[s][at];
      };
      return std::any_of(watched.begin(), watched.end(),
                         [&](std::size_t s)
                         { return std::islessgreater(branch(s, i), branch(s, i + 1)); });
    };

    // All intervals with a switch are halved at once. A formula that switches far more often than
    // it is sampled gets no end of them, and is left as it is.
    const std::size_t most_switches = 4 * samples.size();
    std::vector<double> found, positions = samples;
    for (std::size_t run_length = samples.size(); !positions.empty(); run_length = 3)
    {
      const Results results = run(program, positions);
      std::vector<double> halved;
      for (std::size_t i = 0; i < positions.size(); ++i)
        if ((i + 1) % run_length != 0 && differ(results, i))
        {
          const double from = positions[i], to = positions[i + 1], middle = (from + to) / 2;
          if (to - from > position_tolerance && from < middle && middle < to)
            halved.insert(halved.end(), {from, middle, to});
          else
            found.push_back(middle);
        }
      if (halved.size() > 3 * most_switches)
        return {};
      positions = std::move(halved);
    }
    std::sort(found.begin(), found.end());
    return found;
  }

  std::vector<Path::Piece> Path::pieces(const Formula &formula, std::size_t n_per_segment) const
  {
    std::vector<double> samples((vertices.size() - 1) * n_per_segment + 1);
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] = static_cast<double>(i) / static_cast<double>(n_per_segment);
    const std::vector<double> jumps =
        formula.program ? switches(*formula.program, samples) : std::vector<double>();

    // A switch within round-off of the end of a piece moves there.
    constexpr double shortest = 100 * position_tolerance;
    std::vector<Piece> result;
    result.reserve(samples.size() + jumps.size());
    auto jump = jumps.begin();
    for (std::size_t i = 0; i + 1 < samples.size(); ++i)
    {
      result.push_back({i / n_per_segment, samples[i], samples[i + 1]});
      for (; jump != jumps.end() && *jump < samples[i + 1] - shortest; ++jump)
      {
        if (*jump > result.back().from + shortest)
        {
          result.back().to = *jump;
          result.push_back({i / n_per_segment, *jump, samples[i + 1]});
        }
        result.back().starts_at_switch = true;
      }
    }

    std::vector<double> middles(result.size());
    std::transform(result.begin(), result.end(), middles.begin(), std::mem_fn(&Piece::middle));
    const std::vector<double> at_middles = values(formula, middles);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i].value = at_middles[i];
    return result;
  }
} // namespace mlqs::detail
