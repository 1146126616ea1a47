#include "model_problems.h"
#include "thread_ranks.h"

#include <mlqs/exceptions.h>
#include <mlqs/stack/plane_multigrid.h>

#include <gtest/gtest.h>

#include <cmath>
#include <random>

extern "C" void
dgesv_(const int *, const int *, double *, const int *, int *, double *, const int *, int *);

namespace mlqs::testing
{
  using namespace detail;

  namespace
  {
    Vector random_vector(std::size_t size, unsigned int seed)
    {
      std::mt19937 generator(seed);
      Vector result(size);
      for (double &entry : result)
        entry = std::uniform_real_distribution<>(-1, 1)(generator);
      return result;
    }

    Vector applied(const LinearMap &map, const Vector &source)
    {
      Vector result(source.size(), NAN);
      map(source.data(), result.data());
      return result;
    }

    /// Relative to the length of `expected`.
    double difference(const Vector &found, const Vector &expected)
    {
      double error = 0, size = 0;
      for (std::size_t i = 0; i < expected.size(); ++i)
      {
        error = std::hypot(error, found[i] - expected[i]);
        size = std::hypot(size, expected[i]);
      }
      return error / size;
    }

    Vector solve_by_lapack(const System &system)
    {
      Vector matrix, solution = system.right_hand_side();
      for (std::size_t column = 0; column < system.size(); ++column)
      {
        Vector unit(system.size());
        unit[column] = 1;
        const Vector image = system.multiply(unit);
        matrix.insert(matrix.end(), image.begin(), image.end());
      }
      const int n = static_cast<int>(system.size()), one = 1;
      std::vector<int> pivots(n);
      int info = 0;
      dgesv_(&n, &one, matrix.data(), &n, pivots.data(), solution.data(), &n, &info);
      EXPECT_EQ(info, 0);
      return solution;
    }

    const Model &model(const std::string &name)
    {
      return models().at(name);
    }
  } // namespace

  TEST(PlaneCycle, AgreesWithLapackAcrossEveryAxisInBothPrecisions)
  {
    for (const auto &[name, problem] : models())
      for (const double s : {0.0, 70.0})
      {
        const System system(problem, {7, 5, 6}, s);
        const Vector expected = solve_by_lapack(system);
        for (unsigned int variant = 0; variant < 6; ++variant)
        {
          SCOPED_TRACE(name + ", s = " + std::to_string(s) + ", " + std::to_string(variant));
          PlaneCycleSettings settings = system.settings();
          settings.normal = variant / 2;
          settings.precision = Precision(variant % 2);
          Vector solution;
          EXPECT_LE(system.solve(system.cycle(settings).apply, solution), 30U);
          EXPECT_LT(difference(solution, expected), 1e-6);
        }
      }
  }

  TEST(PlaneCycle, TakesAnyCountsOfNodes)
  {
    for (const GridShape3D nodes : std::vector<GridShape3D>{{1, 1, 1},
                                                            {1, 1, 199},
                                                            {199, 1, 1},
                                                            {1, 40, 2},
                                                            {2, 2, 2},
                                                            {16, 17, 1},
                                                            {3, 33, 3},
                                                            {15, 2, 10}})
      for (const char *name : {"poisson", "patchy"})
        for (unsigned int normal = 0; normal < 3; ++normal)
        {
          SCOPED_TRACE(name + std::to_string(normal) + ", nx = " + std::to_string(nodes.nx));
          const System system(model(name), nodes, 200);
          PlaneCycleSettings settings = system.settings();
          settings.normal = normal;
          Vector solution;
          EXPECT_LE(system.solve(system.cycle(settings).apply, solution), 10U);
          EXPECT_LT(difference(system.multiply(solution), system.right_hand_side()), 2e-8);
        }
  }

  TEST(PlaneCycle, TakesFewIterations)
  {
    const std::map<std::string, unsigned int> harder{
        {"ball", 13},    {"disjoint", 13}, {"disjoint_z", 13}, {"patchy", 14},
        {"eddy_xy", 12}, {"eddy_xz", 12},  {"eddies", 20},     {"wind", 20}};
    for (const auto &[name, problem] : models())
    {
      System system(problem, {23, 22, 24}, 1);
      for (const double beta : {1e-2, 1e-5, 1e-8})
      {
        system.s = 1 / std::sqrt(2 * beta);
        EXPECT_LE(system.count_iterations(), harder.count(name) ? harder.at(name) : 10)
            << name << ", beta = " << beta;
      }
    }
  }

