#include "random/outcome.h"

#include "fem/discrete_problem.h"
#include "input/case_reader.h"
#include "solve/simulation.h"

#include <cmath>
#include <numeric>

namespace mlqs::testing
{
  using namespace detail;

  namespace
  {
    using Field = std::vector<double>;

    struct Collector : StepSink
    {
      void take(std::size_t, const Nodes &, const NodalFields &fields) override
      {
        outcome.state.insert(outcome.state.end(), fields.state.begin(), fields.state.end());
        outcome.control.insert(outcome.control.end(), fields.control.begin(), fields.control.end());
      }

      Outcome outcome;
    };

    double difference(const SharedMatrix &a, const SharedMatrix &b)
    {
      if (!a || !b || a->symmetric != b->symmetric)
        return a == b ? 0 : HUGE_VAL;
      double largest = 0;
      const std::size_t nx = a->grid.nx;
      for (std::size_t node = 0; node < a->grid.n_nodes(); ++node)
      {
        double gap = 0, size = 0;
        for (std::size_t entry = node % nx; entry < a->line_size(); entry += nx)
        {
          gap += std::abs(a->line(node / nx)[entry] - b->line(node / nx)[entry]);
          size += std::abs(b->line(node / nx)[entry]);
        }
        largest = gap <= largest * size ? largest : gap / size;
      }
      return largest;
    }

    /// Of the lines that Newton's method would assemble for some adjoint, with their load.
    std::pair<SharedMatrix, Field> weighted_mass(const DiscreteProblem &discrete, std::size_t step)
    {
      Field adjoint(discrete.grid().n_nodes()), load = adjoint;
      std::iota(adjoint.begin(), adjoint.end(), 0.);
      const auto law = [](const PointBatch &points)
      {
        for (std::size_t i = 0; i < points.size; ++i)
          points.slopes[i] = points.offsets[i] =
              2 + std::sin(points.adjoint[i] + static_cast<double>(points.first + i));
      };
      const SharedMatrix mass =
          discrete.control_points(step)->assemble(0, adjoint.data(), law, 1, load.data());
      return {mass, load};
    }
  } // namespace

  Case read(const Entries &entries, const Entries &more)
  {
    ReadingRecord record;
    ParameterText text(record);
    for (const Entries &list : {entries, more})
      for (const std::string &entry : list)
        text.set(entry);
    Case problem = read_case(text.settings(), record);
    problem.solver.n_threads = 1;
    problem.solver.allow_umfpack = false;
    return problem;
  }

  Outcome solve(const Entries &entries, const Entries &more)
  {
    const Case problem = read(entries, more);
    Observer silent;
    Collector collector;
    Outcome &outcome = collector.outcome;
    Simulation simulation(problem, silent);
    for (const double beta : problem.objective.betas)
    {
      const Solution solution = simulation.solve(beta, collector);
      if (!solution.report.converged)
        outcome.failure = "Not converged. " + solution.report.diagnosis;
      if (!solution.report.warnings.empty())
        outcome.warning = solution.report.warnings.back();
      outcome.iterations = std::max(outcome.iterations, solution.report.iterations);
      outcome.newton_steps = std::max(outcome.newton_steps, solution.newton_steps.value_or(0));
      outcome.order = std::max(outcome.order, solution.report.max_order);
      collector.take(0, {}, solution);
      Field &control = outcome.control;
      control.insert(control.end(), solution.amplitudes.begin(), solution.amplitudes.end());
      for (const StepFigures &step : solution.history)
        control.insert(control.end(), step.amplitudes.begin(), step.amplitudes.end());
    }
    return outcome;
  }

  double difference_of_assemblers(const Entries &entries)
  {
    Observer silent;
    const Case problem = read(entries, {"Solver/Assembly = deal.II"});
    const auto general = DiscreteProblem::create(problem, silent);
    const auto tuned = DiscreteProblem::create(read(entries, {"Solver/Assembly = rows"}), silent);
    double largest = 0;
    const auto note = [&largest](double gap) { largest = gap <= largest ? largest : gap; };
    for (std::size_t step = 1; step <= (problem.time ? problem.time->steps : 1); ++step)
    {
      const DiscreteStep a = general->assemble(step), b = tuned->assemble(step);
      for (const auto matrix :
           {&StepMatrices::stiffness, &StepMatrices::observation_mass, &StepMatrices::control_mass,
            &StepMatrices::capacity, &StepMatrices::capacity_before})
        note(difference(a.matrices.*matrix, b.matrices.*matrix));
      note(relative_error(*a.load, *b.load));
      note(a.target ? relative_error(*a.target, *b.target) : 0);
      for (std::size_t k = 0; a.actuators && k < a.actuators->size(); ++k)
        note(relative_error((*a.actuators)[k].values, (*b.actuators)[k].values));
      if (is_nonsmooth(problem) && !a.actuators)
      {
        const auto of_a = weighted_mass(*general, step), of_b = weighted_mass(*tuned, step);
        note(difference(of_a.first, of_b.first));
        note(relative_error(of_a.second, of_b.second));
      }
    }
    return largest;
  }

  double relative_error(const Field &field, const Field &reference)
  {
    if (field.size() != reference.size())
      return HUGE_VAL;
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < field.size(); ++i)
    {
      error += std::pow(field[i] - reference[i], 2);
      size += std::pow(reference[i], 2);
    }
    return error == 0 ? 0 : std::sqrt(error / size);
  }
} // namespace mlqs::testing
