#include "fem/weak_form.h"

#include "fem/well_posedness.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    template <typename ElementType, typename Function>
    PointValues<ElementType> sample(const ElementType &element, const Function &function)
    {
      PointValues<ElementType> values;
      for (unsigned int q = 0; q < ElementType::n_points; ++q)
        values[q] = function(element.points[q][0], element.points[q][1]);
      return values;
    }

    /// Adds the integral of the density against each shape function to a nodal vector.
    template <typename ElementType>
    void add_moments(const ElementType &element,
                     const PointValues<ElementType> &density,
                     std::vector<double> &moments)
    {
      std::array<double, ElementType::n_nodes> local{};
      for (unsigned int q = 0; q < ElementType::n_points; ++q)
        for (unsigned int i = 0; i < ElementType::n_nodes; ++i)
          local[i] += density[q] * element.weights[q] * element.shapes[q][i];
      for (unsigned int i = 0; i < ElementType::n_nodes; ++i)
        moments[element.nodes[i]] += local[i];
    }

    bool has_constant_operator(const Case::Equation &equation)
    {
      const auto constant = [](const Formula &formula) { return formula.is_constant(); };
      return std::all_of(equation.diffusion.begin(), equation.diffusion.end(), constant) &&
             constant(equation.convection[0]) && constant(equation.convection[1]) &&
             constant(equation.reaction);
    }

    /// The mass matrices of a mesh. Neighbours on a uniform one mostly have the same.
    class CellMasses
    {
    public:
      explicit CellMasses(const Mesh &mesh)
          : uniform(mesh.is_uniform())
      {
      }

      const LocalMatrix<Cell::n_nodes> &operator()(const Cell &cell,
                                                   const PointValues<Cell> &density)
      {
        if (!uniform || density != last_density)
          last_mass = local_mass(cell, density);
        last_density = density;
        return last_mass;
      }

    private:
      bool uniform;
      PointValues<Cell> last_density{};
      LocalMatrix<Cell::n_nodes> last_mass{};
    };

    class Integrator
    {
    public:
      Integrator(const Case &problem,
                 const Mesh &mesh,
                 const FreeNodes &free_nodes,
                 MatrixSink &sink)
          : problem(problem)
          , mesh(mesh)
          , free_nodes(free_nodes)
          , sink(sink)
          , cells_are_alike(mesh.is_uniform() && has_constant_operator(problem.equation))
          , needs_control_mass(!has_equal_masses(problem) && !is_nonsmooth(problem))
          , observation_masses(mesh)
          , control_masses(mesh)
      {
        data.structure.control = problem.is_control;
        data.structure.equal_masses = has_equal_masses(problem);
      }

      NodalData run(Observer &observer)
      {
        sample_nodes();
        integrate_cells(observer);
        for_each_edge(mesh, problem.boundary.natural_sides, [&](const Edge &e) { add_flux(e); });
        for_each_edge(mesh, problem.control.sides, [&](const Edge &e) { add_control(e); });
        data.floating = free_nodes.size() == mesh.n_nodes() && !has_zero_order_term;
        check_well_posed(problem, mesh, data);
        if (largest_peclet > 1)
          observer.note("Streamline diffusion added: the mesh Peclet number reaches " +
                        describe(largest_peclet));
        return std::move(data);
      }

    private:
      void sample_nodes()
      {
        const std::size_t n = mesh.n_nodes();
        data.load.resize(n);
        data.boundary_state.resize(n);
        for (std::size_t node = 0; node < n; ++node)
          if (free_nodes.index(node) == FreeNodes::none)
            data.boundary_state[node] = evaluate(problem.boundary.value, mesh.point(node));
        if (!problem.is_control)
          return;

        data.remainder_moments.resize(n);
        data.controlled.resize(n);
        data.desired_state.resize(n);
        for (std::size_t node = 0; node < n; ++node)
          data.desired_state[node] = desired_state_at_node(problem.objective, mesh.point(node));
        reference_state = data.boundary_state;
        free_nodes.for_each([&](std::size_t node, unsigned int)
                            { reference_state[node] = data.desired_state[node]; });
      }

      void integrate_cells(Observer &observer)
      {
        constexpr std::size_t cells_between_reports = 1 << 15;
        const auto n_cells = static_cast<double>(mesh.n_cells(0) * mesh.n_cells(1));
        std::size_t n_done = 0;
        for_each_cell(mesh,
                      [&](const Cell &cell)
                      {
                        if (n_done == 0 || !cells_are_alike)
                          cell_stiffness = local_stiffness(cell, sample_operator(cell));
                        add_cell(cell);
                        if (++n_done % cells_between_reports == 0)
                          observer.progress("Assembly", static_cast<double>(n_done) / n_cells);
                      });
        observer.progress("Assembly", 1);
      }

      CellCoefficients sample_operator(const Cell &cell)
      {
        const Case::Equation &equation = problem.equation;
        CellCoefficients coefficients;
        for (unsigned int q = 0; q < Cell::n_points; ++q)
        {
          const Coordinates &point = cell.points[q];
          coefficients[q] = {
              diffusion_at(equation, point),
              {evaluate(equation.convection[0], point), evaluate(equation.convection[1], point)},
              evaluate(equation.reaction, point)};
          data.structure.symmetric &= is_zero(coefficients[q].convection);
          note_zero_order_term(coefficients[q].reaction);
        }
        if (equation.stabilize && !data.structure.symmetric)
          largest_peclet = std::max(largest_peclet, add_streamline_diffusion(cell, coefficients));
        return coefficients;
      }

      void note_zero_order_term(double coefficient)
      {
        has_zero_order_term |= coefficient != 0;
        data.structure.coercive &= coefficient >= 0;
      }

      void add_cell(const Cell &cell)
      {
        add_stiffness(cell, cell_stiffness);
        if (!problem.equation.source.is_zero())
          add_moments(cell, sample(cell, problem.equation.source), data.load);
        if (problem.is_control)
          add_observation(cell);
        if (problem.is_control && !any(problem.control.sides))
          add_control(cell);
      }

      void add_flux(const Edge &edge)
      {
        const auto robin = sample(edge, problem.boundary.robin);
        for (const double coefficient : robin)
          note_zero_order_term(coefficient);
        add_stiffness(edge, local_mass(edge, robin));
        add_moments(edge, sample(edge, problem.boundary.flux), data.load);
      }

      template <typename ElementType>
      void add_stiffness(const ElementType &element, const LocalMatrix<ElementType::n_nodes> &local)
      {
        sink.add(MatrixName::stiffness, element, local);
        for (unsigned int j = 0; j < ElementType::n_nodes; ++j)
          if (const double value = data.boundary_state[element.nodes[j]]; value != 0)
            for (unsigned int i = 0; i < ElementType::n_nodes; ++i)
              data.load[element.nodes[i]] -= local[i][j] * value;
      }

      void add_observation(const Cell &cell)
      {
        PointValues<Cell> weights;
        PointValues<Cell> weighted_remainders{};
        double square = 0;
        for (unsigned int q = 0; q < Cell::n_points; ++q)
        {
          weights[q] = observation_weight_at(problem.objective, cell.points[q]);
          if (weights[q] == 0)
            continue;
          const double remainder = desired_state_at(problem.objective, cell.points[q]) -
                                   cell.interpolate(reference_state, q);
          weighted_remainders[q] = weights[q] * remainder;
          square += weighted_remainders[q] * remainder * cell.weights[q];
        }
        if (is_zero(weights))
          return;
        data.observed = true;
        data.remainder_square += square;
        add_moments(cell, weighted_remainders, data.remainder_moments);
        sink.add(MatrixName::observation_mass, cell, observation_masses(cell, weights));
      }

      template <typename ElementType>
      void add_control(const ElementType &element)
      {
        const auto indicator = sample(element, [&](double x, double y)
                                      { return problem.control.region(x, y) != 0 ? 1 : 0; });
        if (is_zero(indicator))
          return;
        for (const std::size_t node : element.nodes)
          data.controlled[node] = true;
        if (is_nonsmooth(problem))
          data.pointwise_control.add(element, indicator, problem.control, free_nodes);
        if (needs_control_mass)
          sink.add(MatrixName::control_mass, element, control_mass(element, indicator));
      }

      LocalMatrix<Cell::n_nodes> control_mass(const Cell &cell, const PointValues<Cell> &indicator)
      {
        return control_masses(cell, indicator);
      }

      static LocalMatrix<Edge::n_nodes> control_mass(const Edge &edge,
                                                     const PointValues<Edge> &indicator)
      {
        return local_mass(edge, indicator);
      }

      const Case &problem;
      const Mesh &mesh;
      const FreeNodes &free_nodes;
      MatrixSink &sink;
      const bool cells_are_alike;
      const bool needs_control_mass;

      NodalData data;
      std::vector<double> reference_state; ///< The z of NodalData::remainder_moments.
      LocalMatrix<Cell::n_nodes> cell_stiffness{};
      CellMasses observation_masses;
      CellMasses control_masses;
      double largest_peclet = 0;
      bool has_zero_order_term = false;
    };
  } // namespace

  bool has_equal_masses(const Case &problem)
  {
    const Formula &weight = problem.objective.observation_weight;
    return !problem.is_control ||
           (weight.is_constant() && weight(0, 0) == 1 && problem.control.region.is_constant() &&
            !any(problem.control.sides) && !is_nonsmooth(problem));
  }

  NodalData integrate_weak_form(const Case &problem,
                                const Mesh &mesh,
                                const FreeNodes &free_nodes,
                                MatrixSink &sink,
                                Observer &observer)
  {
    return Integrator(problem, mesh, free_nodes, sink).run(observer);
  }
} // namespace mlqs::detail