  TEST(PlaneCycle, HasItsTranspose)
  {
    for (const char *name : {"cavity", "eddies"})
      for (const PlaneSmoother smoother : {PlaneSmoother::zebra, PlaneSmoother::sweeps})
        for (const bool symmetric : {false, true})
        {
          const System system(model(name), {12, 11, 21}, 0);
          PlaneCycleSettings settings;
          settings.precision = Precision::double_precision;
          settings.smoother = smoother;
          settings.symmetric = symmetric;
          const ApproximateInverse cycle = system.cycle(settings);
          const Vector x = random_vector(system.size(), 1), y = random_vector(system.size(), 2);
          const Vector image = applied(cycle.apply, x);
          EXPECT_NEAR(system.dot(x, applied(cycle.apply_transposed, y)) / system.dot(y, image), 1,
                      1e-10);
          if (symmetric && system.matrices.stiffness->symmetric)
          {
            EXPECT_LT(difference(applied(cycle.apply_transposed, x), image), 1e-12);
            EXPECT_GT(system.dot(x, image), 0);
          }
        }
  }

  TEST(PlaneCycle, LeavesNodesWithoutUnknownsAtZero)
  {
    const System system(model("cavity"), {14, 14, 14}, 50);
    const Vector result = applied(system.cycle(system.settings()).apply, system.right_hand_side());
    const double size = std::sqrt(system.dot(result, result));
    std::size_t count = 0;
    for (std::size_t node = 0; node < system.grid.n_nodes(); ++node)
      if (system.matrices.observation_mass->diagonal(node) == 0)
      {
        ++count;
        EXPECT_LT(std::hypot(result[2 * node], result[2 * node + 1]), 1e-9 * size);
      }
    EXPECT_GT(count, 100U);
  }

  TEST(PlaneCycle, DoesNotDependOnUnits)
  {
    System system(model("smooth"), {10, 9, 8}, 0);
    const Vector expected = applied(system.cycle({}).apply, system.right_hand_side());
    const SharedMatrix stiffness = system.matrices.stiffness;
    for (const double unit : {1e-60, 1e60})
    {
      system.matrices.stiffness = combine(unit, *stiffness, 0, *stiffness);
      Vector data = system.right_hand_side();
      for (double &entry : data)
        entry *= unit;
      EXPECT_LT(difference(applied(system.cycle({}).apply, data), expected), 1e-4);
    }
  }

  TEST(PlaneCycle, GivesTheSameOnAnyNumberOfThreads)
  {
    for (const char *name : {"poisson", "ball", "eddies"})
    {
      const System system(model(name), {32, 32, 50}, 30);
      PlaneCycleSettings settings = system.settings();
      const Vector expected = applied(system.cycle(settings).apply, system.right_hand_side());
      for (const unsigned int n_threads : {2, 5})
      {
        settings.n_threads = n_threads;
        EXPECT_EQ(
            difference(applied(system.cycle(settings).apply, system.right_hand_side()), expected),
            0)
            << name;
      }
    }
  }

  /// Ranks with one plane, kept or dropped, and with none, at the ends and in between.
  const std::vector<std::vector<std::size_t>> partitions{
      {0, 10, 21}, {0, 7, 14, 21}, {0, 0, 1, 2, 2, 5, 11, 12, 20, 21, 21}};

  TEST(PlaneCycle, ZebraGivesTheSameOnAnyRanks)
  {
    const GridShape3D nodes{9, 8, 21};
    for (const char *name : {"poisson", "nitsche", "disjoint_z", "eddies"})
      for (const bool symmetric : {false, true})
      {
        PlaneCycleSettings settings;
        settings.precision = Precision::double_precision;
        settings.symmetric = symmetric;
        const System whole(model(name), nodes, 30);
        const Vector expected = applied(whole.cycle(settings).apply, whole.right_hand_side());
        for (const auto &cuts : partitions)
        {
          Vector found(expected.size());
          ThreadRanks::run(cuts.size() - 1,
                           [&](const Ranks &ranks)
                           {
                             const Range planes{cuts[ranks.rank()], cuts[ranks.rank() + 1]};
                             const System part(model(name), nodes, 30, ranks, planes);
                             part.cycle(settings).apply(part.right_hand_side().data(),
                                                        found.data() +
                                                            2 * nodes.nx * nodes.ny * planes.begin);
                           });
          EXPECT_LT(difference(found, expected), 1e-10) << name << ", cuts: " << cuts.size();
        }
      }
  }

