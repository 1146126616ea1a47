// Every case in parameter_files, as shipped.
#include "regression/solve_case.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    /// The objectives that the program gave with UMFPACK. A forward problem has none.
    const std::map<std::string, std::optional<double>> objectives{
        {"beta_sweep", 1.1220371e-06},       {"boundary_control", 2.9608202e-03},
        {"bounded_heaters", 2.7905993e-01},  {"heated_plate", 1.0027135e-01},
        {"measured_target", 2.3320367e-04},  {"noise_control", 2.6911220e-04},
        {"poisson_control", 8.3784826e-04},  {"poisson_forward", std::nullopt},
        {"pollutant", 7.7253378e-04},        {"quarter_annulus", 1.5127084e-02},
        {"sparse_actuators", 1.6890978e-02}, {"perforated_plate", 5.2049322e-02},
        {"surface_flux", 1.5216861e+01},     {"leak", 1.0337466e-03},
        {"hotplate", 1.0687016e-04},         {"heat_and_hold", 1.4555272e+03},
        {"bored_block", 1.2117574e-02}};

    TEST(SampleCases, AreAllListed)
    {
      for (const auto &file : std::filesystem::directory_iterator(source_file("parameter_files")))
        EXPECT_TRUE(file.path().extension() != ".prm" || objectives.count(file.path().stem()) == 1)
            << file.path();
    }

    /// The readings come from Fourier's series for this flux.
    TEST(SampleCases, TheSurfaceFluxComesBack)
    {
      const auto history = solve_case({}, source_file("parameter_files/surface_flux.prm")).history;
      ASSERT_EQ(history.size(), 241U);
      constexpr double step_size = 0.25;
      double heat = 0;
      for (std::size_t step = 1; step < history.size(); ++step)
      {
        const double t = (static_cast<double>(step) - 0.5) * step_size;
        const double flux = history[step].amplitudes.at(0);
        EXPECT_NEAR(flux, t < 40 ? 100 * std::pow(std::sin(M_PI * t / 40), 2) : 0, 5) << t;
        heat += flux * step_size;
      }
      EXPECT_NEAR(heat, 2000, 5);
    }

    class SampleCase : public ::testing::TestWithParam<decltype(objectives)::value_type>
    {
    protected:
      const std::filesystem::path file =
          source_file("parameter_files/" + GetParam().first + ".prm");
    };

    TEST_P(SampleCase, GivesItsKnownObjective)
    {
      const detail::Solution solution = solve_case({}, file);
      EXPECT_LE(solution.report.residual, 1e-8);
      EXPECT_LE(solution.newton_steps.value_or(0), 25U);
      if (const auto &objective = GetParam().second)
      {
        EXPECT_NEAR(solution.objective / *objective, 1, 1e-6);
      }
    }

    TEST_P(SampleCase, AgreesWithUmfpack)
    {
      const detail::Case problem = read({}, file);
      const Entries coarse{problem.dimension == 3  ? "Mesh/Cells = 18, 12, 8"
                           : problem.mesh.is_strip ? "Mesh/Cells = 20"
                           : problem.time          ? "Mesh/Cells = 30, 20"
                                                   : "Mesh/Cells = 60, 40"};
      const auto ours = solve_case(coarse, file);
      const auto direct = solve_case(coarse + Entries{"Solver/Preconditioner = umfpack"}, file);
      if (problem.time)
      {
        for (std::size_t step = 1; step < direct.history.size(); ++step)
          EXPECT_LT(relative_difference(ours.history.at(step).amplitudes,
                                        direct.history[step].amplitudes),
                    1e-6);
        EXPECT_NEAR(ours.objective / direct.objective, 1, 1e-6);
        return;
      }
      EXPECT_LT(relative_difference(ours.state, direct.state), 1e-6);
      if (GetParam().second)
      {
        EXPECT_LT(relative_difference(ours.control, direct.control), 1e-6);
      }
    }

    INSTANTIATE_TEST_SUITE_P(Each,
                             SampleCase,
                             ::testing::ValuesIn(objectives),
                             [](const auto &each) { return each.param.first; });
  } // namespace
} // namespace mlqs::testing
