#include "output/result_formats.h"

#include "base/text.h"

#include <nlohmann/json.hpp>

#include <ostream>

namespace mlqs::detail
{
  namespace
  {
    using Json = nlohmann::ordered_json;

    constexpr int all_digits = 17;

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
        json["probes"].push_back(
            {{"x", probe.point[0]}, {"y", probe.point[1]}, {"u", probe.u}, {"f", probe.f}});
    }

    Json step_json(const Case &problem, const FinishedStep &step)
    {
      const auto &[solution, seconds] = step;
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

  std::string field_file_name(const Case &problem, std::size_t index, const std::string &extension)
  {
    const std::string four_digits = std::to_string(10001 + index).substr(1);
    return (problem.objective.betas.size() > 1 ? "solution-" + four_digits : "solution") +
           extension;
  }

  void write_csv(std::ostream &out, const Nodes &nodes, const Solution &solution)
  {
    const bool has_control = !solution.control.empty();
    out << (has_control ? "x,y,u,f,lambda\n" : "x,y,u\n");
    std::string row;
    const auto add = [&row](double value) { row.append(to_text(value, all_digits)) += ','; };
    for (std::size_t i = 0; i < nodes.size() && out; ++i)
    {
      row.clear();
      add(nodes.point(i)[0]);
      add(nodes.point(i)[1]);
      add(solution.state[i]);
      if (has_control)
      {
        add(solution.control[i]);
        add(solution.adjoint[i]);
      }
      row.back() = '\n';
      out << row;
    }
  }

  std::string pvd_text(const Case &problem, const std::vector<FinishedStep> &steps)
  {
    // The time is the number of the step: ParaView sorts by it, and beta usually falls.
    std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                       "  <Collection>\n";
    for (std::size_t i = 0; i < steps.size(); ++i)
      text += "    <DataSet timestep=\"" + std::to_string(i + 1) + "\" part=\"0\" file=\"" +
              field_file_name(problem, i, ".vtu") + "\"/>\n";
    return text + "  </Collection>\n</VTKFile>\n";
  }

  std::string sweep_table_text(const std::vector<FinishedStep> &steps)
  {
    std::string text = "beta,alpha,misfit,control_norm,objective,iterations\n";
    for (const auto &[solution, seconds] : steps)
      text += join({to_text(solution.beta), to_text(2 * solution.beta), to_text(solution.misfit),
                    to_text(solution.control_norm), to_text(solution.objective),
                    std::to_string(solution.report.iterations)},
                   ",") +
              "\n";
    return text;
  }

  std::string summary_text(const Case &problem,
                           const std::vector<FinishedStep> &steps,
                           std::size_t peak_memory_bytes)
  {
    const std::size_t n_steps = problem.objective.betas.size();
    Json json{{"format_version", 1},
              {"version", MLQS_VERSION},
              {"problem", problem.is_control ? "control" : "forward"},
              {"cells", {problem.mesh.cells[0], problem.mesh.cells[1]}},
              {"threads", problem.solver.n_threads},
              {"complete", steps.size() == n_steps && steps.back().solution.report.converged}};
    json.update(step_json(problem, steps.back()));
    json["peak_memory_bytes"] = peak_memory_bytes;
    if (n_steps > 1)
      for (const FinishedStep &step : steps)
        json["sweep"].push_back(step_json(problem, step));
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  }
} // namespace mlqs::detail
