// A change of units must change the solution by exactly the matching factor.

#include "unit/app/fixture.h"

namespace
{
  using namespace mlqs::testing;

  /// On a square of side L, with a state of size D and a diffusion of size A, f has the size F.
  const char *const scaled_case = R"(
    subsection Mesh
      set Upper corner = L, L
      set Cells = 40
    end
    subsection Equation
      set Diffusion = A * (1 + x/L)
      set Source = F * y/L
    end
    subsection Boundary
      set Value = D * x/L
    end
    subsection Objective
      set Desired state = D * sin(3*x/L) * y/L
      set Beta = 1e-4 * (D/F)^2
    end
    subsection Output
      set Formats = csv
    end)";

  struct Units
  {
    const char *constants;
    double state;
    double control;
  };

  class Scaling : public testing::TestWithParam<std::vector<std::string>>, protected Program
  {
  protected:
    Table solve_in(const std::string &constants, const std::string &extra = "Problem = control")
    {
      std::vector<std::string> settings{"Constants = " + constants + ", F = A*D/L^2", extra};
      settings.insert(settings.begin() + 1, GetParam().begin(), GetParam().end());
      EXPECT_TRUE(ends_with_status(solve(write("case.prm", scaled_case), settings), 0));
      return table();
    }
  };

  TEST_P(Scaling, KeepsTheRelativeAccuracy)
  {
    const Table reference = solve_in("L = 1, D = 1, A = 1", "Solver/Preconditioner = umfpack");
    for (const Units &units : {Units{"L = 1e-6, D = 1e12, A = 1", 1e12, 1e24},
                               Units{"L = 1e6, D = 1e-12, A = 1", 1e-12, 1e-24},
                               Units{"L = 1e-6, D = 1e-12, A = 1e-12", 1e-12, 1e-12},
                               Units{"L = 1e6, D = 1e12, A = 1e12", 1e12, 1e12}})
    {
      SCOPED_TRACE(units.constants);
      const Table scaled = solve_in(units.constants);
      EXPECT_LT(relative_difference(scaled.at("u"), reference.at("u"), units.state), 1e-6);
      EXPECT_LT(relative_difference(scaled.at("f"), reference.at("f"), units.control), 1e-6);
    }
  }

  using Settings = std::vector<std::string>;
  INSTANTIATE_TEST_SUITE_P(
      Problems,
      Scaling,
      testing::Values(Settings{},
                      Settings{"Equation/Convection = 200*A/L; 0", "Control/Region = x < L/2"},
                      Settings{"Control/Lower bound = -5*F", "Control/Upper bound = 5*F",
                               "Objective/Sparsity weight = 1e-4 * D^2/F"}));
} // namespace
