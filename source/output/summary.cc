#include "output/summary.h"

#include <nlohmann/json.hpp>

#include <ostream>

namespace mlqs::detail
{
  namespace
  {
    using Json = nlohmann::ordered_json;

    Json point_json(const Case &problem, const Coordinates &point)
    {
      Json json;
      for (unsigned int d = 0; d < problem.mesh.n_axes(); ++d)
        json[std::string{"xyz"[d]}] = point[d];
      return json;
    }

    Json amplitudes_json(const Case &problem, const Solution &solution)
    {
      if (!problem.time)
        return solution.amplitudes;
      Json json = Json::array();
      for (std::size_t step = 1; step < solution.history.size(); ++step)
        json.push_back(solution.history[step].amplitudes);
      return json;
    }

    void add_figures(Json &json, const Case &problem, const Solution &solution)
    {
      json["u_min"] = solution.u_min;
      json["u_max"] = solution.u_max;
      json["regions"] = Json::object();
      for (std::size_t k = 0; k < solution.regions.size(); ++k)
      {
        const RegionFigures &region = solution.regions[k];
        json["regions"][problem.output.regions[k].name] = {
            {"min", region.min}, {"max", region.max}, {"mean", region.mean}, {"size", region.size}};
      }
      for (const auto &[name, side] : named_sides(problem))
        json["balance"]["sides"][name] = solution.balance.sides[side];
      for (const auto &[name, term] : Balance::terms())
        json["balance"][name] = solution.balance.*term;
    }

    /// What describes a solution is left out if there is none.
    void add_answers(Json &json, const Case &problem, const Solution &solution)
    {
      if (problem.is_control)
      {
        json["objective"] = solution.objective;
        json["misfit"] = solution.misfit;
        json["control_norm"] = solution.control_norm;
      }
      json["errors"] = Json::object();
      if (solution.state_error)
        json["errors"]["state_l2"] = *solution.state_error;
      if (solution.control_error)
        json["errors"]["control_l2"] = *solution.control_error;
      json["probes"] = Json::array();
      for (const ProbeValue &probe : solution.probes)
        json["probes"]
            .emplace_back(point_json(problem, probe.point))
            .update({{"u", probe.u}, {"f", probe.f}});
      add_figures(json, problem, solution);
      if (problem.control.n_amplitudes() > 0)
        json["amplitudes"] = amplitudes_json(problem, solution);
      if (!solution.sensor_states.empty())
        json["sensors"] = Json::array(); // For write_readings() to fill.
    }

    /// One at a time: as a tree, the readings would take more memory than the solve.
    void write_readings(std::ostream &out,
                        const Case &problem,
                        const std::vector<double> &states,
                        const std::string &margin)
    {
      for (std::size_t k = 0; k < states.size(); ++k)
      {
        const Sensor &sensor = problem.objective.sensors[k];
        Json reading = point_json(problem, sensor.point);
        if (sensor.name > 0)
          reading["name"] = problem.objective.sensor_names[sensor.name];
        if (problem.time)
          reading["t"] = sensor.time;
        reading["value"] = sensor.value;
        reading["weight"] = sensor.weight;
        reading["u"] = states[k];
        out << (k > 0 ? "," : "") << margin << "  " << reading.dump();
      }
      out << margin;
    }

    Json solve_json(const Case &problem, const FinishedSolve &solve)
    {
      const auto &[solution, seconds] = solve;
      const SolveReport &report = solution.report;
      Json json{{"converged", report.converged}};
      if (!report.converged)
        json["diagnosis"] = report.diagnosis;
      if (problem.is_control)
        json["beta"] = solution.beta;
      json["unknowns"] = solution.unknowns;
      json["method"] = report.method;
      json["preconditioner"] = report.preconditioner;
      json["iterations"] = report.iterations;
      if (solution.newton_steps)
        json["newton_steps"] = *solution.newton_steps;
      json["residual"] = report.residual;
      json["residual_history"] = report.residual_history;
      json["max_order"] = report.max_order;
      json["preconditioner_bytes"] = report.preconditioner_bytes;
      if (report.converged)
        add_answers(json, problem, solution);
      json["seconds"] = {{"assembly", seconds.assembly},
                         {"setup", seconds.setup},
                         {"solve", seconds.solve},
                         {"output", seconds.output},
                         {"total", seconds.total}};
      return json;
    }
  } // namespace

  void write_summary(std::ostream &out,
                     const Case &problem,
                     const std::vector<FinishedSolve> &solves,
                     const std::vector<std::string> &warnings,
                     unsigned int n_ranks,
                     std::size_t peak_memory_bytes)
  {
    const std::size_t n_solves = problem.objective.betas.size();
    const std::array<unsigned int, 3> &cells = problem.mesh.cells;
    Json json{{"format_version", 1},
              {"version", MLQS_VERSION},
              {"problem", problem.is_control ? "control" : "forward"},
              {"dimension", problem.mesh.n_axes()},
              {"cells", std::vector(cells.begin(), cells.begin() + problem.mesh.n_axes())}};
    if (problem.mesh.is_axisymmetric)
      json["axisymmetric"] = true;
    if (problem.time)
      json.update({{"time_steps", problem.time->steps}, {"end_time", problem.time->end}});
    json.update(
        {{"assembly", name_of(problem.assembly)},
         {"ranks", n_ranks},
         {"threads", problem.solver.n_threads},
         {"complete", solves.size() == n_solves && solves.back().solution.report.converged}});
    json["warnings"] = warnings;
    json.update(solve_json(problem, solves.back()));
    json["peak_memory_bytes"] = peak_memory_bytes;
    if (n_solves > 1)
      for (const FinishedSolve &solve : solves)
        json["sweep"].push_back(solve_json(problem, solve));

    const std::string text = json.dump(2, ' ', false, Json::error_handler_t::replace);
    std::size_t n_written = 0;
    const auto write_through_readings = [&](const Solution &solution)
    {
      if (!solution.report.converged || solution.sensor_states.empty())
        return;
      constexpr std::string_view opening = "\"sensors\": [";
      const std::size_t key = text.find(opening, n_written), line = text.rfind('\n', key);
      out << text.substr(n_written, key - n_written) << opening;
      write_readings(out, problem, solution.sensor_states, text.substr(line, key - line));
      n_written = key + opening.size();
    };
    write_through_readings(solves.back().solution);
    if (n_solves > 1)
      for (const FinishedSolve &solve : solves)
        write_through_readings(solve.solution);
    out << text.substr(n_written) << '\n';
  }
} // namespace mlqs::detail
