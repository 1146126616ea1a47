#include "solve/actuators/amplitude_bounds.h"

#include "base/failures.h"
#include "base/text.h"
#include "solve/recorder.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    std::vector<double>
    sample_bounds(const Case &problem, const std::vector<Formula> &formulas, double absent)
    {
      std::vector<double> bounds;
      for (std::size_t step = 1; step <= n_steps_of(problem); ++step)
        for (std::size_t j = 0; j < problem.control.n_amplitudes(); ++j)
          bounds.push_back(
              formulas.empty()
                  ? absent
                  : formulas[j](Coordinates{}, problem.time ? problem.time->of_data(step) : 0));
      return bounds;
    }
  } // namespace

  AmplitudeBounds::AmplitudeBounds(const Case &problem)
      : lower(sample_bounds(problem, problem.control.lower_amplitudes, -HUGE_VAL))
      , upper(sample_bounds(problem, problem.control.upper_amplitudes, HUGE_VAL))
  {
    for (std::size_t i = 0; i < lower.size(); ++i)
      if (const std::size_t j = i % problem.control.n_amplitudes(); lower[i] > upper[i])
        throw InputError(problem.control.lower_amplitudes[j].origin().message(
            "the lower bound " + to_text(lower[i], 6) + " is above the upper bound " +
            to_text(upper[i], 6) + " (" + problem.control.upper_amplitudes[j].origin().location +
            ") for actuator " + std::to_string(j + 1) + time_of_amplitude(problem, i)));
  }

  std::string time_of_amplitude(const Case &problem, std::size_t index)
  {
    return problem.time
               ? " at t = " +
                     to_text(problem.time->at(index / problem.control.n_amplitudes() + 1), 6)
               : "";
  }
} // namespace mlqs::detail
