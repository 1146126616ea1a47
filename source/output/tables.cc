#include "output/tables.h"

#include "base/parallel.h"
#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <charconv>
#include <ostream>

namespace mlqs::detail
{
  namespace
  {
    /// A spreadsheet takes a cell for a formula by its first character, even in quotes.
    std::string text_cell(std::string text)
    {
      if (text.find_first_of("=+-@") == 0)
        text.insert(0, "'");
      return text.find_first_of(",\"") == std::string::npos
                 ? text
                 : '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
    }

    std::string
    node_rows(const Case &problem, const Nodes &nodes, const NodalFields &fields, Range range)
    {
      std::string text;
      const auto add = [&text](double value)
      {
        std::array<char, 32> digits;
        text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value,
                                                 std::chars_format::general, 17)
                                       .ptr) += ',';
      };
      for (std::size_t node = range.begin; node < range.end; ++node)
        if (nodes.has_value.empty() || nodes.has_value[node])
        {
          const Coordinates point = nodes.point(node);
          for (unsigned int d = 0; d < problem.mesh.n_axes(); ++d)
            add(point[d]);
          add(fields.state[node]);
          if (problem.is_control)
            for (const std::vector<double> *field : {&fields.control, &fields.adjoint})
              add(field->empty() ? 0 : (*field)[node]);
          text.back() = '\n';
        }
      return text;
    }
  } // namespace

  std::string node_table_header(const Case &problem)
  {
    return std::string("x,y,z", 2 * problem.mesh.n_axes() - 1) +
           (problem.is_control ? ",u,f,lambda\n" : ",u\n");
  }

  void write_node_rows(std::ostream &out,
                       const Case &problem,
                       const Nodes &nodes,
                       const NodalFields &fields)
  {
    const bool shares_top = !nodes.planes.empty() && nodes.planes.end < nodes.axes[2].size();
    const std::size_t n_nodes = problem.mesh.is_strip
                                    ? nodes.axes[0].size()
                                    : nodes.size() - (shares_top ? nodes.plane_size() : 0);
    constexpr std::size_t nodes_a_task = 1 << 14;
    std::vector<std::string> parts;
    for (std::size_t first = 0; first < n_nodes && out; first += parts.size() * nodes_a_task)
    {
      parts.resize(std::min<std::size_t>(problem.solver.n_threads,
                                         (n_nodes - first - 1) / nodes_a_task + 1));
      run_tasks(static_cast<unsigned int>(parts.size()),
                [&](unsigned int k)
                {
                  const std::size_t begin = first + k * nodes_a_task;
                  parts[k] = node_rows(problem, nodes, fields,
                                       {begin, std::min(begin + nodes_a_task, n_nodes)});
                });
      for (const std::string &part : parts)
        out << part;
    }
  }

  std::string history_table_text(const Case &problem, const Solution &solution)
  {
    const std::size_t n_amplitudes = problem.control.n_amplitudes();
    std::string text = problem.is_control ? "t,misfit,control_norm" : "t";
    for (std::size_t k = 1; k <= problem.output.probes.size(); ++k)
      for (const char *field : {"_u", "_f"})
        if (field[1] == 'u' || problem.is_control)
          text.append(",probe_").append(std::to_string(k)).append(field);
    for (std::size_t k = 1; k <= n_amplitudes; ++k)
      text += ",amplitude_" + std::to_string(k);
    text += ",u_min,u_max";
    for (const Region &region : problem.output.regions)
      for (const char *figure : {"_min", "_max", "_mean"})
        text += ',' + text_cell(region.name + figure);

    const auto add = [&text](double value) { text += ',' + to_text(value); };
    for (std::size_t step = 0; step < solution.history.size() && problem.time; ++step)
    {
      const StepFigures &figures = solution.history[step];
      text += '\n' + to_text(problem.time->at(step));
      if (problem.is_control)
        for (const double value : {figures.misfit, figures.control_norm})
          add(value);
      for (const ProbeValue &probe : figures.probes)
      {
        add(probe.u);
        if (problem.is_control)
          add(probe.f);
      }
      for (std::size_t k = 0; k < n_amplitudes; ++k)
        add(figures.amplitudes.empty() ? 0 : figures.amplitudes[k]);
      add(figures.u_min);
      add(figures.u_max);
      for (const RegionFigures &region : figures.regions)
        for (const double value : {region.min, region.max, region.mean})
          add(value);
    }
    return text + '\n';
  }

  std::string sweep_table_text(const std::vector<FinishedSolve> &solves)
  {
    std::string text = "beta,alpha,misfit,control_norm,objective,iterations\n";
    for (const auto &[solution, seconds] : solves)
      text += join({to_text(solution.beta), to_text(2 * solution.beta), to_text(solution.misfit),
                    to_text(solution.control_norm), to_text(solution.objective),
                    std::to_string(solution.report.iterations)},
                   ",") +
              "\n";
    return text;
  }
} // namespace mlqs::detail
