#pragma once

#include "fem/geometry/quadrature.h"
#include "fem/terms/integrand.h"

// The weak form of the equation is the sum of the terms in fem/terms, which terms.cc lists.
namespace mlqs::detail
{
  /// Adds one term's coefficients at a batch of points, and notes its effect in the traits.
  using Term = void(const Case &problem, const Points &points, Integrand &integrand);

  Term add_diffusion;

  Form stiffness_form(const Case &problem);
  Form load_form(const Case &problem);
  /// Over the step size. With Time/Lumping it has no matrix, and the row sums as its load.
  Form capacity_form(const Case &problem);

  /// On a side: one where the condition is natural, and zero where it is Dirichlet.
  PointValues natural_at(const Case::Boundary &boundary, const Points &points);

  /// The cells, and the sides on which some term acts.
  Support support_of_equation(const Case &problem);
} // namespace mlqs::detail
