// A program written against the public headers of release 0.1. It must compile and pass unchanged.

#include <mlqs/exceptions.h>
#include <mlqs/factor/line_factorization.h>
#include <mlqs/factor/settings.h>
#include <mlqs/factor/stencil_matrix.h>
#include <mlqs/grid_shape.h>
#include <mlqs/precondition/converter.h>
#include <mlqs/precondition/matrix_reference.h>
#include <mlqs/precondition/preconditioner_base.h>
#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>
#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/construction.h>
#include <mlqs/qs/dense_matrix.h>
#include <mlqs/qs/factorizations.h>
#include <mlqs/qs/quasiseparable.h>
#include <mlqs/qs/reduction.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/matrix_creator.h>

#include <iostream>

namespace
{
  using Matrix = dealii::SparseMatrix<double>;
  using Vector = dealii::Vector<double>;

  constexpr double beta = 1e-3;

  void require(bool condition, const std::string &what)
  {
    if (!condition)
      throw std::runtime_error("Release 0.1 offered this: " + what);
  }

  template <typename Exception, typename Action>
  void require_throw(const Action &action, const std::string &what)
  {
    static_assert(std::is_base_of_v<mlqs::Error, Exception>);
    try
    {
      action();
    }
    catch (const Exception &)
    {
      return;
    }
    require(false, what);
  }

  void require_near(Vector value, const Vector &expected, double tolerance, const std::string &what)
  {
    value -= expected;
    require(value.l2_norm() <= tolerance * expected.l2_norm(), what);
  }

  Vector product(const Matrix &matrix, const Vector &vector)
  {
    Vector result(vector.size());
    matrix.vmult(result, vector);
    return result;
  }

  Vector joined(const std::vector<Vector> &parts)
  {
    std::vector<double> all;
    for (const Vector &part : parts)
      all.insert(all.end(), part.begin(), part.end());
    return Vector(all.begin(), all.end());
  }

  Vector applied(const mlqs::PreconditionerBase &preconditioner, const Vector &vector)
  {
    Vector result(preconditioner.m());
    preconditioner.vmult(result, vector);
    return result;
  }

  void use_preconditioners(const Matrix &k, const Matrix &m, mlqs::GridShape grid, const Vector &x)
  {
    mlqs::PreconditionSchur::AdditionalData exact;
    exact.max_order = 16;
    exact.truncation_tolerance = 0;
    exact.block_size = 2;
    exact.precision = mlqs::Precision::double_precision;
    exact.weighting = mlqs::Weighting::uniform;
    exact.n_threads = 2;
    exact.instruction_set = mlqs::available_instruction_sets().front();
    exact.progress = [](double) {};
    exact.form = mlqs::PreconditionSchur::Form::factored;

    mlqs::PreconditionQuasiseparable scalar;
    scalar.initialize(k, {grid.nx, grid.ny}, {});
    require_near(applied(scalar, product(k, x)), x, 1e-3, "PreconditionQuasiseparable");
    Vector in_place = product(k, x);
    scalar.Tvmult(in_place, in_place);
    require_near(in_place, x, 1e-3, "Tvmult");
    require(scalar.n() == x.size() && scalar.max_order() > 0 && scalar.memory_consumption() > 0,
            "the sizes of a preconditioner");
    scalar.clear();
    require(scalar.m() == 0, "clear");
    require_throw<mlqs::ShapeMismatch>([&] { scalar.initialize(k, {3, 3}); }, "ShapeMismatch");
    require_throw<mlqs::StructureMismatch>(
        [&] {
          scalar.initialize(k, {grid.ny, grid.nx});
        },
        "StructureMismatch");

    Vector work = product(k, x);
    dealii::SparseDirectUMFPACK().solve(m, work);
    Vector schur_x = product(k, work);
    schur_x.add(1 / (2 * beta), product(m, x));
    mlqs::PreconditionSchur schur;
    schur.initialize(k, m, beta, grid);
    schur.initialize(k, m, beta, grid, exact);
    require_near(applied(schur, schur_x), x, 1e-5, "PreconditionSchur");
    require_throw<mlqs::InvalidArgument>([&] { schur.initialize(k, m, 0, grid); }, "beta > 0");

    Vector scaled = product(m, x);
    scaled *= 2 * beta;
    mlqs::PreconditionBlockDiagonal diagonal;
    diagonal.initialize(k, m, beta, grid, exact);
    require_near(applied(diagonal, joined({scaled, product(m, x), schur_x})), joined({x, x, x}),
                 1e-5, "PreconditionBlockDiagonal");

    Vector first = product(k, x);
    Vector second = first;
    first += product(m, x);
    second.add(-1 / (2 * beta), product(m, x));
    mlqs::PreconditionCoupled coupled;
    coupled.initialize(k, m, m, beta, grid, exact);
    require_near(applied(coupled, joined({first, second})), joined({x, x}), 1e-5,
                 "PreconditionCoupled");
  }

