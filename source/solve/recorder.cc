#include "solve/recorder.h"

#include "base/stopwatch.h"
#include "solve/plausibility.h"

#include <cmath>

namespace mlqs::detail
{
  Recorder::Recorder(const Case &problem,
                     const DiscreteProblem &discrete,
                     const Ranks &step_ranks,
                     StepSink &sink,
                     Observer &observer,
                     double beta)
      : problem(problem)
      , discrete(discrete)
      , step_ranks(step_ranks)
      , sink(sink)
      , observer(observer)
  {
    solution.beta = beta;
    solution.sensor_states.resize(problem.objective.sensors.size());
    StepFigures empty;
    for (const Coordinates &point : problem.output.probes)
      empty.probes.push_back({point, 0, 0});
    empty.regions.resize(problem.output.regions.size());
    solution.history.assign(n_steps_of(problem) + 1, empty);

    const std::size_t n_amplitudes = problem.is_control ? problem.control.n_amplitudes() : 0;
    const std::size_t n_fields = !problem.is_control ? 1 : n_amplitudes > 0 ? 2 : 3;
    // Both lines of nodes of a strip have the same values.
    const std::size_t n_nodes = discrete.n_free_nodes() / (problem.mesh.is_strip ? 2 : 1);
    solution.unknowns = n_steps_of(problem) * (n_fields * n_nodes + n_amplitudes);
  }

  void Recorder::take(std::size_t step, const StepSolution &unknowns, const ControlCost &cost)
  {
    Stopwatch clock;
    if (problem.time && step == 1)
      record(0, {nullptr, nullptr, unknowns.beta, nullptr}, {});
    record(step, unknowns, cost);
    if (problem.time)
      keep_for_balance(step, unknowns);
    else
      solution.balance = discrete.balance(step, unknowns, nullptr);
    if (!solution.sensor_states.empty())
      discrete.add_readings(step, unknowns.state, solution.sensor_states.data());
    if (problem.time && problem.is_control)
      observer.progress("Writing", static_cast<double>(step) / problem.time->steps);
    elapsed += clock.lap();
  }

  void Recorder::record(std::size_t step, const StepSolution &unknowns, const ControlCost &cost)
  {
    Measurements measured = discrete.measure(step, unknowns);
    if (measured.extremes[0].value < extremes[0].value)
      extremes[0] = measured.extremes[0];
    if (measured.extremes[1].value > extremes[1].value)
      extremes[1] = measured.extremes[1];
    StepFigures &figures = solution.history[step];
    figures = {std::sqrt(measured.misfit_squared),
               std::sqrt(cost.square),
               std::move(measured.probes),
               {},
               measured.range[0],
               measured.range[1],
               std::move(measured.regions)};
    if (unknowns.amplitudes)
      figures.amplitudes.assign(unknowns.amplitudes,
                                unknowns.amplitudes + problem.control.n_amplitudes());

    if (step > 0)
    {
      const double duration = problem.time ? problem.time->step_size() : 1;
      misfit_squared += duration * measured.misfit_squared + measured.final_misfit_squared;
      total_cost.square += duration * cost.square;
      total_cost.modulus += duration * cost.modulus;
      state_error_squared += duration * measured.state_error_squared.value_or(0);
      control_error_squared += duration * measured.control_error_squared.value_or(0);
    }

    if (!problem.writes_step(step))
      return;
    if (problem.time)
      sink.take(step, discrete.nodes(), discrete.fields(step, unknowns));
    else
      static_cast<NodalFields &>(solution) = discrete.fields(step, unknowns);
  }

  void Recorder::keep_for_balance(std::size_t step, const StepSolution &unknowns)
  {
    const std::size_t n_nodes = discrete.grid().n_nodes();
    if (step + 1 == n_steps_of(problem))
      last.state_before.assign(unknowns.state, unknowns.state + n_nodes);
    if (step < n_steps_of(problem))
      return;
    last.is_own = true;
    last.state.assign(unknowns.state, unknowns.state + n_nodes);
    if (unknowns.adjoint)
      last.adjoint.assign(unknowns.adjoint, unknowns.adjoint + n_nodes);
  }

