#include "solve/actuators/basis.h"

#include "base/parallel.h"
#include "grid/line_loop.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// This many numbers of a few vectors stay in the first-level cache while the basis streams by.
    constexpr std::size_t block_size = 256;
    constexpr std::size_t vectors_at_once = 16;

  } // namespace

  bool Basis::extend(std::vector<double> vector, double tolerance)
  {
    const double square = dot(*grid.ranks, vector, vector);
    std::vector<std::vector<double>> rest;
    rest.push_back(std::move(vector));
    double remaining = square;
    // The second round removes what round-off has left of the first.
    for (unsigned int round = 0; round < 2; ++round)
    {
      Dense coefficients = project(rest);
      remaining = dot(*grid.ranks, rest[0], rest[0]);
      for (double &coefficient : coefficients)
      {
        remaining -= coefficient * coefficient;
        coefficient = -coefficient;
      }
      if (!(remaining > tolerance * tolerance * square))
        return false;
      expand(coefficients.begin(), rest[0]);
    }
    for (double &value : rest[0])
      value /= std::sqrt(remaining);
    append(std::move(rest[0]));
    return true;
  }

  void Basis::expand(const double *coefficients, std::vector<double> &vector) const
  {
    for_each_part({0, vector.size()}, n_threads,
                  [&](Range part)
                  {
                    for (std::size_t j = 0; j < size(); ++j)
                      add_multiple(&vector[part.begin], coefficients[j], &columns[j][part.begin],
                                   part.size());
                  });
  }

  Dense Basis::project(const std::vector<std::vector<double>> &vectors) const
  {
    Dense result(size(), vectors.size());
    const auto project_on = [&](Range part)
    {
      Dense sums(part.size(), vectors.size());
      for (std::size_t first = 0; first < grid.n_nodes(); first += block_size)
      {
        const std::size_t length = std::min(block_size, grid.n_nodes() - first);
        // Where only sensors or a small region are observed, most of a product with Mo is zero.
        const auto is_zero = [&](const std::vector<double> &vector) {
          return std::all_of(&vector[first], &vector[first] + length,
                             [](double x) { return x == 0; });
        };
        if (std::all_of(vectors.begin(), vectors.end(), is_zero))
          continue;
        for (std::size_t i = 0; i < part.size(); ++i)
          for (std::size_t j = 0; j < vectors.size(); ++j)
            sums(i, j) += dot(&columns[part.begin + i][first], &vectors[j][first], length);
      }
      for (std::size_t j = 0; j < vectors.size(); ++j)
        std::copy_n(&sums(0, j), part.size(), &result(part.begin, j));
    };
    for_each_part({0, size()}, n_threads, project_on);
    return summed(std::move(result));
  }

  Dense Basis::project(const std::vector<SparseVector> &vectors) const
  {
    Dense result(size(), vectors.size());
    for (std::size_t i = 0; i < size(); ++i)
      for (std::size_t j = 0; j < vectors.size(); ++j)
        for (std::size_t k = 0; k < vectors[j].indices.size(); ++k)
          result(i, j) += columns[i][vectors[j].indices[k]] * vectors[j].values[k];
    return summed(std::move(result));
  }

  Dense Basis::project(const GridMatrix &matrix) const
  {
    Dense result(size(), size());
    std::vector<std::vector<double>> products;
    for (std::size_t first = 0; first < size(); first += vectors_at_once)
    {
      products.resize(std::min(vectors_at_once, size() - first),
                      std::vector<double>(grid.n_nodes()));
      for (std::size_t j = 0; j < products.size(); ++j)
        matrix.vmult(products[j].data(), columns[first + j].data(), n_threads);
      const Dense part = project(products);
      std::copy(part.begin(), part.end(), &result(0, first));
    }
    return result;
  }

  Dense Basis::project(const std::vector<DiscreteStep::Coupling> &entries) const
  {
    Dense result(size(), size());
    for (const DiscreteStep::Coupling &entry : entries)
      for (std::size_t j = 0; j < size(); ++j)
        for (std::size_t i = 0; i < size(); ++i)
          result(i, j) += columns[i][entry.node] * entry.value * columns[j][entry.node_before];
    return summed(std::move(result));
  }

  Dense Basis::summed(Dense matrix) const
  {
    grid.ranks->sum(matrix.begin(), matrix.size());
    return matrix;
  }
} // namespace mlqs::detail
