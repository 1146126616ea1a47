#pragma once

#include <mlqs/factor/settings.h>

#include "precondition/traits.h"

namespace mlqs::detail
{
  /**
   * What `automatic` stands for in the settings, as a function of the problem's traits alone, and
   * what to try next if that is not good enough. The classes, the solver and the program's estimate
   * of memory all ask it.
   */
  class PreconditionerPlan
  {
  public:
    PreconditionerPlan(const ProblemTraits &traits, const SolverSettings &settings);

    Method method;

    /// Stays `automatic` for the factorisation of K in a forward problem.
    PreconditionerKind kind;
    FactorizationSettings factorization;

    /// In three dimensions, in the place of `factorization`.
    PlaneCycleSettings plane_cycle;

    /// In time: sweeps that leave out the control, or else how hard the cycle smooths.
    bool uses_plain_sweeps = false;
    unsigned int time_smoothing_steps = 1;

    ProblemTraits traits;
    SolverSettings settings;

    /// For the log and the summary.
    std::string name() const;

    /// Whether the method takes an approximate inverse of S, and not of the whole system.
    bool works_on_schur_complement() const;

    /// What the preconditioner is expected to take, on all ranks together.
    double bytes() const;

    /// The same for the vectors of a usual solve, without the caller's.
    double vector_bytes() const;

    /// The directions that GMRES keeps before it starts again.
    std::size_t max_directions() const;

    bool uses_time_cycle() const;

    /// For the steps of that cycle on a level, where the finest is zero.
    unsigned int order_in_time(unsigned int level) const;

    /// Whether the factor is likely to be so accurate that GMRES has nothing to add at first.
    bool starts_with_refinement() const;

    /// The iterations for eight digits beyond which strengthen() pays; zero if it can do nothing.
    unsigned int expected_steps() const;

    /// Raises the precision or an automatic order, or as a last resort turns to UMFPACK. It takes
    /// the order that the last factor reached, or zero if there was none. Returns a sentence that
    /// tells the change, or "" if there is nothing left to try.
    std::string strengthen(unsigned int order_in_use);

    /// Takes over what strengthening has made of the plan for a similar problem.
    void keep_strength_of(const PreconditionerPlan &earlier);

    /// What the user can change when the solve has failed.
    std::string advice() const;

  private:
    unsigned int components() const;
    unsigned int usual_order() const;
    unsigned int usual_order_in_time(unsigned int level) const;
    void plan_plane_cycle();
    double bytes_of_one_factor() const;
    double bytes_of_one_vector() const;
    bool is_multigrid() const;
    bool uses_line_factorization() const;
    bool can_raise_precision() const;
    bool can_raise_order() const;
    bool can_fall_back() const;

    bool is_strengthened = false;
  };
} // namespace mlqs::detail
