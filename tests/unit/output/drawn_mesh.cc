#include "output/vtk/drawn_mesh.h"

#include <gtest/gtest.h>

#include <cmath>

namespace
{
  using namespace mlqs::detail;

  /// The box [-1, 1] in each direction, with n cells a side.
  struct Shape
  {
    Shape(unsigned int dimension, int n, const std::string &domain)
    {
      problem.dimension = dimension;
      problem.mesh.domain = Formula(domain, {}, {}, {dimension, false, false, {}});
      problem.solver.n_threads = 2;
      for (int i = 0; i <= n; ++i)
        nodes.axes[0].push_back(2. * i / n - 1);
      nodes.axes = {nodes.axes[0], nodes.axes[0],
                    dimension == 3 ? nodes.axes[0] : std::vector<double>{0}};
      nodes.planes = {0, nodes.axes[2].size()};
    }

    Case problem;
    Nodes nodes;
  };

  /// Of the parallelogram or parallelepiped that these corners span with the first.
  double spanned(const DrawnMesh &mesh, const std::array<std::size_t, 4> &corners)
  {
    std::array<Coordinates, 3> e{{{}, {}, {0, 0, 1}}};
    for (unsigned int k = 0; k < mesh.dimension; ++k)
      for (unsigned int d = 0; d < 3; ++d)
        e[k][d] = mesh.position(corners[k + 1])[d] - mesh.position(corners[0])[d];
    double volume = 0;
    for (unsigned int d = 0; d < 3; ++d)
      volume +=
          e[0][d] * (e[1][(d + 1) % 3] * e[2][(d + 2) % 3] - e[1][(d + 2) % 3] * e[2][(d + 1) % 3]);
    EXPECT_GT(volume, 0);
    return volume;
  }

  double volume_of(const DrawnMesh &mesh)
  {
    std::vector<std::size_t> whole(mesh.n_whole_cells() * mesh.n_corners() + 1),
        cut = mesh.simplices;
    mesh.list_corners({0, mesh.n_whole_cells()}, whole.data());
    double volume = 0;
    for (std::size_t k = 0; k + 1 < whole.size(); k += mesh.n_corners())
      volume += spanned(mesh, {whole[k], whole[k + 1], whole[k + 3], whole[k + 4]});
    for (std::size_t k = 0; k < cut.size(); k += mesh.dimension + 1)
      volume += spanned(mesh, {cut[k], cut[k + 1], cut[k + 2], cut[k + mesh.dimension]}) /
                (mesh.dimension == 2 ? 2 : 6);
    for (auto p = mesh.pyramids.begin(); p != mesh.pyramids.end(); p += 5)
      volume += spanned(mesh, {p[0], p[1], p[3], p[4]}) / 3;
    return volume;
  }

  TEST(DrawnMesh, FillsABallToSecondOrderAndNothingOutside)
  {
    for (const unsigned int dimension : {2, 3})
      for (const int n : {10, 20})
      {
        const Shape ball(dimension, n,
                         dimension == 2 ? "hypot(x, y) < 0.8" : "x^2 + y^2 + z^2 < 0.64");
        const DrawnMesh mesh(ball.problem, ball.nodes);
        const double exact = M_PI * 0.64 * (dimension == 2 ? 1 : 3.2 / 3);
        EXPECT_NEAR(volume_of(mesh) / exact, 1, 3.5 / (n * n)) << dimension;

        std::vector<double> x(ball.nodes.size());
        for (std::size_t node = 0; node < x.size(); ++node)
          x[node] = ball.nodes.point(node)[0];
        for (std::size_t k = 0; k < mesh.n_points(); ++k)
        {
          const Coordinates p = mesh.position(k);
          ASSERT_LT(std::hypot(p[0], p[1], p[2]), 0.8 + 1e-5);
          if (k < mesh.n_kept_nodes() ||
              mesh.cut_points[k - mesh.n_kept_nodes()].unit == Coordinates{0.5, 0.5, 0.5})
            continue;
          ASSERT_GT(std::hypot(p[0], p[1], p[2]), 0.8 - 1e-5);
          ASSERT_NEAR(mesh.interpolate(x, mesh.cut_points[k - mesh.n_kept_nodes()]), p[0], 1e-14);
        }
      }
  }

  TEST(DrawnMesh, CutsNoCellWhereTheBoundaryLiesOnMeshLines)
  {
    for (const unsigned int dimension : {2, 3})
      for (const char *domain : {"!(x > 0 && y < 0)", "x < 0 || y > 0", "y <= 0 || y >= 0.5"})
      {
        const Shape shape(dimension, 4, domain);
        const DrawnMesh mesh(shape.problem, shape.nodes);
        EXPECT_EQ(mesh.n_simplices(), 0) << domain;
        EXPECT_DOUBLE_EQ(volume_of(mesh), dimension == 2 ? 3 : 6) << domain;
      }
  }

  TEST(DrawnMesh, FollowsAMappingThatMirrors)
  {
    Shape shape(2, 7, "x + y < 0.3");
    for (const double y : shape.nodes.axes[1])
      for (const double x : shape.nodes.axes[0])
        shape.nodes.mapped.push_back({-2 * x, y, 0});
    EXPECT_NEAR(volume_of(DrawnMesh(shape.problem, shape.nodes)), 2 * 2.3, 1e-4);
  }

  TEST(DrawnMesh, OfRanksAddsUpToTheWhole)
  {
    Shape ball(3, 9, "x^2 + y^2 + z^2 < 0.64");
    const double whole = volume_of(DrawnMesh(ball.problem, ball.nodes));
    double sum = 0;
    for (const Range planes : {Range{0, 2}, Range{1, 6}, Range{5, 5}, Range{5, 10}})
    {
      ball.nodes.planes = planes;
      sum += volume_of(DrawnMesh(ball.problem, ball.nodes));
    }
    EXPECT_NEAR(sum, whole, 1e-6);
  }
} // namespace
