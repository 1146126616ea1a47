#include "output/convergence_table.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Below this order, the limit lies more than five times the last change away, if there is one.
    constexpr double least_order = 0.25;
    /// Of a figure's scale. Smaller changes are erratic wherever two errors happen to cancel.
    constexpr double harmless_change = 1e-3;

    std::string figure_row(const std::string &name, const std::vector<std::string> &cells)
    {
      constexpr std::size_t name_width = 20, cell_width = 17;
      std::string row = "  " + name;
      for (std::size_t k = 0; k < cells.size(); ++k)
        row.append(std::max(name_width + cell_width * k, row.size() + 1) - row.size(), ' ')
            .append(cells[k]);
      return row;
    }

    void report_series(Log &log, const RefinedSeries &series, double tolerance)
    {
      const auto shown = [](double value, int digits)
      { return std::isnan(value) ? "-" : to_text(value, digits); };
      std::vector<std::string> heads(series.sizes.begin(), series.sizes.end());
      heads[series.own] += " *";
      heads.insert(heads.end(), {"Observed order", "Estimated error of *"});
      log.note("\n" + figure_row(series.is_in_time ? "Time steps" : "Cells", heads));

      std::vector<std::string> unsettled;
      for (const RefinedFigure &figure : series.figures)
      {
        const Extrapolation result = extrapolate(figure, series.own, tolerance);
        log.note(figure_row(figure.name, {shown(figure.values[0], 9), shown(figure.values[1], 9),
                                          shown(figure.values[2], 9), shown(result.order, 3),
                                          shown(result.error, 2)}));
        if (std::isnan(result.error))
          unsettled.push_back(figure.name);
      }
      if (!unsettled.empty())
        log.warn(std::string("there is no sign of a limit for ") + join(unsettled, ", ") + " on " +
                 join({series.sizes.begin(), series.sizes.end()}, ", ") +
                 (series.is_in_time
                      ? " time steps. Raise Time/Steps until they resolve the data"
                      : " cells. Raise Mesh/Cells until they resolve the data, and keep probes and "
                        "sensors off point sources, where u is infinite"));
    }
  } // namespace

  Extrapolation extrapolate(const RefinedFigure &figure, std::size_t own, double tolerance)
  {
    const auto [coarse, medium, fine] = figure.values;
    const double first = medium - coarse, second = fine - medium;
    const double scale =
        std::max({figure.scale, std::abs(coarse), std::abs(medium), std::abs(fine)});
    const bool shrinks = std::abs(first) > std::exp2(least_order) * std::abs(second);
    if (shrinks && (first > 0) == (second > 0) && std::abs(second) > tolerance * scale)
    {
      const double ratio = first / second, limit = fine + second / (ratio - 1);
      return {std::log2(ratio), limit, std::abs(figure.values[own] - limit)};
    }
    if (!shrinks && std::abs(second) > std::max(harmless_change, tolerance) * scale)
      return {NAN, NAN, NAN};
    // The values swing about their limit, or have reached it.
    return {NAN, fine, std::abs(figure.values[own] - fine) + std::abs(second)};
  }

  void report_study(Log &log, const ConvergenceStudy &study)
  {
    if (!study.failure.empty())
      return log.complain("mlqs: error: " + study.failure);
    for (const RefinedSeries &series : study.series)
      report_series(log, series, study.tolerance);
    log.note(study.series.size() > 1
                 ? "\n* is the case as given. Its two errors add up, or partly cancel."
                 : "\n* is the case as given.");
  }

  std::string convergence_table_text(const ConvergenceStudy &study)
  {
    std::string text = "quantity,refined,value,order,estimated_error,extrapolated,coarse,medium,"
                       "fine,coarse_size,medium_size,fine_size\n";
    for (const RefinedSeries &series : study.series)
      for (const RefinedFigure &figure : series.figures)
      {
        const Extrapolation result = extrapolate(figure, series.own, study.tolerance);
        text.append(figure.name).append(series.is_in_time ? ",time" : ",mesh");
        for (const double value :
             {figure.values[series.own], result.order, result.error, result.limit, figure.values[0],
              figure.values[1], figure.values[2]})
          text.append(",").append(std::isnan(value) ? "nan" : to_text(value));
        for (const std::string &size : series.sizes)
          text.append(",").append(size);
        text += '\n';
      }
    return text;
  }
} // namespace mlqs::detail
