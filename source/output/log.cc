#include "output/log.h"

#include "base/text.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <iostream>

namespace mlqs::detail
{
  namespace
  {
    using namespace std::chrono_literals;

    std::string padded(std::string text, std::size_t width)
    {
      text.resize(std::max(width, text.size() + 1), ' ');
      return text;
    }

    std::string table_row(const std::vector<std::string> &cells)
    {
      std::string row = "  ";
      for (const std::string &cell : cells)
        row += padded(cell, 16);
      return row.substr(0, row.find_last_not_of(' ') + 1);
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
  } // namespace

  Log::Log(bool quiet)
      : quiet(quiet)
      , has_terminal(isatty(STDOUT_FILENO) == 1)
  {
  }

  Log::~Log()
  {
    erase_bar();
  }

  void Log::print(const std::string &line, std::ostream *screen)
  {
    const std::lock_guard lock(mutex);
    erase_bar();
    transcript += line + '\n';
    if (screen)
      *screen << line << std::endl;
  }

  void Log::note(const std::string &line)
  {
    print(line, quiet ? nullptr : &std::cout);
  }

  void Log::warn(const std::string &line)
  {
    print("mlqs: warning: " + line, &std::cerr);
  }

  void Log::item(const std::string &label, const std::string &value)
  {
    note(padded(label, 16) + value);
  }

  void Log::erase_bar()
  {
    if (bar_is_shown)
      std::cout << "\r\033[K" << std::flush;
    bar_is_shown = false;
  }

  void Log::progress(const std::string &phase, double fraction)
  {
    if (quiet || !has_terminal)
      return;
    const std::lock_guard lock(mutex);
    const auto now = std::chrono::steady_clock::now();
    if (phase != bar_phase && !bar_is_shown)
      next_drawing = now + 200ms;
    bar_phase = phase;
    if (now < next_drawing)
      return;

    constexpr int width = 40;
    const int percent = fraction > 0 ? static_cast<int>(100 * std::min(fraction, 1.)) : 0;
    const int filled = percent * width / 100;
    std::cout << '\r' << padded(phase, 16) << '[' << std::string(filled, '#')
              << std::string(width - filled, '.') << "] " << percent << "%\033[K" << std::flush;
    bar_is_shown = true;
    next_drawing = now + 100ms;
  }

  void Log::describe(const Case &problem, const RunDescription &run)
  {
    const std::filesystem::path &file = run.input_files.front();
    note(run.version_line + ", " + counted(problem.solver.n_threads, "thread"));
    for (const std::string &warning : run.warnings)
      warn(warning);
    item("Case", (file == "-" ? "standard input" : file.string()) +
                     (problem.is_control ? ", a control problem" : ", a forward problem"));
    item("Mesh", std::to_string(problem.mesh.cells[0]) + " x " +
                     std::to_string(problem.mesh.cells[1]) + " cells, for an estimated " +
                     bytes_text(run.estimated_bytes) + " of memory");
    for (const auto &[label, text] : run.notes)
      item(label, text);
    item("Output", problem.output.directory.string());
  }

  void Log::begin_step(const Case &problem, std::size_t index)
  {
    const std::vector<double> &betas = problem.objective.betas;
    note("");
    if (problem.is_control)
      item("Beta",
           to_text(betas[index], 12) + (betas.size() > 1 ? ", step " + std::to_string(index + 1) +
                                                               " of " + std::to_string(betas.size())
                                                         : ""));
  }

  void Log::describe(const Case &problem, const Solution &solution)
  {
    const SolveReport &report = solution.report;
    if (!report.method.empty())
    {
      item("Unknowns", std::to_string(solution.unknowns));
      item("Solver",
           report.method + " with " + report.preconditioner +
               (report.max_order > 0 ? ", order " + std::to_string(report.max_order) : "") +
               (report.preconditioner_bytes > 0
                    ? ", " + bytes_text(static_cast<double>(report.preconditioner_bytes))
                    : ""));
      item("Iterations",
           std::to_string(report.iterations) +
               (solution.newton_steps ? " in " + counted(*solution.newton_steps, "Newton step")
                                      : ""));
      item("Residual", to_text(report.residual, 2));
    }
    if (!report.converged)
      return describe_failure(report);

    if (problem.is_control)
      item("Objective", to_text(solution.objective, 10) + " (misfit " +
                            to_text(solution.misfit, 4) + ", control norm " +
                            to_text(solution.control_norm, 4) + ")");
    if (solution.state_error)
      item("L2 error of u", to_text(*solution.state_error, 4));
    if (solution.control_error)
      item("L2 error of f", to_text(*solution.control_error, 4));
    for (const ProbeValue &probe : solution.probes)
      item("Probe", "(" + to_text(probe.point[0], 10) + ", " + to_text(probe.point[1], 10) +
                        "): u = " + to_text(probe.u, 10) +
                        (problem.is_control ? ", f = " + to_text(probe.f, 10) : ""));
  }

  void Log::describe_failure(const SolveReport &report)
  {
    print("mlqs: error: not converged. " + report.diagnosis, &std::cerr);
    if (!report.residual_history.empty())
      print("Residual history: " + history_text(report.residual_history), &std::cerr);
  }

  void Log::conclude(const std::vector<FinishedStep> &steps, std::size_t peak_memory_bytes)
  {
    if (steps.size() > 1)
      note("\n" + table_row({"Beta", "Misfit", "Control norm", "Objective", "Iterations"}));
    Seconds sum;
    double unknowns = 0;
    for (const auto &[solution, seconds] : steps)
    {
      if (steps.size() > 1 && solution.report.converged)
        note(table_row({to_text(solution.beta, 6), to_text(solution.misfit, 6),
                        to_text(solution.control_norm, 6), to_text(solution.objective, 6),
                        std::to_string(solution.report.iterations)}));
      sum = {sum.assembly + seconds.assembly, sum.setup + seconds.setup, sum.solve + seconds.solve,
             sum.output + seconds.output, sum.total + seconds.total};
      unknowns += static_cast<double>(solution.unknowns);
    }

    note("\n  Phase         Seconds   Share");
    note(time_row("Assembly", sum.assembly, sum.total));
    note(time_row("Setup", sum.setup, sum.total));
    note(time_row("Solve", sum.solve, sum.total));
    note(time_row("Output", sum.output, sum.total));
    note(time_row("Other",
                  std::max(0., sum.total - sum.assembly - sum.setup - sum.solve - sum.output),
                  sum.total));
    note(time_row("Total", sum.total, sum.total) + "\n");
    if (steps.back().solution.report.converged && sum.setup + sum.solve > 0)
      item("Speed", to_text(unknowns / (sum.setup + sum.solve) / 1e6, 3) +
                        " million unknowns per second of setup and solve");
    item("Peak memory", bytes_text(static_cast<double>(peak_memory_bytes)));
  }
} // namespace mlqs::detail