  void use_line_factorization(const Matrix &k, mlqs::GridShape grid, const Vector &x)
  {
    const auto [nx, ny] = grid;
    mlqs::StencilMatrix<double> stencil{grid, 1, true, {}};
    stencil.read_rows =
        [&, nx = nx, ny = ny](std::size_t node, std::size_t stride, std::size_t count, double *row)
    {
      for (; count-- > 0; node += stride, row += stencil.row_size())
        for (int dy = -1; dy <= 1; ++dy)
          for (int dx = -1; dx <= 1; ++dx)
            row[stencil.position(dx, dy)] =
                node % nx + dx < nx && node / nx + dy < ny ? k.el(node, node + dx + nx * dy) : 0;
    };
    const mlqs::LineFactorization<double> factor(stencil, mlqs::FactorizationSettings());
    Vector solution(factor.size());
    factor.solve(product(k, x).data(), solution.data());
    require_near(solution, x, 1e-2, "LineFactorization::solve");
    factor.solve_transposed(product(k, x).data(), solution.data());
    require_near(solution, x, 1e-2, "LineFactorization::solve_transposed");
    require(factor.max_order() <= mlqs::automatic_order(grid, 1) && factor.block_size() > 0 &&
                factor.memory_consumption() > 0 &&
                !mlqs::to_string(mlqs::InstructionSet::automatic).empty(),
            "the sizes of a factor");
  }

  void use_algebra(const Matrix &k, mlqs::GridShape grid, const Vector &x)
  {
    namespace qs = mlqs::qs;
    const qs::Quasiseparable<double, 2> lifted = mlqs::to_quasiseparable(k, grid, 2);
    const auto twice = reduce(lifted + transpose(lifted), qs::Truncation::to_tolerance(1e-12));
    const std::vector<double> image = twice * std::vector<double>(x.begin(), x.end());
    const qs::LDU<double, 2> ldu(2 * lifted, qs::Truncation::to_order(16),
                                 qs::Structure::positive_definite);
    const std::vector<double> solution = ldu.solve(image);
    require_near(Vector(solution.begin(), solution.end()), x, 1e-8, "the two-level algebra");
  }
} // namespace

int main()
try
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_rectangle(mesh, {12, 9}, {0., 0.}, {1., 1.});
  dealii::DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(dealii::FE_Q<2>(1));
  const mlqs::GridShape grid = mlqs::renumber_lexicographically(dof_handler);
  require(grid.nx == 13 && grid.ny == 10 && grid.n_nodes() == 130, "renumbering");

  dealii::DynamicSparsityPattern couplings(dof_handler.n_dofs());
  dealii::DoFTools::make_sparsity_pattern(dof_handler, couplings);
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  Matrix stiffness(pattern);
  Matrix mass(pattern);
  dealii::MatrixCreator::create_laplace_matrix(dof_handler, dealii::QGauss<2>(2), stiffness);
  dealii::MatrixCreator::create_mass_matrix(dof_handler, dealii::QGauss<2>(2), mass);
  stiffness.add(10, mass);

  Vector x(dof_handler.n_dofs());
  for (unsigned int i = 0; i < x.size(); ++i)
    x[i] = std::sin(i * i);
  use_preconditioners(stiffness, mass, grid, x);
  use_line_factorization(stiffness, grid, x);
  use_algebra(stiffness, grid, x);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
