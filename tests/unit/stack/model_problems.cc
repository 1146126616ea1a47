#include "model_problems.h"

#include "stack/planes/cycle_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::testing
{
  using namespace detail;

  namespace
  {
    double distance(const Point &p, const Point &centre)
    {
      return std::hypot(p[0] - centre[0], p[1] - centre[1], p[2] - centre[2]);
    }

    Material conducting(double diffusion)
    {
      return {{diffusion, diffusion, diffusion}};
    }

    Material regions(bool observed, bool controlled)
    {
      return {{1, 1, 1}, {}, 0, observed ? 1.0 : 0.0, controlled ? 1.0 : 0.0};
    }

    /// An eddy in the plane of the axes a and b.
    Material eddy(const Point &p, int a, int b)
    {
      Material material = conducting(1e-3);
      material.flow[a] = 2 * (2 * p[b] - 1) * (1 - std::pow(2 * p[a] - 1, 2));
      material.flow[b] = -2 * (2 * p[a] - 1) * (1 - std::pow(2 * p[b] - 1, 2));
      return material;
    }

    const Material nothing{{}, {}, 0, 0, 0};

    using CellMatrix = std::array<std::array<double, 8>, 8>;

    /// The integrals over a cell of products of shape functions, of which the test function is
    /// differentiated along one axis and the trial function along another. Axis 3 means not at all.
    std::array<std::array<CellMatrix, 4>, 4> integrals(const Point &h)
    {
      std::array<std::array<CellMatrix, 4>, 4> result;
      for (int test = 0; test < 4; ++test)
        for (int trial = 0; trial < 4; ++trial)
          for (int entry = 0; entry < 64; ++entry)
          {
            double &product = result[test][trial][entry / 8][entry % 8] = 1;
            for (int axis = 0; axis < 3; ++axis)
            {
              const int row = (entry / 8 >> axis & 1) * 2 - 1;
              const int column = (entry % 8 >> axis & 1) * 2 - 1;
              product *= test == axis && trial == axis ? row * column / h[axis]
                         : test == axis                ? row / 2.0
                         : trial == axis               ? column / 2.0
                                                       : h[axis] / (row == column ? 3 : 6);
            }
          }
      return result;
    }

    /// Adds a row of a cell's K, with diffusion along the flow where that rules.
    void add_stiffness(std::array<double, 8> &sums,
                       const Material &material,
                       const std::array<std::array<CellMatrix, 4>, 4> &integral,
                       int row,
                       double h)
    {
      const auto add = [&](double factor, int test, int trial)
      {
        for (int column = 0; column < 8 && factor != 0; ++column)
          sums[column] += factor * integral[test][trial][row][column];
      };
      const double speed = material.flow == Point{} ? 0 : distance(material.flow, {});
      const double streamline = std::max(speed * h / 2 - material.diffusion[0], 0.0);
      add(material.reaction, 3, 3);
      for (int a = 0; a < 3; ++a)
      {
        add(material.diffusion[a], a, a);
        add(material.flow[a], 3, a);
        for (int b = 0; b < 3 && streamline > 0; ++b)
          add(streamline * material.flow[a] * material.flow[b] / (speed * speed), a, b);
      }
      sums[0] += row == 0 ? material.penalty * h : 0;
    }

    void add_multiple(Vector &y, double factor, const Vector &x)
    {
      for (std::size_t i = 0; i < y.size(); ++i)
        y[i] += factor * x[i];
    }
  } // namespace

  const std::map<std::string, Model> &models()
  {
    using P = const Point &;
    constexpr std::array<bool, 3> all_insulated{true, true, true};
    static const std::map<std::string, Model> all{
        {"poisson", {}},
        {"smooth",
         {[](P p)
          {
            return conducting(std::exp(2 * std::sin(3 * M_PI * p[0]) * std::cos(2 * M_PI * p[1]) *
                                       std::cos(M_PI * p[2])));
          }}},
        {"strong_x", {[](P) {
           return Material{{1e3, 1, 1}};
         }}},
        {"strong_y", {[](P) {
           return Material{{1, 1e3, 1}};
         }}},
        {"strong_z", {[](P) {
           return Material{{1, 1, 1e3}};
         }}},
        {"weak_x", {[](P) {
           return Material{{1e-3, 1, 1}};
         }}},
        {"weak_z", {[](P) {
           return Material{{1, 1, 1e-3}};
         }}},
        {"insulated",
         {[](P) {
            return Material{{1, 1, 1}, {}, 1};
          },
          all_insulated}},
        {"ball", {[](P p) {
           return conducting(distance(p, {0.4, 0.45, 0.5}) < 0.25 ? 1e4 : 1);
         }}},
        {"layers", {[](P p) { return conducting(int(7 * p[2]) % 2 == 1 ? 1e4 : 1); }}},
        {"chequerboard", {[](P p) {
           return conducting((int(3 * p[0]) + int(3 * p[1]) + int(3 * p[2])) % 2 ? 1e4 : 1);
         }}},
        {"cavity", {[](P p) {
           return distance(p, {0.5, 0.4, 0.5}) < 0.3 ? nothing : Material();
         }}},
        {"nitsche",
         {[](P p)
          {
            const double depth = 0.45 - distance(p, {0.5, 0.5, 0.5});
            Material material = depth > 0 ? Material() : nothing;
            if (depth > 0 && depth < 0.04)
              material.penalty = std::pow(10, 1 + std::fmod(1e4 * depth, 7));
            return material;
          },
          all_insulated}},
        {"disjoint", {[](P p) { return regions(p[0] > 0.625, p[0] < 0.25); }, {}, true, false}},
        {"disjoint_z", {[](P p) { return regions(p[2] > 0.625, p[2] < 0.25); }, {}, true, false}},
        {"patchy",
         {[](P p) {
            return regions(true,
                           std::sin(9 * p[0]) * std::sin(8 * p[1]) * std::sin(7 * p[2]) > 0.1);
          },
          {},
          true,
          false}},
        {"eddy_xy", {[](P p) { return eddy(p, 0, 1); }, {}, false}},
        {"eddy_xz", {[](P p) { return eddy(p, 0, 2); }, {}, false}},
        {"eddies",
         {[](P p)
          {
            Material material = eddy(p, 0, 2);
            for (int axis = 0; axis < 3; ++axis)
              material.flow[axis] += eddy(p, 1, 2).flow[axis] / 2 + eddy(p, 0, 1).flow[axis];
            return material;
          },
          {},
          false}},
        {"wind",
         {[](P) {
            return Material{{1e-3, 1e-3, 1e-3}, {0.5, 0.7, -1}};
          },
          {},
          false}}};
    return all;
  }

  System::System(
      const Model &model, const GridShape3D &nodes, double s, const Ranks &ranks, Range planes)
      : grid({nodes.nx, nodes.ny}, nodes.nz, {planes.begin, std::min(planes.end, nodes.nz)}, ranks)
      , kind(s == 0                                  ? CycleKind::scalar
             : model.symmetric && model.equal_masses ? CycleKind::complex
                                                     : CycleKind::coupled)
      , s(s)
  {
    const std::array<std::size_t, 3> counts{nodes.nx, nodes.ny, nodes.nz};
    std::array<std::size_t, 3> n_cells;
    Point h;
    for (int axis = 0; axis < 3; ++axis)
    {
      n_cells[axis] = model.insulated[axis] ? counts[axis] - 1 : counts[axis] + 1;
      h[axis] = 1 / static_cast<double>(n_cells[axis]);
    }
    const auto integral = integrals(h);

    const std::array<std::shared_ptr<GridMatrix>, 3> results{
        std::make_shared<GridMatrix>(grid, model.symmetric),
        std::make_shared<GridMatrix>(grid, true), std::make_shared<GridMatrix>(grid, true)};
    std::array<GridMatrix::Writer, 3> writers{{{*results[0], grid.n_lines()},
                                               {*results[1], grid.n_lines()},
                                               {*results[2], grid.n_lines()}}};
    std::array<Vector, 3> lines;
    // Adds the cell of which a node is the corner `row`.
    const auto add_cell = [&](const std::array<std::size_t, 3> &node, int row)
    {
      Point middle;
      for (int axis = 0; axis < 3; ++axis)
      {
        const std::size_t cell = node[axis] + !model.insulated[axis] - (row >> axis & 1);
        if (cell >= n_cells[axis])
          return;
        middle[axis] = (static_cast<double>(cell) + 0.5) * h[axis];
      }
      const Material material = model.material(middle);
      std::array<double, 8> stiffness{};
      add_stiffness(stiffness, material, integral, row, h[0]);
      for (int column = 0; column < 8; ++column)
      {
        const auto step = [&](int axis) { return (column >> axis & 1) - (row >> axis & 1); };
        if (node[0] + step(0) >= grid.nx || node[1] + step(1) >= grid.ny ||
            node[2] + step(2) >= grid.nz)
          continue;
        const std::size_t at = grid.place(step(0), step(1), step(2)) * grid.nx + node[0];
        lines[0][at] += stiffness[column];
        lines[1][at] += material.observation * integral[3][3][row][column];
        lines[2][at] += material.control * integral[3][3][row][column];
      }
    };
    for (std::size_t line = 0; line < grid.n_lines(); ++line)
    {
      lines.fill(Vector(27 * grid.nx));
      for (std::size_t i = 0; i < grid.nx; ++i)
      {
        for (int row = 0; row < 8; ++row)
          add_cell({i, line % grid.ny, grid.planes.begin + line / grid.ny}, row);
        if (double &diagonal = lines[0][grid.place(0, 0) * grid.nx + i]; diagonal == 0)
          diagonal = 1;
      }
      for (int matrix = 0; matrix < (model.equal_masses ? 2 : 3); ++matrix)
        writers[matrix].write(line, lines[matrix].data());
    }
    matrices = {results[0], results[1], results[model.equal_masses ? 1 : 2], nullptr, nullptr};
  }

  Vector System::multiply(const Vector &x) const
  {
    Vector y(size());
    if (s == 0)
    {
      matrices.stiffness->vmult(y.data(), x.data());
      return y;
    }
    const std::size_t n = grid.n_nodes();
    Vector u(n), mu(n), state(n), adjoint(n);
    for (std::size_t i = 0; i < n; ++i)
      std::tie(u[i], mu[i]) = std::pair(x[2 * i], x[2 * i + 1]);
    matrices.stiffness->vmult(state.data(), u.data());
    matrices.control_mass->vmult_add(state.data(), mu.data(), -s);
    matrices.stiffness->transposed().vmult(adjoint.data(), mu.data());
    matrices.observation_mass->vmult_add(adjoint.data(), u.data(), s);
    for (std::size_t i = 0; i < n; ++i)
      std::tie(y[2 * i], y[2 * i + 1]) = std::pair(state[i], adjoint[i]);
    return y;
  }

  double System::dot(const Vector &x, const Vector &y) const
  {
    return grid.ranks->total(std::inner_product(x.begin(), x.end(), y.begin(), 0.0));
  }

  Vector System::right_hand_side() const
  {
    Vector field(grid.n_nodes()), load(grid.n_nodes()), result(size());
    for (std::size_t node = 0; node < field.size(); ++node)
    {
      const std::size_t k = grid.planes.begin + node / (grid.nx * grid.ny);
      field[node] =
          1 + double(node % grid.nx) / double(grid.nx) + std::sin(5 * double(k) / double(grid.nz));
    }
    matrices.observation_mass->vmult(load.data(), field.data());
    for (std::size_t node = 0; node < field.size(); ++node)
      result[s > 0 ? 2 * node + 1 : node] = load[node];
    return result;
  }

  PlaneCycleSettings System::settings() const
  {
    PlaneCycleSettings chosen =
        choose_plane_cycle(matrices.stiffness->grid, OperatorDiagnosis(*matrices.stiffness), true);
    if (kind == CycleKind::coupled)
      adapt_to_regions(chosen, find_overlaps(matrices), matrices.stiffness->grid.ranks->size() > 1);
    return chosen;
  }

  ApproximateInverse System::cycle(const PlaneCycleSettings &settings) const
  {
    return make_plane_cycle(matrices, kind, s, settings);
  }

  unsigned int System::solve(const LinearMap &preconditioner, Vector &solution) const
  {
    const Vector data = right_hand_side();
    Vector residual = data;
    solution.assign(size(), 0);
    std::vector<Vector> directions, images;
    for (unsigned int iteration = 1; iteration <= 60; ++iteration)
    {
      Vector direction = residual;
      preconditioner(direction.data(), direction.data());
      Vector image = multiply(direction);
      for (std::size_t older = 0; older < images.size(); ++older)
      {
        const double share = dot(image, images[older]) / dot(images[older], images[older]);
        add_multiple(image, -share, images[older]);
        add_multiple(direction, -share, directions[older]);
      }
      const double length = dot(image, residual) / dot(image, image);
      add_multiple(solution, length, direction);
      add_multiple(residual, -length, image);
      if (dot(residual, residual) <= 1e-16 * dot(data, data))
        return iteration;
      directions.push_back(std::move(direction));
      images.push_back(std::move(image));
    }
    return 99;
  }

  unsigned int System::count_iterations() const
  {
    Vector solution;
    return solve(cycle(settings()).apply, solution);
  }
} // namespace mlqs::testing
