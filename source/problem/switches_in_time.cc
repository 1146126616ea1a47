#include "problem/switches_in_time.h"

#include "base/text.h"
#include "problem/formula/path.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    Path path_through_steps(const Case::Time &time)
    {
      Path path;
      path.vertices.resize(time.steps + 1);
      for (std::size_t step = 0; step <= time.steps; ++step)
        path.vertices[step] = {NAN, NAN, NAN, time.at(step)};
      return path;
    }

    /// Enough to see a pulse of a ten-thousandth of the run, in a millisecond.
    std::size_t samples_per_step(const Case::Time &time)
    {
      return std::max(8U, 16384 / time.steps);
    }

    /// The formulas that put heat in or take it out. `Problem` is Case or const Case.
    template <typename Problem>
    auto rates_of(Problem &problem)
    {
      std::vector rates{&problem.equation.source, &problem.equation.reaction,
                        &problem.boundary.flux, &problem.boundary.robin};
      for (auto &source : problem.equation.point_sources)
        rates.push_back(&source.strength);
      for (auto &amplitude : problem.control.given_amplitudes)
        rates.push_back(&amplitude);
      return rates;
    }

    Formula averaged(const Formula &formula, const Case::Time &time)
    {
      const Path path = path_through_steps(time);
      std::map<std::size_t, std::vector<double>> switches_by_step;
      std::vector<std::size_t> ending_at_switch{time.steps};
      for (const Path::Piece &piece : path.pieces(formula, samples_per_step(time)))
        if (piece.starts_at_switch && piece.from > static_cast<double>(piece.segment))
          switches_by_step[piece.segment + 1].push_back(piece.from);
        else if (piece.starts_at_switch && piece.segment > 0)
          ending_at_switch.push_back(piece.segment);

      // A switch may miss the end of a step by too little to be told from it above, and yet
      // precede the time of the data, as 0.333333333333 does a third.
      constexpr double last_share = 1e-7;
      for (const std::size_t step : ending_at_switch)
        if (const Path end{{path.at(static_cast<double>(step) - last_share),
                            {NAN, NAN, NAN, time.of_data(step)}}};
            end.pieces(formula, 1).size() > 1)
          switches_by_step.try_emplace(step);

      // The midpoint rule between the switches.
      std::map<double, Formula::Mean> means;
      for (auto &[step, ends] : switches_by_step)
      {
        ends.push_back(static_cast<double>(step));
        double from = ends.back() - 1;
        for (const double to : ends)
        {
          means[time.of_data(step)].emplace_back(path.at((from + to) / 2)[3], to - from);
          from = to;
        }
      }
      return formula.with_means(std::move(means));
    }

    /// When the steps plainly miss what a function of time does between their ends, if they do.
    std::optional<double> find_unseen_pulse(const Formula &formula, const Case::Time &time)
    {
      // A sine with four steps a period stays below half of this share of its integral.
      constexpr double largest_unseen_share = 0.5;

      std::vector<double> means(time.steps);
      double integral = 0;
      for (const Path::Piece &piece :
           path_through_steps(time).pieces(formula, samples_per_step(time)))
      {
        means[piece.segment] += piece.length() * piece.value;
        integral += piece.length() * std::abs(piece.value);
      }
      double unseen = 0, worst = 0, when = 0;
      for (std::size_t step = 1; step <= time.steps; ++step)
        if (!formula.mean_at(time.of_data(step)))
        {
          const double start = time.at(step - 1) + 1e-6 * (time.at(step) - time.at(step - 1));
          const double trapezoid =
              (formula.unchecked({}, start) + formula.unchecked({}, time.of_data(step))) / 2;
          const double error = std::abs(means[step - 1] - trapezoid);
          unseen += error;
          when = error > worst ? time.at(step) : when;
          worst = std::max(worst, error);
        }
      return unseen > largest_unseen_share * integral ? std::optional(when) : std::nullopt;
    }
  } // namespace

  Case with_means_over_steps(Case problem)
  {
    for (Formula *const rate : rates_of(problem))
      if (problem.time && rate->depends_on_time())
        *rate = averaged(*rate, *problem.time);
    return problem;
  }

  void warn_of_unseen_pulses(const Case &problem, Observer &observer)
  {
    if (!problem.time)
      return;
    std::vector<const Formula *> formulas = rates_of(problem);
    formulas.push_back(&problem.boundary.value);
    for (const Formula *const formula : formulas)
      for (const Formula &part : formula->parts_in_time())
        if (const std::optional<double> when = find_unseen_pulse(part, *problem.time))
        {
          observer.warn(formula->origin().message(
              "the time steps do not resolve these data near t = " + to_text(*when, 6) +
              ": they change within a step, but are taken at its end. Raise Time/Steps"));
          break;
        }
  }
} // namespace mlqs::detail
