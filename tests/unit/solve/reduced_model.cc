// The reduced model against its Hessian, formed from the definition and inverted by LAPACK.
#include "qs/lapack.h"
#include "unit/solve/small_problems.h"

#include <gtest/gtest.h>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t n_stages = 5, n_states = 4, n_inputs = 2, size = n_stages * n_inputs;

    /// With `twins`, both inputs of the third stage do the same.
    ReducedModel random_model(Dense &hessian, bool twins = false)
    {
      std::mt19937 random(7);
      std::vector<ReducedModel::Stage> stages;
      hessian = Dense(size, size);
      Dense before(n_states, size);
      for (std::size_t k = 0; k < n_stages; ++k)
      {
        const Dense a = random_dense(n_states, n_states, random),
                    root = random_dense(n_states, n_states, random);
        Dense b = random_dense(n_states, n_inputs, random), s(n_states, n_states);
        Dense q = transposed(root) * root, now = a * before;
        add(s, 0.1, random_dense(n_states, n_states, random));
        for (std::size_t i = 0; i < n_states; ++i)
        {
          q(i, i) += 1;
          b(i, 1) = twins && k == 2 ? b(i, 0) : b(i, 1);
          for (std::size_t j = 0; j < n_inputs; ++j)
            now(i, k * n_inputs + j) = b(i, j);
        }
        const Dense across = transposed(now) * s * before;
        for (const Dense &term : {transposed(now) * q * now, across, transposed(across)})
          add(hessian, 1, term);
        const auto shared = [](const Dense &matrix) { return std::make_shared<Dense>(matrix); };
        stages.push_back(
            {k > 0 ? shared(a) : nullptr, shared(b), shared(q), k > 0 ? shared(s) : nullptr});
        before = now;
      }
      return ReducedModel(stages);
    }

    Amplitudes unit_vector(std::size_t j)
    {
      Amplitudes unit(size);
      unit[j] = 1;
      return unit;
    }

    TEST(ReducedModel, MultipliesByItsHessian)
    {
      Dense hessian;
      const ReducedModel model = random_model(hessian);
      for (std::size_t j = 0; j < size; ++j)
      {
        EXPECT_NEAR(model.diagonal()[j], hessian(j, j), 1e-11);
        for (std::size_t i = 0; i < size; ++i)
          EXPECT_NEAR(model.multiply(unit_vector(j))[i], hessian(i, j), 1e-11);
      }
    }

    TEST(ReducedModel, SolvesWithShiftsAndLeavesInfiniteOnesOut)
    {
      Dense matrix;
      ReducedModel model = random_model(matrix);
      const Amplitudes shifts{0, 1, HUGE_VAL, 0.5, 0, 0, HUGE_VAL, HUGE_VAL, 2, 0};
      model.factorize(shifts);
      for (std::size_t i = 0; i < size; ++i)
        matrix(i, i) += std::min(shifts[i], 1e30);
      const Dense inverse = qs::detail::Lapack<double>::inverse(matrix);
      for (std::size_t j = 0; j < size; ++j)
        for (std::size_t i = 0; i < size; ++i)
          EXPECT_NEAR(model.solve(unit_vector(j))[i], inverse(i, j), 1e-11);
    }

    TEST(ReducedModel, FindsAmplitudesThatCancel)
    {
      Dense hessian;
      EXPECT_GT(random_model(hessian).weakest_mode().relative_eigenvalue, 1e-4);
      const ReducedModel::WeakestMode mode = random_model(hessian, true).weakest_mode();
      EXPECT_LT(mode.relative_eigenvalue, 1e-13);
      EXPECT_NEAR(mode.shares[4] * mode.shares[5], -0.5, 1e-9);
    }
  } // namespace
} // namespace mlqs::detail
