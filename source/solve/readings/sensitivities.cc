#include "solve/readings/sensitivities.h"

#include <cmath>
#include <map>

namespace mlqs::detail
{
  Sensitivities::Sensitivities(const SolveContext &context,
                               Stepper &stepper,
                               const ControlSpace &space)
      : context(context)
      , stepper(stepper)
      , space(space)
      , shares(stepper.steps.size())
  {
    const Case &problem = context.problem;
    const std::vector<Sensor> &sensors = problem.objective.sensors;
    std::vector<std::size_t> ends(sensors.size());
    for (std::size_t k = 0; k < shares.size(); ++k)
      for (ReadingShare &share : context.discrete.reading_shares(k + 1))
        if (sensors[share.reading].weight > 0)
        {
          ends[share.reading] = k + 1;
          shares[k].push_back(std::move(share));
        }

    // The objective is divided by the step size.
    for (std::size_t r = 0; r < sensors.size(); ++r)
      if (ends[r] > 0)
        readings.push_back(
            {r, std::sqrt(sensors[r].weight / (problem.time ? problem.time->step_size() : 1)),
             ends[r]});
    std::stable_sort(readings.begin(), readings.end(),
                     [](const Reading &a, const Reading &b) { return a.end < b.end; });
    std::vector<std::size_t> number_of(sensors.size());
    for (std::size_t i = 0; i < readings.size(); ++i)
    {
      number_of[readings[i].sensor] = i;
      n_columns += static_cast<double>(readings[i].end);
      n_numbers += static_cast<double>(space.values_of(readings[i].end - 1).end);
    }

    std::map<std::pair<Coordinates, std::size_t>, std::vector<Use>> uses;
    const bool is_invariant = stepper.is_time_invariant();
    for (std::size_t k = 0; k < shares.size(); ++k)
      for (ReadingShare &share : shares[k])
      {
        uses[{sensors[share.reading].point, is_invariant ? 0 : k}].push_back({k, &share});
        share.reading = number_of[share.reading];
        share.factor *= readings[share.reading].root_weight;
      }
    for (auto &entry : uses)
      n_solves += static_cast<double>(sweeps.emplace_back(std::move(entry.second)).back().k + 1);
  }

  void Sensitivities::compute()
  {
    blocks.clear();
    for (std::size_t k = 0; k < shares.size(); ++k)
      blocks.emplace_back(space.values_of(k).size(),
                          readings.end() - std::partition_point(readings.begin(), readings.end(),
                                                                [k](const Reading &reading)
                                                                { return reading.end <= k; }));

    // The space changes with time only where the control does.
    const bool varies = context.discrete.control_varies_in_time();
    std::vector<double> values;
    for (const std::vector<Use> &uses : sweeps)
    {
      const Use &last = uses.back();
      const auto add_impulse = [&](std::size_t k, std::vector<double> &target)
      { add_sparse(target.data(), k == last.k ? 1 : 0, last.share->shapes); };
      const auto hand_out = [&](std::size_t k, const std::vector<double> &adjoint)
      {
        const std::size_t lag = last.k - k;
        for (auto use = uses.rbegin(); use != uses.rend() && use->k >= lag; ++use)
        {
          const std::size_t step = use->k - lag;
          values.resize(blocks[step].rows());
          if (varies || use == uses.rbegin())
            space.restrict(step, adjoint.data(), values.data());
          add_multiple(blocks[step].begin() +
                           (use->share->reading - first_seen(step)) * values.size(),
                       use->share->factor, values.data(), values.size());
        }
      };
      stepper.backwards(last.k + 1, add_impulse, hand_out);
    }

    std::vector<double> uncontrolled(readings.size());
    stepper.forwards([this](std::size_t k, std::vector<double> &load)
                     { load = *stepper.steps[k].load; },
                     [&](std::size_t k, const std::vector<double> &state)
                     { add_readings(k, state, uncontrolled); });
    context.discrete.grid().ranks->sum(uncontrolled.data(), uncontrolled.size());
    data.resize(readings.size());
    for (std::size_t i = 0; i < readings.size(); ++i)
    {
      const std::size_t r = readings[i].sensor;
      data[i] = readings[i].root_weight * (context.problem.objective.sensors[r].value -
                                           context.discrete.known_readings()[r]) -
                uncontrolled[i];
    }
  }

  std::vector<double> Sensitivities::multiply(const double *moments) const
  {
    std::vector<double> result(readings.size());
    for (std::size_t k = 0; k < blocks.size(); ++k)
      add_transposed_product(result.data() + first_seen(k), 1, blocks[k],
                             moments + space.values_of(k).begin);
    space.ranks().sum(result.data(), result.size());
    return result;
  }

  std::vector<double> Sensitivities::multiply_transposed(const double *multipliers) const
  {
    std::vector<double> result(space.n_values());
    for (std::size_t k = 0; k < blocks.size(); ++k)
      add_product(result.data() + space.values_of(k).begin, 1, blocks[k],
                  multipliers + first_seen(k));
    return result;
  }

  Dense Sensitivities::gram_matrix() const
  {
    Dense gram(readings.size(), readings.size());
    for (std::size_t k = 0; k < blocks.size(); ++k)
    {
      const Dense &block = blocks[k];
      Dense responses(block.rows(), block.columns());
      for (std::size_t j = 0; j < block.columns(); ++j)
        space.add_response(k, block.begin() + j * block.rows(),
                           responses.begin() + j * block.rows());
      add_to_last_corner(gram, block, responses);
      context.observer.progress("Reducing",
                                static_cast<double>(k + 1) / static_cast<double>(blocks.size()));
    }
    space.ranks().sum(gram.begin(), gram.size());
    return gram;
  }

  void Sensitivities::add_readings(std::size_t k,
                                   const std::vector<double> &state,
                                   std::vector<double> &sums) const
  {
    for (const ReadingShare &share : shares[k])
      sums[share.reading] += share.factor * dot(Ranks::alone(), share.shapes, state.data());
  }

  void Sensitivities::add_target(std::size_t k,
                                 const double *multipliers,
                                 std::vector<double> &target) const
  {
    for (const ReadingShare &share : shares[k])
      add_sparse(target.data(), share.factor * multipliers[share.reading], share.shapes);
  }
} // namespace mlqs::detail
