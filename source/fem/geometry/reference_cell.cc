#include "fem/geometry/reference_cell.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace mlqs::detail
{
  namespace
  {
    template <int dim>
    Rule to_rule(const dealii::Quadrature<dim> &quadrature)
    {
      Rule rule(quadrature.size());
      for (unsigned int q = 0; q < quadrature.size(); ++q)
      {
        rule[q].weight = quadrature.weight(q);
        for (unsigned int d = 0; d < dim; ++d)
          rule[q].unit[d] = quadrature.point(q)[d];
      }
      return rule;
    }

    ShapeTable tabulate_shapes()
    {
      const auto basis = dealii::Polynomials::LagrangeEquidistant::generate_complete_basis(1);
      ShapeTable table;
      for (unsigned int end = 0; end < 2; ++end)
        for (unsigned int q = 0; q < n_gauss; ++q)
        {
          std::vector<double> derivatives(2);
          basis[end].value(gauss_rule(1)[q].unit[0], derivatives);
          table[0][end][q] = derivatives[0];
          table[1][end][q] = derivatives[1];
        }
      return table;
    }
  } // namespace

  const Rule &gauss_rule(unsigned int dimension)
  {
    static const std::array<Rule, 3> rules{to_rule(dealii::QGauss<1>(n_gauss)),
                                           to_rule(dealii::QGauss<2>(n_gauss)),
                                           to_rule(dealii::QGauss<3>(n_gauss))};
    return rules[dimension - 1];
  }

  const Rule &simplex_rule(unsigned int dimension)
  {
    static const std::array<Rule, 3> rules{gauss_rule(1),
                                           to_rule(dealii::QWitherdenVincentSimplex<2>(3)),
                                           to_rule(dealii::QWitherdenVincentSimplex<3>(3))};
    return rules[dimension - 1];
  }

  const Rule &small_gauss_rule(unsigned int dimension)
  {
    static const std::array<Rule, 2> rules{to_rule(dealii::QGauss<2>(2)),
                                           to_rule(dealii::QGauss<3>(2))};
    return rules[dimension - 2];
  }

  const ShapeTable &interval_shapes()
  {
    static const ShapeTable table = tabulate_shapes();
    return table;
  }
} // namespace mlqs::detail
