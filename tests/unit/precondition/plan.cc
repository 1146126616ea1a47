// What `auto` makes of a diagnosis, and in which order it strengthens a weak preconditioner.
#include "precondition/plan_bytes.h"

#include <gmock/gmock.h>

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;
    using ::testing::HasSubstr;

    Diagnosis square(std::size_t side)
    {
      return {{}, Grid({side, side}), {}};
    }

    Diagnosis in_time(std::size_t n_steps)
    {
      Diagnosis diagnosis = square(65);
      diagnosis.structure.in_time = true;
      diagnosis.n_steps = n_steps;
      return diagnosis;
    }

    TEST(Plan, ChoosesTheKindFromTheStructure)
    {
      Diagnosis diagnosis = square(100);
      EXPECT_EQ(PreconditionerPlan(diagnosis, {}).name(), "schur factored");
      diagnosis.structure.symmetric = false;
      EXPECT_EQ(PreconditionerPlan(diagnosis, {}).name(), "coupled");
      EXPECT_EQ(PreconditionerPlan(diagnosis, {Method::cg}).name(), "schur matching");
      EXPECT_EQ(PreconditionerPlan(diagnosis, {Method::automatic, Kind::schur_formed}).method,
                Method::cg);
      diagnosis.structure.control = false;
      EXPECT_EQ(PreconditionerPlan(diagnosis, {}).name(), "quasiseparable");
    }

    TEST(Plan, TakesDoublePrecisionOnlyWhereSingleWouldLoseTheAnswer)
    {
      const auto is_double = [](const Diagnosis &diagnosis, const SolverSettings &settings = {})
      {
        return PreconditionerPlan(diagnosis, settings).factorization.precision ==
               Precision::double_precision;
      };
      Diagnosis jump = square(1000), floating = jump, waves = jump;
      jump.contrast = 1e6;
      floating.anchoring = 1e-9;
      waves.structure.coercive = false;
      EXPECT_FALSE(is_double(square(1000)));
      EXPECT_TRUE(is_double(square(1000), {Method::cg}));
      EXPECT_TRUE(is_double(jump));
      EXPECT_TRUE(is_double(floating));
      EXPECT_TRUE(is_double(waves));
    }

    TEST(Plan, StrengthensUpToUmfpackAndThenGivesUp)
    {
      PreconditionerPlan plan(square(40), {});
      const PreconditionerPlan first = plan;
      EXPECT_THAT(plan.strengthen(plan.factorization.max_order), HasSubstr("precision to double"));
      EXPECT_EQ(plan.factorization.max_order, 2 * first.factorization.max_order);
      EXPECT_GT(preconditioner_bytes(plan), 2 * preconditioner_bytes(first));

      PreconditionerPlan next = first;
      next.keep_strength_of(plan);
      EXPECT_EQ(next.factorization.max_order, plan.factorization.max_order);

      // The factor has not used the order that it was allowed.
      EXPECT_THAT(plan.strengthen(3), HasSubstr("umfpack"));
      EXPECT_EQ(plan.strengthen(0), "");
      EXPECT_EQ(plan.expected_steps(), 0);
    }

    TEST(Plan, KeepsAnExplicitOrderAndNamesItInTheAdvice)
    {
      SolverSettings settings;
      settings.max_order = 3;
      PreconditionerPlan plan(square(40), settings);
      while (!plan.strengthen(3).empty())
        EXPECT_EQ(plan.factorization.max_order, 3);
      EXPECT_EQ(plan.kind, Kind::schur_factored);
      EXPECT_THAT(advice_for(plan), HasSubstr("'Maximum order = 3'"));
    }

    TEST(Plan, InTimeStartsWithSweepsOnlyWhereTheControlHardlyActs)
    {
      Diagnosis diagnosis = in_time(16);
      EXPECT_TRUE(PreconditionerPlan(diagnosis, {}).uses_time_cycle());
      diagnosis.control_gain = 0.1;
      PreconditionerPlan plan(diagnosis, {});
      EXPECT_EQ(plan.name(), "sweeps");
      EXPECT_THAT(plan.strengthen(1), HasSubstr("multigrid"));
      EXPECT_TRUE(plan.uses_time_cycle());
      EXPECT_EQ(plan.time.damping, 1);
      diagnosis.regions_lie_apart = true;
      EXPECT_LT(plan_time(diagnosis, {}).damping, 1);
    }

    TEST(Plan, TurnsThePlanesAlongAFlowUnlessRanksShareThem)
    {
      Diagnosis diagnosis{{}, Grid({40, 40}, 40, {0, 40}), {}};
      diagnosis.peclet = {500, 0, 500};
      EXPECT_EQ(PreconditionerPlan(diagnosis, {}).plane_cycle.normal, 1);

      struct : Ranks
      {
        unsigned int size() const override { return 2; }
      } two;
      diagnosis.grid.ranks = &two;
      const PlaneCycleSettings shared = PreconditionerPlan(diagnosis, {}).plane_cycle;
      EXPECT_EQ(shared.normal, 2);
      EXPECT_EQ(shared.smoother, PlaneSmoother::sweeps);
    }
  } // namespace
} // namespace mlqs::detail
