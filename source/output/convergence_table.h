#pragma once

#include "output/log.h"

#include <array>

namespace mlqs::detail
{
  /// A figure of the solution at three resolutions, each twice the last.
  struct RefinedFigure
  {
    /// As in history.csv: "probe_1_u".
    std::string name;
    std::array<double, 3> values{};
    /// The size of the field that it belongs to, which tells a change from round-off.
    double scale = 0;
  };

  /// Three solves that differ in the mesh alone, or in the time step alone.
  struct RefinedSeries
  {
    bool is_in_time = false;
    /// "64 x 32" cells, or "100" steps.
    std::array<std::string, 3> sizes;
    /// Which is the case as it was given.
    std::size_t own = 0;
    std::vector<RefinedFigure> figures;
  };

  struct ConvergenceStudy
  {
    std::vector<RefinedSeries> series;
    /// That of the solver. Smaller changes have no order.
    double tolerance = 0;
    /// Why a solve has not converged, if one has not.
    std::string failure;
  };

  /// Richardson's extrapolation. What the values do not tell is NaN.
  struct Extrapolation
  {
    double order;
    double limit;
    /// The distance of values[own] from the limit.
    double error;
  };

  Extrapolation extrapolate(const RefinedFigure &figure, std::size_t own, double tolerance);

  /// Prints the tables, and warns of figures that do not settle.
  void report_study(Log &log, const ConvergenceStudy &study);

  std::string convergence_table_text(const ConvergenceStudy &study);
} // namespace mlqs::detail