  void Recorder::find_last_balance()
  {
    last.state_before.resize(discrete.grid().n_nodes());
    step_ranks.sum(last.state_before.data(), last.state_before.size());
    const std::vector<double> &amplitudes = solution.history.back().amplitudes;
    if (last.is_own)
      solution.balance = discrete.balance(n_steps_of(problem),
                                          {last.state.data(), last.adjoint.data(), solution.beta,
                                           amplitudes.empty() ? nullptr : amplitudes.data()},
                                          last.state_before.data());
    last = {};
  }

  void Recorder::sum_over_ranks()
  {
    std::vector<double *> figures{&misfit_squared, &total_cost.square, &total_cost.modulus,
                                  &state_error_squared, &control_error_squared};
    for (double *number : solution.balance.numbers())
      figures.push_back(number);
    for (double &state : solution.sensor_states)
      figures.push_back(&state);
    for (StepFigures &step : solution.history)
    {
      figures.insert(figures.end(), {&step.misfit, &step.control_norm, &step.u_min, &step.u_max});
      for (RegionFigures &region : step.regions)
        figures.insert(figures.end(), {&region.min, &region.max, &region.mean, &region.size});
      for (ProbeValue &probe : step.probes)
        figures.insert(figures.end(), {&probe.u, &probe.f});
    }

    std::vector<double> numbers(figures.size());
    for (std::size_t k = 0; k < figures.size(); ++k)
      numbers[k] = *figures[k];
    step_ranks.sum(numbers.data(), numbers.size());
    for (std::size_t k = 0; k < figures.size(); ++k)
      *figures[k] = numbers[k];
  }

  Solution Recorder::finish()
  {
    if (problem.time)
      find_last_balance();
    if (step_ranks.size() > 1)
      sum_over_ranks();
    if (problem.is_control)
    {
      misfit_squared += sensor_misfit_squared(problem, solution.sensor_states);
      solution.misfit = std::sqrt(misfit_squared);
      solution.control_norm = std::sqrt(total_cost.square);
      solution.objective = misfit_squared / 2 + solution.beta * total_cost.square +
                           problem.objective.sparsity_weight * total_cost.modulus;
    }
    if (problem.output.exact_state)
      solution.state_error = std::sqrt(state_error_squared);
    if (problem.output.exact_control && problem.is_control)
      solution.control_error = std::sqrt(control_error_squared);

    solution.probes = solution.history.back().probes;
    solution.regions = solution.history.back().regions;
    solution.u_min = HUGE_VAL;
    solution.u_max = -HUGE_VAL;
    for (std::size_t step = problem.time ? 0 : 1; step < solution.history.size(); ++step)
    {
      solution.u_min = std::min(solution.u_min, solution.history[step].u_min);
      solution.u_max = std::max(solution.u_max, solution.history[step].u_max);
    }
    if (!problem.time)
    {
      solution.amplitudes = solution.history.back().amplitudes;
      solution.history.clear();
    }
    return std::move(solution);
  }

  void Recorder::review(const Solution &finished) const
  {
    std::array<Extreme, 2> of_all{
        {{step_ranks.smallest(extremes[0].value), 0}, {step_ranks.largest(extremes[1].value), 0}}};
    for (std::size_t k = 0; k < of_all.size(); ++k)
      of_all[k].step = static_cast<std::size_t>(step_ranks.largest(
          extremes[k].value == of_all[k].value ? static_cast<double>(extremes[k].step) : 0));
    warn_of_overshoot(problem, discrete, of_all, observer);
    note_default_beta(problem, finished, observer);
  }

  double sensor_misfit_squared(const Case &problem, const std::vector<double> &states)
  {
    double sum = 0;
    for (std::size_t k = 0; k < states.size(); ++k)
      if (const Sensor &sensor = problem.objective.sensors[k]; sensor.weight > 0)
        sum += sensor.weight * (states[k] - sensor.value) * (states[k] - sensor.value);
    return sum;
  }
} // namespace mlqs::detail
