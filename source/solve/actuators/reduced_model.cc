#include "solve/actuators/reduced_model.h"

#include <cmath>
#include <numeric>
#include <random>

namespace mlqs::detail
{
  ReducedModel::ReducedModel(std::vector<Stage> all_stages)
      : stages(std::move(all_stages))
      , n_inputs(stages.front().b->columns())
      , n_states(stages.front().b->rows())
      , eliminations(stages.size())
  {
    factorize(Amplitudes(size(), HUGE_VAL));
  }

  Amplitudes ReducedModel::multiply(const Amplitudes &source) const
  {
    Dense states(n_states, stages.size());
    for (std::size_t k = 0; k < stages.size(); ++k)
    {
      add_product(&states(0, k), 1, *stages[k].b, &source[k * n_inputs]);
      if (k > 0)
        add_product(&states(0, k), 1, *stages[k].a, &states(0, k - 1));
    }

    Amplitudes result(size());
    Dense adjoints(n_states, stages.size());
    for (std::size_t k = stages.size(); k-- > 0;)
    {
      const Stage &stage = stages[k];
      add_product(&adjoints(0, k), 1, *stage.q, &states(0, k));
      if (stage.s)
      {
        add_product(&adjoints(0, k), 1, *stage.s, &states(0, k - 1));
        add_transposed_product(&adjoints(0, k - 1), 1, *stage.s, &states(0, k));
      }
      add_transposed_product(&result[k * n_inputs], 1, *stage.b, &adjoints(0, k));
      if (k > 0)
        add_transposed_product(&adjoints(0, k - 1), 1, *stage.a, &adjoints(0, k));
    }
    return result;
  }

  void ReducedModel::factorize(const Amplitudes &shifts)
  {
    // With every amplitude left out, as in the first call, the pivots are those of H itself.
    const bool is_first = hessian_diagonal.empty();
    hessian_diagonal.resize(size());
    is_left_out.resize(size());

    // The cost of all stages from k on, under optimal later amplitudes, is x_k^T P x_k.
    Dense cost_to_go(n_states, n_states);
    for (std::size_t k = stages.size(); k-- > 0;)
    {
      const Stage &stage = stages[k];
      add(cost_to_go, 1, *stage.q);
      const Dense b_transposed = transposed(*stage.b);
      Dense pivot = b_transposed * (cost_to_go * *stage.b);
      Dense carried = k > 0 ? cost_to_go * *stage.a : Dense(n_states, 0);
      if (stage.s)
        add(carried, 1, *stage.s);
      Dense coupling = b_transposed * carried;

      for (std::size_t i = 0; i < n_inputs; ++i)
      {
        const std::size_t index = k * n_inputs + i;
        if (is_first)
          hessian_diagonal[index] = pivot(i, i);
        pivot(i, i) += shifts[index];
        is_left_out[index] = std::isinf(shifts[index]);
        if (!is_left_out[index])
          continue;
        for (std::size_t j = 0; j < n_inputs; ++j)
          pivot(i, j) = pivot(j, i) = i == j ? 1 : 0;
        for (std::size_t j = 0; j < coupling.columns(); ++j)
          coupling(i, j) = 0;
      }

      Elimination &elimination = eliminations[k] = {Cholesky(std::move(pivot)), coupling};
      for (std::size_t j = 0; j < coupling.columns(); ++j)
        elimination.pivot.solve(&elimination.gain(0, j));
      if (k == 0)
        break;

      Dense earlier = transposed(*stage.a) * carried;
      if (stage.s)
        add(earlier, 1, transposed(*stage.s) * *stage.a);
      add(earlier, -1, transposed(coupling) * elimination.gain);
      // The recursion would magnify whatever round-off leaves unsymmetric.
      cost_to_go = Dense(n_states, n_states);
      add(cost_to_go, 0.5, earlier);
      add(cost_to_go, 0.5, transposed(earlier));
    }
  }

  Amplitudes ReducedModel::solve(Amplitudes right_hand_side) const
  {
    std::vector<double> carried(n_states);
    std::vector<double> next(n_states);
    for (std::size_t k = stages.size(); k-- > 0;)
    {
      double *const part = &right_hand_side[k * n_inputs];
      add_transposed_product(part, 1, *stages[k].b, carried.data());
      for (std::size_t i = 0; i < n_inputs; ++i)
        if (is_left_out[k * n_inputs + i])
          part[i] = 0;
      std::fill(next.begin(), next.end(), 0.);
      if (k > 0)
        add_transposed_product(next.data(), 1, *stages[k].a, carried.data());
      add_transposed_product(next.data(), -1, eliminations[k].gain, part);
      carried.swap(next);
      eliminations[k].pivot.solve(part);
    }

    for (std::size_t k = 0; k < stages.size(); ++k)
    {
      double *const part = &right_hand_side[k * n_inputs];
      add_product(part, -1, eliminations[k].gain, carried.data());
      std::fill(next.begin(), next.end(), 0.);
      add_product(next.data(), 1, *stages[k].b, part);
      if (k > 0)
        add_product(next.data(), 1, *stages[k].a, carried.data());
      carried.swap(next);
    }
    return right_hand_side;
  }

  ReducedModel::WeakestMode ReducedModel::weakest_mode()
  {
    // The shift is the round-off of H, and a few rounds give the eigenvalue to a factor of two.
    constexpr double least_effect = 1e-8, regularization = 1e-14;
    constexpr unsigned int n_rounds = 10;

    // An amplitude that does far less than the others is not scaled up: its effect may be noise.
    const double largest = *std::max_element(hessian_diagonal.begin(), hessian_diagonal.end());
    Amplitudes units(size());
    Amplitudes shifts(size());
    Amplitudes mode(size());
    std::minstd_rand random;
    for (std::size_t i = 0; i < size(); ++i)
    {
      units[i] = largest > 0 ? std::sqrt(std::max(hessian_diagonal[i], least_effect * largest)) : 1;
      shifts[i] = regularization * units[i] * units[i];
      mode[i] = static_cast<double>(random() % 1000) - 499.5;
    }
    factorize(shifts);

    // Inverse iteration.
    Amplitudes amplitudes(size());
    for (unsigned int round = 0; round < n_rounds; ++round)
    {
      std::transform(mode.begin(), mode.end(), units.begin(), mode.begin(), std::multiplies());
      mode = solve(mode);
      std::transform(mode.begin(), mode.end(), units.begin(), mode.begin(), std::multiplies());
      const double norm = std::sqrt(std::inner_product(mode.begin(), mode.end(), mode.begin(), 0.));
      for (std::size_t i = 0; i < size(); ++i)
        amplitudes[i] = (mode[i] /= norm) / units[i];
    }
    const Amplitudes effect = multiply(amplitudes);
    const double eigenvalue =
        std::inner_product(effect.begin(), effect.end(), amplitudes.begin(), 0.);
    const double least_unit = *std::min_element(units.begin(), units.end());
    return {mode, eigenvalue, eigenvalue * least_unit * least_unit};
  }
} // namespace mlqs::detail
