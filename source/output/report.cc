#include "output/report.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace mlqs::detail
{
  namespace
  {
    /// Of a long list, the screen shows this many, and log.txt all.
    constexpr std::size_t most_shown = 20;

    std::string table_row(const std::vector<std::string> &cells)
    {
      std::string row;
      for (std::size_t k = 0; k < cells.size(); ++k)
        row.append(std::max<std::size_t>(2 + 16 * k, row.size() + 1) - row.size(), ' ')
            .append(cells[k]);
      return row;
    }

    std::string counted(std::size_t count, const std::string &noun)
    {
      return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
    }

    /// The ends of a long history say as much as all of it.
    std::string history_text(const std::vector<double> &history)
    {
      constexpr std::size_t at_each_end = 8;
      std::vector<std::string> shown;
      for (std::size_t i = 0; i < history.size(); ++i)
        if (i < at_each_end || i + at_each_end >= history.size())
          shown.push_back(to_text(history[i], 2));
        else if (i == at_each_end)
          shown.emplace_back("...");
      return join(shown, " ");
    }

    std::string time_row(const std::string &phase, double seconds, double total)
    {
      std::array<char, 64> row{};
      std::snprintf(row.data(), row.size(), "  %-10s %10.3f %6.0f%%", phase.c_str(), seconds,
                    100 * seconds / total);
      return row.data();
    }

    /// "(0.5, 1)"
    std::string tuple_text(const Case &problem, const Coordinates &point)
    {
      const std::string text = point_text(point, problem.mesh.n_axes());
      return problem.mesh.is_strip ? text : text.substr(text.rfind('('));
    }

    void note_the_rest(Log &log, std::size_t count)
    {
      if (count > most_shown)
        log.item("", "log.txt has all " + std::to_string(count));
    }

    void report_amplitudes(Log &log, const Case &problem, const Solution &solution)
    {
      for (std::size_t k = 0; k < problem.control.n_amplitudes(); ++k)
      {
        double least = HUGE_VAL, largest = -HUGE_VAL;
        for (std::size_t step = 1; step < solution.history.size(); ++step)
        {
          least = std::min(least, solution.history[step].amplitudes[k]);
          largest = std::max(largest, solution.history[step].amplitudes[k]);
        }
        log.item("Amplitude " + std::to_string(k + 1),
                 problem.time ? "between " + to_text(least, 6) + " and " + to_text(largest, 6)
                              : to_text(solution.amplitudes[k], 10),
                 k < most_shown);
      }
      note_the_rest(log, problem.control.n_amplitudes());
    }

    void report_sensors(Log &log, const Case &problem, const std::vector<double> &states)
    {
      double square = 0, largest = 0;
      for (std::size_t k = 0; k < states.size(); ++k)
      {
        const Sensor &sensor = problem.objective.sensors[k];
        const double difference = states[k] - sensor.value;
        square += difference * difference;
        largest = std::max(largest, std::abs(difference));
        const std::string &name = problem.objective.sensor_names[sensor.name];
        log.item("Sensor " + std::to_string(k + 1),
                 (name.empty() ? "" : in_quotes(name) + " at ") +
                     tuple_text(problem, sensor.point) +
                     (problem.time ? " at t = " + to_text(sensor.time, 9) : "") + ": read " +
                     to_text(sensor.value, 7) + ", u = " + to_text(states[k], 7) + ", off by " +
                     to_text(difference, 3),
                 k < most_shown);
      }
      note_the_rest(log, states.size());
      if (states.size() > 1)
        log.item("Sensors", "off by " +
                                to_text(std::sqrt(square / static_cast<double>(states.size())), 3) +
                                " (root mean square), and by " + to_text(largest, 3) + " at most");
    }

    void report_figures(Log &log, const Case &problem, const Solution &solution)
    {
      const auto range_text = [](double low, double high)
      { return "from " + to_text(low, 7) + " to " + to_text(high, 7); };
      const std::string when = problem.time ? " at the end" : "";
      log.item("u", range_text(solution.u_min, solution.u_max));
      for (std::size_t k = 0; k < solution.regions.size(); ++k)
      {
        const RegionFigures &region = solution.regions[k];
        log.item(
            "Region",
            join({problem.output.regions[k].name + when + ": " + range_text(region.min, region.max),
                  "mean " + to_text(region.mean, 7), "size " + to_text(region.size, 7)},
                 ", "));
      }

      std::vector<std::pair<std::string, double>> flows;
      for (const auto &[name, side] : named_sides(problem))
        flows.emplace_back(name, solution.balance.sides[side]);
      for (const auto &[name, term] : Balance::terms())
        flows.emplace_back(name, solution.balance.*term);
      std::vector<std::string> parts;
      for (const auto &[name, flow] : flows)
        if (flow != 0)
          parts.push_back(name + " " + to_text(flow, 6));
      if (!parts.empty())
        log.item("Inflow", (problem.time ? "at the end: " : "") + join(parts, ", "));
    }

    void report_failure(Log &log, const SolveReport &report)
    {
      log.complain("mlqs: error: not converged. " + report.diagnosis);
      if (!report.residual_history.empty())
        log.complain("Residual history: " + history_text(report.residual_history));
    }
  } // namespace

  void report_case(Log &log, const Case &problem, const RunDescription &run, unsigned int n_ranks)
  {
    const std::filesystem::path &file = run.input_files.front();
    log.note(run.version_line + ", " + (n_ranks > 1 ? counted(n_ranks, "rank") + " of " : "") +
             counted(problem.solver.n_threads, "thread"));
    for (const std::string &warning : run.warnings)
      log.warn(warning);
    log.item("Case", (file == "-" ? "standard input" : file.string()) +
                         (problem.is_control ? ", a control problem" : ", a forward problem"));
    log.item("Mesh", problem.mesh.cells_text() + " cells, " +
                         (problem.mesh.is_axisymmetric ? "axisymmetric, " : "") +
                         "for an estimated " + bytes_text(run.estimated_bytes) + " of memory" +
                         (n_ranks > 1 ? " a rank" : ""));
    log.item("Assembly",
             name_of(problem.assembly) +
                 (problem.assembly == Assembly::dealii
                      ? ": Triangulation, lexicographic DoFHandler, FEValues, SparseMatrix"
                      : ""));
    if (problem.time)
      log.item("Time", counted(problem.time->steps, "step") + " of " +
                           to_text(problem.time->step_size(), 6) +
                           ", up to t = " + to_text(problem.time->end, 9));
    for (const auto &[label, text] : run.notes)
      log.item(label, text);
    if (!problem.objective.sensors.empty())
      log.item("", problem.objective.observation_weight.is_zero()
                       ? "There is no misfit over the field"
                       : "The misfit over the field counts too");
    log.item("Output", problem.output.directory.string());
  }

  void report_beta(Log &log, const Case &problem, std::size_t index)
  {
    const std::vector<double> &betas = problem.objective.betas;
    log.note("");
    if (problem.is_control)
      log.item("Beta", to_text(betas[index], 12) + (betas.size() > 1
                                                        ? ", step " + std::to_string(index + 1) +
                                                              " of " + std::to_string(betas.size())
                                                        : ""));
  }

  void report_solution(Log &log, const Case &problem, const Solution &solution)
  {
    const SolveReport &report = solution.report;
    if (!report.method.empty())
    {
      log.item("Unknowns", std::to_string(solution.unknowns));
      log.item("Solver",
               report.method + " with " + report.preconditioner +
                   (report.max_order > 0 ? ", order " + std::to_string(report.max_order) : "") +
                   (report.preconditioner_bytes > 0
                        ? ", " + bytes_text(static_cast<double>(report.preconditioner_bytes))
                        : ""));
      log.item("Iterations",
               std::to_string(report.iterations) +
                   (solution.newton_steps ? " in " + counted(*solution.newton_steps, "Newton step")
                                          : ""));
      log.item("Residual", to_text(report.residual, 2));
    }
    if (!report.converged)
      return report_failure(log, report);

    if (problem.is_control)
      log.item("Objective", to_text(solution.objective, 10) + " (misfit " +
                                to_text(solution.misfit, 4) + ", control norm " +
                                to_text(solution.control_norm, 4) + ")");
    if (solution.state_error)
      log.item("L2 error of u", to_text(*solution.state_error, 4));
    if (solution.control_error)
      log.item("L2 error of f", to_text(*solution.control_error, 4));
    report_figures(log, problem, solution);
    report_amplitudes(log, problem, solution);
    report_sensors(log, problem, solution.sensor_states);
    for (const ProbeValue &probe : solution.probes)
      log.item("Probe", tuple_text(problem, probe.point) + (problem.time ? " at the end" : "") +
                            ": u = " + to_text(probe.u, 10) +
                            (problem.is_control ? ", f = " + to_text(probe.f, 10) : ""));
  }

  void report_totals(Log &log,
                     const std::vector<FinishedSolve> &solves,
                     unsigned int n_ranks,
                     std::size_t peak_memory_bytes)
  {
    if (solves.size() > 1)
      log.note("\n" + table_row({"Beta", "Misfit", "Control norm", "Objective", "Iterations"}));
    Seconds sum;
    double unknowns = 0;
    for (const auto &[solution, seconds] : solves)
    {
      if (solves.size() > 1 && solution.report.converged)
        log.note(table_row({to_text(solution.beta, 6), to_text(solution.misfit, 6),
                            to_text(solution.control_norm, 6), to_text(solution.objective, 6),
                            std::to_string(solution.report.iterations)}));
      sum = {sum.assembly + seconds.assembly, sum.setup + seconds.setup, sum.solve + seconds.solve,
             sum.output + seconds.output, sum.total + seconds.total};
      unknowns += static_cast<double>(solution.unknowns);
    }

    log.note("\n  Phase         Seconds   Share");
    log.note(time_row("Assembly", sum.assembly, sum.total));
    log.note(time_row("Setup", sum.setup, sum.total));
    log.note(time_row("Solve", sum.solve, sum.total));
    log.note(time_row("Output", sum.output, sum.total));
    log.note(time_row("Other",
                      std::max(0., sum.total - sum.assembly - sum.setup - sum.solve - sum.output),
                      sum.total));
    log.note(time_row("Total", sum.total, sum.total) + "\n");
    if (solves.back().solution.report.converged && sum.setup + sum.solve > 0)
      log.item("Speed", to_text(unknowns / (sum.setup + sum.solve) / 1e6, 3) +
                            " million unknowns per second of setup and solve");
    log.item("Peak memory", bytes_text(static_cast<double>(peak_memory_bytes)) +
                                (n_ranks > 1 ? " on the largest rank" : ""));
  }
} // namespace mlqs::detail
