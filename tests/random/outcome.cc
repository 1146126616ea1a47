#include "random/outcome.h"

#include "base/text.h"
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
      void take(std::size_t, const Nodes &nodes, const NodalFields &fields) override
      {
        const std::size_t nx = nodes.axes[0].size();
        for (std::size_t i = 0; i < fields.state.size(); ++i)
        {
          const std::size_t node = frame.is_mirrored ? i + nx - 1 - 2 * (i % nx) : i;
          if (!nodes.has_value.empty() && !nodes.has_value[node])
            continue;
          outcome.state.push_back((fields.state[node] - frame.offset) / frame.state);
          if (!fields.control.empty())
            outcome.control.push_back(fields.control[node] / field_unit);
        }
      }

      Frame frame;
      double field_unit = 1;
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

  Outcome solve(const Entries &entries, const Entries &more, const Frame &frame)
  {
    const Case problem = read(entries, more);
    Observer silent;
    Collector collector;
    const double control_unit = frame.control_unit(entries);
    collector.frame = frame;
    collector.field_unit =
        control_unit /
        (problem.control.n_amplitudes() > 0 ? std::pow(frame.length, problem.dimension) : 1);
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
      outcome.state_error = solution.state_error.value_or(0);
      collector.take(0, simulation.nodes(), solution);
      Field amplitudes = solution.amplitudes;
      for (const StepFigures &step : solution.history)
        amplitudes.insert(amplitudes.end(), step.amplitudes.begin(), step.amplitudes.end());
      for (const double amplitude : amplitudes)
        outcome.control.push_back(amplitude / control_unit);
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

  double imbalance_of_heat(const Entries &entries)
  {
    Entries body{"Problem = forward", "Solver/Assembly = rows", "Solver/Tolerance = 1e-10"};
    for (const std::string name :
         {"Dimension", "Fields", "Mesh/Cells", "Mesh/Mapping", "Mesh/Domain", "Equation/Diffusion",
          "Time/End time", "Time/Steps"})
      if (const std::string value = value_of(entries, name); !value.empty())
        body.push_back(join({name, value}, " = "));
    const Case problem = read(body);
    const bool in_3d = problem.dimension == 3, is_cut = problem.mesh.is_cut();
    body.push_back(std::string("Boundary/Natural sides = left, right, bottom, top") +
                   (in_3d ? ", front, back" : "") + (is_cut ? ", cut" : ""));
    // In a steady case the heat leaves by a reaction.
    body.emplace_back(problem.time ? "Equation/Capacity = 2" : "Equation/Reaction = 2");

    // The integrals of (u - 1)^2 and (u + 1)^2, over space and time, differ by 4 times that of u.
    const auto squared_distance = [&body](const std::string &level)
    { return std::pow(solve(body, {"Output/Exact state = " + level}).state_error, 2); };
    const double duration = problem.time ? problem.time->end : 1,
                 volume = is_cut ? squared_distance("1") / duration : 1;
    body.insert(body.end(),
                {"Equation/Source = 3", in_3d ? "Equation/Point sources = 0.4, 0.3, 0.5, 5"
                                              : "Equation/Point sources = 0.4, 0.3, 5"});
    if (!is_cut)
      body.emplace_back("Boundary/Flux = 1");
    const double power = 3 * volume + 5 + (is_cut ? 0 : 2 * problem.dimension);
    const double content = 2 * (squared_distance("-1") - squared_distance("1")) / 4;
    const double mean_time = problem.time ? (duration + problem.time->step_size()) / 2 : 1;
    return std::abs(content / (power * mean_time * duration) - 1);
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