  TEST(PlaneCycle, SweepsLoseLittleBetweenRanks)
  {
    const GridShape3D nodes{14, 14, 21};
    const unsigned int alone = System(model("eddies"), nodes, 7).count_iterations();
    for (const auto &cuts : partitions)
      ThreadRanks::run(cuts.size() - 1,
                       [&](const Ranks &ranks)
                       {
                         const System part(model("eddies"), nodes, 7, ranks,
                                           {cuts[ranks.rank()], cuts[ranks.rank() + 1]});
                         EXPECT_EQ(part.settings().smoother, PlaneSmoother::sweeps);
                         EXPECT_LE(part.count_iterations(), alone + 5);
                       });
  }

  TEST(PlaneCycle, HeatsOneFaceToHoldTheOppositeOne)
  {
    constexpr double h = 1.0 / 16;
    const auto material = [](const Point &p) {
      return Material{{1, 1, 9}, {}, 1, p[2] > 1 - h ? 1 / h : 0, p[2] < h ? 1 / h : 0};
    };
    const Model block{material, {true, true, true}, true, false};
    const System whole(block, {17, 17, 17}, 700);
    EXPECT_NE(whole.settings().normal, 2U);
    EXPECT_LE(whole.count_iterations(), 12U);

    // Several ranks cannot turn the grid, but they turn its coarse levels.
    ThreadRanks::run(5,
                     [&](const Ranks &ranks)
                     {
                       const System part(block, {17, 17, 17}, 700, ranks, ranks.share(17));
                       EXPECT_LE(part.count_iterations(), 14U);
                     });
  }

  TEST(PlaneCycle, HeatsOneFaceToHoldTheNextOne)
  {
    const auto material = [](const Point &p) {
      return Material{{1, 1, 1}, {}, 1, p[2] > 0.8 ? 6.0 : 0, p[0] < 0.15 ? 8.0 : 0};
    };
    const System system({material, {true, true, true}, true, false}, {9, 7, 7}, 2000);
    EXPECT_EQ(system.settings().normal, 1U);
    EXPECT_LE(system.count_iterations(), 20U);
  }

  TEST(PlaneCycle, ExchangesFivePlanesALevel)
  {
    ThreadRanks::run(2,
                     [](const ThreadRanks &ranks)
                     {
                       const System part(model("poisson"), {4, 4, 16}, 1, ranks, ranks.share(16));
                       const ApproximateInverse cycle = part.cycle(part.settings());
                       const Vector data = part.right_hand_side();
                       ranks.n_exchanges = 0;
                       applied(cycle.apply, data);
                       EXPECT_EQ(ranks.n_exchanges, 5U * 4);
                     });
  }

  TEST(PlaneCycle, ASingularPlaneStopsAllRanks)
  {
    const Model broken{[](const Point &p) { return Material{{1, 1, p[2] > 0.9 ? NAN : 1}}; }};
    ThreadRanks::run(3,
                     [&](const Ranks &ranks)
                     {
                       const System part(broken, {5, 5, 12}, 0, ranks, ranks.share(12));
                       EXPECT_THROW(part.cycle(part.settings()), SingularPivot);
                     });
  }

  TEST(CycleRules, FollowThePhysics)
  {
    const auto chosen = [](const char *name, const GridShape3D &nodes = {40, 40, 40})
    { return System(model(name), nodes, 0).settings(); };
    EXPECT_EQ(chosen("poisson").normal, 2U);
    EXPECT_NE(chosen("poisson", {1, 1, 199}).normal, 2U);
    EXPECT_EQ(chosen("eddy_xz").normal, 1U);
    EXPECT_EQ(chosen("eddy_xz").smoother, PlaneSmoother::zebra);
    EXPECT_EQ(chosen("wind").smoother, PlaneSmoother::sweeps);
    EXPECT_GT(chosen("weak_z").order, chosen("strong_z").order);
    EXPECT_EQ(chosen("nitsche").precision, Precision::single_precision);
  }

