#include "fem/choice_of_assembler.h"

#include "base/failures.h"
#include "fem/discrete_problem.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// deal.II assembles unless that is expected to take longer.
    constexpr double most_seconds = 1;

    /// Measured on one core of an AMD EPYC.
    struct Costs
    {
      /// A steady linear case of up to this many cells goes to deal.II whatever it costs.
      double sure_cells;
      /// Seconds a cell: for the mesh and its numbering, and for each form.
      double mesh;
      double form;
      /// The same for a cut cell, which needs FEValues of its own.
      double cut_form;
    };
    constexpr Costs in_2d{256 * 256, 1.5e-6, 0.5e-6, 2e-5};
    constexpr Costs in_3d{32 * 32 * 32, 4e-6, 4e-6, 1e-4};

    /// Each assembles the control's mass matrix, and the last is checked by one more.
    constexpr double usual_newton_steps = 12;

    /// A formula in t makes about one form vary, and a moving Dirichlet region all of them.
    double count_forms(const Case &problem)
    {
      const Case::Equation &equation = problem.equation;
      const Case::Boundary &boundary = problem.boundary;
      const Case::Objective &objective = problem.objective;
      std::vector<Formula> formulas{equation.reaction,       equation.source,
                                    equation.capacity,       boundary.value,
                                    boundary.flux,           boundary.robin,
                                    objective.desired_state, objective.observation_weight,
                                    problem.control.region,  equation.diffusion[0],
                                    equation.convection[0]};
      formulas.insert(formulas.end(), problem.control.actuators.begin(),
                      problem.control.actuators.end());

      const double n_steps = problem.time ? problem.time->steps : 1;
      const auto all =
          static_cast<double>((problem.is_control ? 4 : 2) + problem.control.actuators.size());
      const double varying =
          boundary.natural_region.depends_on_time()
              ? all
              : static_cast<double>(std::count_if(formulas.begin(), formulas.end(),
                                                  std::mem_fn(&Formula::depends_on_time)));
      const double newton = is_nonsmooth(problem) && problem.control.n_amplitudes() == 0
                                ? usual_newton_steps * static_cast<double>(objective.betas.size())
                                : 0;
      return all + n_steps * (varying + newton);
    }
  } // namespace

  Assembly choose_assembler(const Case &problem, unsigned int n_ranks)
  {
    if (problem.assembly == Assembly::dealii && n_ranks > 1 && problem.dimension == 3)
      throw InputError(problem.assembly_origin.message(
          "deal.II assembles a mesh on one rank. Use auto, or run without mpirun"));
    if (problem.assembly != Assembly::automatic)
      return problem.assembly;

    const Costs &costs = problem.dimension == 2 ? in_2d : in_3d;
    const std::array<unsigned int, 3> &counts = problem.mesh.cells;
    const double cells = 1. * counts[0] * counts[1] * std::max(counts[2], 1U);
    // As many as lie on the surface of a ball that fills the box.
    const double cut_cells = problem.mesh.is_cut()
                                 ? std::min(4 * std::pow(cells, 1 - 1. / problem.dimension), cells)
                                 : 0;
    const double seconds = cells * costs.mesh +
                           count_forms(problem) * (cells * costs.form + cut_cells * costs.cut_form);
    const bool is_sure = cells <= costs.sure_cells && !problem.time && !is_nonsmooth(problem);
    return n_ranks == 1 && (is_sure || seconds <= most_seconds) ? Assembly::dealii : Assembly::rows;
  }
} // namespace mlqs::detail
