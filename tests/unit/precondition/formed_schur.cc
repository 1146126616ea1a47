#include <mlqs/exceptions.h>
#include <mlqs/precondition/preconditioners.h>

#include "support/grid_matrix.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_direct.h>

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    double q1_stiffness(std::size_t /*node*/, int dx, int dy)
    {
      return dx == 0 && dy == 0 ? 8. / 3 : -1. / 3;
    }

    GridMatrix::Coefficient q1_mass(double h)
    {
      return [h](std::size_t, int dx, int dy)
      { return h * h * (dx == 0 ? 4 : 1) * (dy == 0 ? 4 : 1) / 36; };
    }

    /// Applies S from the sparse matrices, with UMFPACK for the mass matrix.
    class Schur
    {
    public:
      Schur(GridShape grid,
            const GridMatrix::Coefficient &stiffness_entry,
            const GridMatrix::Coefficient &mass_entry,
            double beta)
          : grid(grid)
          , stiffness(grid, stiffness_entry)
          , mass(grid, mass_entry)
          , beta(beta)
      {
        mass_inverse.initialize(mass.matrix);
      }

      void vmult(Vector &dst, const Vector &src) const
      {
        Vector work(src.size());
        stiffness.matrix.Tvmult(work, src);
        mass_inverse.solve(work);
        mass.matrix.vmult(dst, src);
        dst /= 2 * beta;
        stiffness.matrix.vmult_add(dst, work);
      }

      PreconditionSchur inverse(unsigned int order, unsigned int block_size = 0) const
      {
        PreconditionSchur::AdditionalData data;
        data.form = PreconditionSchur::Form::formed;
        data.max_order = order;
        data.block_size = block_size;
        PreconditionSchur result;
        result.initialize(stiffness.matrix, mass.matrix, beta, grid, data);
        return result;
      }

      /// Has smooth and rough parts, and changes with `phase`.
      Vector sample(double phase = 0) const
      {
        Vector result(grid.n_nodes());
        for (unsigned int i = 0; i < result.size(); ++i)
          result[i] = 1 + std::sin(phase + 0.1 * i * i);
        return result;
      }

      /// Of CG, until the residual of S has fallen by `tolerance`, as the paper counts them.
      unsigned int iterations(const PreconditionSchur &preconditioner, double tolerance) const
      {
        Vector load(grid.n_nodes()), solution(grid.n_nodes());
        vmult(load, sample());
        dealii::SolverControl control(50, tolerance * load.l2_norm());
        dealii::SolverCG<Vector>(control).solve(*this, solution, load, preconditioner);
        solution -= sample();
        EXPECT_LT(solution.l2_norm(), 1e3 * tolerance * sample().l2_norm());
        return control.last_step();
      }

    private:
      GridShape grid;
      GridMatrix stiffness, mass;
      double beta;
      dealii::SparseDirectUMFPACK mass_inverse;
    };

    /// Convection, and a mass matrix that is no Kronecker product.
    Schur irregular_problem(GridShape grid)
    {
      const auto stiffness = [](std::size_t node, int dx, int dy)
      { return q1_stiffness(node, dx, dy) + 0.2 * dx * std::cos(node) + 0.1 * dy; };
      const auto mass = [](std::size_t node, int dx, int dy) {
        return q1_mass(0.3)(node, dx, dy) * (dx == 0 && dy == 0 ? 1.5 + 0.5 * std::sin(node) : 1);
      };
      return {grid, stiffness, mass, 1e-2};
    }
  } // namespace

  TEST(FormedSchur, IsTheInverseAtFullOrder)
  {
    for (const GridShape grid : {GridShape{1, 1}, {1, 9}, {9, 1}, {2, 30}, {13, 8}})
    {
      const Schur schur = irregular_problem(grid);
      Vector load(grid.n_nodes()), solution(grid.n_nodes());
      schur.vmult(load, schur.sample());
      schur.inverse(20, 3).vmult(solution, load);
      solution -= schur.sample();
      EXPECT_LT(solution.linfty_norm(), 1e-4);
    }
  }

  TEST(FormedSchur, StaysSymmetricUnderTruncation)
  {
    const Schur schur = irregular_problem({20, 12});
    const PreconditionSchur inverse = schur.inverse(2, 1);
    EXPECT_EQ(inverse.max_order(), 2U);
    const Vector x = schur.sample(0), y = schur.sample(1);
    Vector of_x(x.size()), of_y(y.size());
    inverse.vmult(of_x, x);
    inverse.vmult(of_y, y);
    EXPECT_NEAR((y * of_x) / (x * of_y), 1, 1e-12);
  }

  TEST(FormedSchur, NeedsThePublishedIterationsOnCellsOfSideOne)
  {
    for (const auto &[beta, loose, tight] : {std::tuple{1e-2, 3U, 5U}, {1e-5, 1U, 2U}})
    {
      const Schur schur({32, 32}, q1_stiffness, q1_mass(1), beta);
      const PreconditionSchur inverse = schur.inverse(1, 1);
      EXPECT_LE(schur.iterations(inverse, 1e-4), loose + 1);
      EXPECT_LE(schur.iterations(inverse, 1e-8), tight + 1);
    }
  }

  TEST(FormedSchur, FindsItsOrderOnTheUnitSquare)
  {
    const Schur schur({128, 128}, q1_stiffness, q1_mass(1. / 129), 1e-2);
    const PreconditionSchur inverse = schur.inverse(0);
    EXPECT_LE(schur.iterations(inverse, 1e-8), 5U);
    EXPECT_LE(inverse.max_order(), 16U);
  }

  TEST(FormedSchur, SaysWhatToChangeIfAFixedOrderMakesItIndefinite)
  {
    try
    {
      Schur({40, 40}, q1_stiffness, q1_mass(1. / 41), 1e-2).inverse(1, 1);
      FAIL() << "Order 1 was accepted.";
    }
    catch (const SingularPivot &failure)
    {
      const std::string message = failure.what();
      EXPECT_NE(message.find("indefinite after truncation to order 1"), std::string::npos);
      EXPECT_NE(message.find("Raise Solver/Maximum order"), std::string::npos);
    }
  }
} // namespace mlqs::testing