  TEST(CycleRules, LeaveSinglePrecisionBeforeItFails)
  {
    for (const bool insulated : {false, true})
      for (double contrast = 1e4; contrast < 1e7; contrast *= std::sqrt(3.))
      {
        const auto material = [contrast](const Point &p)
        {
          const double diffusion =
              std::hypot(p[0] - 0.5, p[1] - 0.5, p[2] - 0.6) < 0.3 ? contrast : 1;
          return Material{{diffusion, diffusion, diffusion}};
        };
        const System system({material, {insulated, insulated, false}}, {20, 20, 20}, 0);
        EXPECT_LE(system.count_iterations(), 16U) << contrast;
        if (contrast == 1e4)
        {
          EXPECT_EQ(system.settings().precision, Precision::single_precision);
        }
      }
  }

  TEST(CycleRules, StrengtheningHelpsAndEnds)
  {
    const System system(model("ball"), {20, 20, 20}, 200);
    PlaneCycleSettings settings = system.settings();
    const unsigned int before = system.count_iterations();
    for (int step = 0; !strengthen(settings).empty(); ++step)
      ASSERT_LT(step, 4);
    Vector solution;
    EXPECT_LT(system.solve(system.cycle(settings).apply, solution), before);
  }

  TEST(CycleRules, EstimateTheBytes)
  {
    for (const auto &[name, planes_differ] :
         {std::pair("ball", true), {"eddies", true}, {"poisson", false}})
      for (const double s : {0.0, 1.0})
      {
        const System system(model(name), {30, 30, 32}, s);
        const auto used = static_cast<double>(system.cycle(system.settings()).bytes);
        const auto estimate = static_cast<double>(
            plane_cycle_bytes(system.grid, system.kind, model(name).symmetric, planes_differ,
                              system.settings(), name == std::string("poisson")));
        EXPECT_GT(estimate, 0.95 * used) << name;
        EXPECT_LT(estimate, 2.2 * used) << name;
      }
  }

  TEST(PlaneMultigrid, IsTheCycleOfItsStencil)
  {
    const System system(model("wind"), {9, 7, 8}, 0);
    StencilMatrix3D matrix{{9, 7, 8}, false, {}};
    matrix.read_rows = [&](std::size_t first, std::size_t count, double *rows)
    {
      for (std::size_t entry = 0; entry < 27 * count; ++entry)
        rows[entry] = system.matrices.stiffness->line(first / 9)[entry % 27 * 9 + entry / 27];
      rows[StencilMatrix3D::position(-1, 0, 0)] = NAN;
    };
    const PlaneMultigrid multigrid(matrix);
    const ApproximateInverse cycle = system.cycle(system.settings());
    Vector x = system.right_hand_side(), y = x;
    multigrid.solve(x.data(), x.data());
    multigrid.solve_transposed(y.data(), y.data());
    EXPECT_EQ(x, applied(cycle.apply, system.right_hand_side()));
    EXPECT_EQ(y, applied(cycle.apply_transposed, system.right_hand_side()));
    EXPECT_EQ(multigrid.size(), x.size());
  }

  TEST(PlaneMultigrid, RefusesBadInput)
  {
    StencilMatrix3D matrix{{3, 3, 3}, true, {}};
    EXPECT_THROW(PlaneMultigrid{matrix}, InvalidArgument);
    matrix.read_rows = [](std::size_t, std::size_t count, double *rows)
    { std::fill_n(rows, 27 * count, NAN); };
    EXPECT_THROW(PlaneMultigrid{matrix}, SingularPivot);

    MultigridSettings settings;
    settings.normal = 3;
    EXPECT_THROW(PlaneMultigrid(matrix, settings), InvalidArgument);
    settings = {};
    settings.order = 0;
    EXPECT_THROW(PlaneMultigrid(matrix, settings), InvalidArgument);

    matrix.grid.nx = 0;
    EXPECT_EQ(PlaneMultigrid(matrix).size(), 0U);
  }
} // namespace mlqs::testing
