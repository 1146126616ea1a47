#include "app/convergence_study.h"

#include "app/memory_estimate.h"
#include "base/failures.h"
#include "base/text.h"
#include "fem/choice_of_assembler.h"
#include "solve/simulation.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Of nodes times steps. Finer meshes keep every mesh line and so tell most, but beyond this
    /// they take minutes and gigabytes.
    constexpr double most_nodes_of_study = 2e7;
    /// Fewer cells or steps show no order.
    constexpr unsigned int fewest_of_study = 8;

    /// The case with its cells, or its steps, multiplied by 2^level.
    Case at_level(const Input &input, bool in_time, int level)
    {
      Case problem = input.problem;
      const auto scale = [level](unsigned int &count)
      { count = static_cast<unsigned int>(std::ldexp(count, level)); };
      if (in_time && problem.time)
        scale(problem.time->steps);
      else
        std::for_each_n(problem.mesh.cells.begin(), problem.mesh.n_axes(), scale);
      problem.objective.betas = {problem.objective.betas.back()};
      problem.assembly = input.requested_assembly;
      problem.assembly = choose_assembler(problem, input.ranks->size());
      // The sink then gets the first and the last step.
      problem.output.vtu = true;
      problem.output.every = problem.time ? problem.time->steps : 1;
      return problem;
    }

    /// 0, unless the finest level would be too large and the counts can be halved: then -1 or -2.
    int coarsest_level(const Case &problem, bool in_time)
    {
      const std::array<unsigned int, 3> &cells = problem.mesh.cells;
      const unsigned int steps = problem.time ? problem.time->steps : 1;
      const std::vector<unsigned int> counts =
          in_time ? std::vector{steps}
                  : std::vector(cells.begin(), cells.begin() + problem.mesh.n_axes());
      const double nodes = (cells[0] + 1.) * (cells[1] + 1.) * (cells[2] + 1.) * steps;
      int level = 0;
      const auto can_be_halved = [&level](unsigned int count)
      { return (count >> -level) % 2 == 0 && count >> -level >= 2 * fewest_of_study; };
      while (level > -2 &&
             std::ldexp(nodes, (level + 2) * static_cast<int>(counts.size())) >
                 most_nodes_of_study &&
             std::all_of(counts.begin(), counts.end(), can_be_halved))
        --level;
      return level;
    }

    std::vector<bool> kinds_of_series(const Case &problem)
    {
      return problem.time ? std::vector{false, true} : std::vector{false};
    }

    /// The largest magnitudes of the fields.
    struct FieldSizes : StepSink
    {
      void take(std::size_t, const Nodes &, const NodalFields &fields) override
      {
        for (const double value : fields.state)
          state = std::max(state, std::abs(value));
        for (const double value : fields.control)
          control = std::max(control, std::abs(value));
      }

      double state = 0;
      double control = 0;
    };

    /// Shows progress alone: the case's own solve has said all that concerns it.
    class ProgressOnly : public Observer
    {
    public:
      explicit ProgressOnly(Log &log)
          : log(log)
      {
      }
      void progress(const std::string &phase, double fraction) override
      {
        log.progress(phase, fraction);
      }

    private:
      Log &log;
    };

    /// In time, the means over the steps.
    std::vector<double> mean_amplitudes(const Solution &solution)
    {
      if (solution.history.empty())
        return solution.amplitudes;
      std::vector<double> means(solution.history.back().amplitudes.size());
      for (const StepFigures &step : solution.history)
        for (std::size_t k = 0; k < step.amplitudes.size(); ++k)
          means[k] += step.amplitudes[k] / static_cast<double>(solution.history.size() - 1);
      return means;
    }

    void enter_figures(RefinedSeries &series,
                       std::size_t column,
                       const Case &problem,
                       const Solution &solution,
                       const FieldSizes &sizes)
    {
      std::size_t row = 0;
      const auto enter = [&](const std::string &name, double value, double scale)
      {
        if (row == series.figures.size())
          series.figures.push_back({name});
        RefinedFigure &figure = series.figures[row++];
        figure.values[column] = value;
        figure.scale = std::max(figure.scale, scale);
      };
      if (problem.is_control)
        enter("objective", solution.objective, 0);
      for (std::size_t k = 0; k < solution.probes.size(); ++k)
      {
        const std::string name = "probe_" + std::to_string(k + 1);
        enter(name + "_u", solution.probes[k].u, sizes.state);
        if (problem.is_control)
          enter(name + "_f", solution.probes[k].f, sizes.control);
      }
      const std::vector<double> amplitudes = mean_amplitudes(solution);
      double largest = 0;
      for (const double amplitude : amplitudes)
        largest = std::max(largest, std::abs(amplitude));
      for (std::size_t k = 0; k < amplitudes.size(); ++k)
        enter("amplitude_" + std::to_string(k + 1), amplitudes[k], largest);
      if (solution.state_error)
        enter("state_l2", *solution.state_error, 0);
      if (solution.control_error)
        enter("control_l2", *solution.control_error, 0);
    }

    /// Enters the figures of one more solve. Returns why that has failed, if it has.
    std::string solve_for_column(RefinedSeries &series,
                                 std::size_t column,
                                 const Case &problem,
                                 const Ranks &ranks,
                                 Log &log)
    {
      const std::string size =
          problem.mesh.cells_text() + " cells" +
          (problem.time ? " with " + std::to_string(problem.time->steps) + " time steps" : "");
      const std::string place = "in the study, on " + size + ": ";
      log.item("Convergence", "solving on " + size);
      ProgressOnly observer(log);
      FieldSizes sizes;
      Solution solution;
      try
      {
        solution = Simulation(problem, observer, ranks).solve(problem.objective.betas[0], sizes);
      }
      catch (const InputError &error)
      {
        throw InputError(place + error.what());
      }
      if (!solution.report.converged)
        return place + "not converged. " + solution.report.diagnosis;
      for (const std::string &warning : solution.report.warnings)
        log.warn(place + warning);
      sizes.take(0, {}, solution);
      sizes.state = ranks.largest(sizes.state);
      sizes.control = ranks.largest(sizes.control);
      enter_figures(series, column, problem, solution, sizes);
      return "";
    }
  } // namespace

  void check_study(const Input &input)
  {
    const Case &problem = input.problem;
    if (!problem.is_control && problem.output.probes.empty() && !problem.output.exact_state)
      throw InputError(
          "--convergence has nothing to follow in this forward problem; set Output/Probes");
    for (const bool in_time : kinds_of_series(problem))
    {
      const Case finest = at_level(input, in_time, coarsest_level(problem, in_time) + 2);
      try
      {
        refuse_if_too_large(finest, estimate_memory(finest, input.ranks->size()), *input.ranks);
      }
      catch (const SystemFailure &error)
      {
        throw SystemFailure(std::string("for --convergence, ") + error.what());
      }
    }
  }

  ConvergenceStudy study_convergence(const Input &input, const Solution &own, Log &log)
  {
    ConvergenceStudy study;
    study.tolerance = input.problem.solver.tolerance;
    log.note("");
    if (input.problem.objective.betas.size() > 1)
      log.item("Convergence", "for the last beta, " + to_text(own.beta, 12));
    for (const bool in_time : kinds_of_series(input.problem))
    {
      const int coarsest = coarsest_level(input.problem, in_time);
      RefinedSeries &series = study.series.emplace_back();
      series.is_in_time = in_time;
      series.own = static_cast<std::size_t>(-coarsest);
      for (std::size_t column = 0; column < series.sizes.size() && study.failure.empty(); ++column)
      {
        const Case problem = at_level(input, in_time, coarsest + static_cast<int>(column));
        series.sizes[column] = in_time && problem.time ? std::to_string(problem.time->steps)
                                                       : problem.mesh.cells_text();
        if (column == series.own)
          enter_figures(series, column, problem, own, {});
        else
          study.failure = solve_for_column(series, column, problem, *input.ranks, log);
      }
    }
    return study;
  }
} // namespace mlqs::detail
