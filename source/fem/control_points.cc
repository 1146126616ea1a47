#include "fem/control_points.h"

#include "base/block_cache.h"
#include "fem/control.h"

namespace mlqs::detail
{
  namespace
  {
    template <int dim>
    class StoredControlPoints : public ControlPoints
    {
    public:
      StoredControlPoints(const Control<dim> &control,
                          std::shared_ptr<const Constraints<dim>> constraints,
                          double time)
          : control(control)
          , mesh(control.assembler.mesh)
          , constraints(std::move(constraints))
          , time(time)
      {
        control.assembler.quadrature.for_each_batch(control.support, time, mesh.layers,
                                                    [this](const Index &row, const Points &points)
                                                    { add(row, points); });
      }

      std::size_t size() const override { return n_points; }

      PointTotals visit(std::size_t first_point,
                        const double *adjoint,
                        const double *step,
                        const PointKernel &kernel) const override
      {
        // A rank without nodes has null vectors, but must take part in the exchange.
        const auto field_of = [this](const double *values)
        {
          return mesh.ranks.any(values != nullptr) || constraints->grid.n_global_nodes() == 0
                     ? constraints->extend(values)
                     : Field();
        };
        const Field adjoint_field = field_of(adjoint);
        const Field step_field = field_of(step);

        std::vector<PointTotals> totals(batches.size());
        const auto visit_batches = [&](Range part)
        {
          for (std::size_t index = part.begin; index < part.end; ++index)
          {
            const Batch &batch = batches[index];
            const auto at_points = [&](const Field &field)
            { return field.empty() ? 0 : batch.points.interpolate(field); };
            const ScratchArray<double> offsets(batch.points.size), slopes(batch.points.size);
            const PointTotals found =
                kernel(batch.with(first_point, at_points(adjoint_field).data(),
                                  at_points(step_field).data(), offsets.data(), slopes.data()));
            totals[index] = batch.is_owned ? found : PointTotals();
          }
        };
        for_each_part({0, batches.size()}, mesh.n_threads, visit_batches);
        PointTotals total;
        for (const PointTotals &of_batch : totals)
          total.add(of_batch);
        return total;
      }

      SharedMatrix assemble(std::size_t first_point,
                            const double *adjoint,
                            const LinearLaw &law,
                            double factor,
                            double *load) const override
      {
        const Field adjoint_field = constraints->extend(adjoint);
        const Form form = [&](const Points &points, Integrand &integrand)
        {
          const auto found = numbers.find(key_of(points));
          if (found == numbers.end())
            return;
          const Batch &batch = batches[found->second];
          double *offset_values = nullptr, *slope_values = nullptr;
          const auto offsets =
              PointValues::filled(points.size, [&](double *values) { offset_values = values; });
          const auto slopes =
              PointValues::filled(points.size, [&](double *values) { slope_values = values; });
          law(batch.with(first_point, points.interpolate(adjoint_field).data(), nullptr,
                         offset_values, slope_values));

          const PointValues acts = batch.acts_everywhere ? 1 : indicator(batch.weights);
          if (slopes.any_nonzero())
            integrand.matrix[Integrand::value][Integrand::value] = factor * slopes * acts;
          if (offsets.any_nonzero())
            integrand.load[Integrand::value] = offsets * acts;
        };
        const AssembledMatrix assembled = control.assembler.matrix(
            {form, control.support, *constraints, *constraints, false}, time);
        constraints->for_each_free([&](std::size_t index, std::size_t place)
                                   { load[index] += assembled.moments[place]; },
                                   mesh.n_threads);
        return assembled.matrix;
      }

    private:
      struct Batch
      {
        /// Only what interpolate() needs.
        Points points;
        std::size_t first;
        PointValues weights, lower, upper;
        bool acts_everywhere;
        /// The others touch this rank's nodes, but count on the rank below.
        bool is_owned;

        PointBatch with(std::size_t first_point,
                        const double *adjoint,
                        const double *step,
                        double *offsets,
                        double *slopes) const
        {
          return {first_point + first,
                  points.size,
                  weights.data(),
                  lower.data(),
                  upper.data(),
                  adjoint,
                  step,
                  offsets,
                  slopes};
        }
      };

      /// A row has at most one batch of each kind.
      using Key = std::tuple<std::size_t, std::optional<unsigned int>, bool>;
      static Key key_of(const Points &points)
      {
        return {points.corner_places[0], points.side, points.is_cut()};
      }

      void add(const Index &row, const Points &points)
      {
        const PointValues acts = control.acts_at(points);
        if (!acts.any_nonzero())
          return;
        // Equal rows share their arrays, so a uniform mesh takes no memory for each point.
        const auto stored = [&](const PointValues &values, PointValues Batch::*member)
        {
          PointValues array = values.expanded(points.size);
          return !batches.empty() && batches.back().*member == array ? batches.back().*member
                                                                     : array;
        };
        const auto [lower, upper] = control.bounds_at(points, acts);
        numbers[key_of(points)] = batches.size();
        batches.push_back({points.without_geometry(), n_points,
                           stored(points.weighted(acts), &Batch::weights),
                           stored(lower, &Batch::lower), stored(upper, &Batch::upper),
                           acts.smallest() > 0, mesh.own_layers.contains(row[2])});
        n_points += points.size;
      }

      const Control<dim> &control;
      const Mesh<dim> &mesh;
      const std::shared_ptr<const Constraints<dim>> constraints;
      const double time;
      std::vector<Batch> batches;
      std::map<Key, std::size_t> numbers;
      std::size_t n_points = 0;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<const ControlPoints> make_control_points(
      const Control<dim> &control, std::shared_ptr<const Constraints<dim>> constraints, double time)
  {
    return std::make_shared<StoredControlPoints<dim>>(control, std::move(constraints), time);
  }

  template std::shared_ptr<const ControlPoints>
  make_control_points(const Control<2> &, std::shared_ptr<const Constraints<2>>, double);
  template std::shared_ptr<const ControlPoints>
  make_control_points(const Control<3> &, std::shared_ptr<const Constraints<3>>, double);
} // namespace mlqs::detail
