// Neither the number of threads nor that of ranks changes the discrete problem.
#include "support/scratch.h"
#include "unit/fem/cases.h"

#include <condition_variable>
#include <cstring>
#include <future>
#include <numeric>

namespace mlqs::testing
{
  namespace
  {
    using namespace detail;

    /// Where threads that play ranks meet.
    struct Meeting
    {
      std::vector<std::string> arrived;
      std::vector<std::string> complete;
      std::size_t count = 0;
      std::size_t round = 0;
      std::mutex mutex;
      std::condition_variable changed;
    };

    class ThreadRanks : public Ranks
    {
    public:
      ThreadRanks(Meeting &meeting, unsigned int own)
          : meeting(meeting)
          , own(own)
      {
      }

      unsigned int rank() const override { return own; }
      unsigned int size() const override
      {
        return static_cast<unsigned int>(meeting.arrived.size());
      }

      std::vector<std::string> gather(const std::string &bytes) const override
      {
        std::unique_lock lock(meeting.mutex);
        meeting.arrived[own] = bytes;
        const std::size_t round = meeting.round;
        if (++meeting.count % size() == 0)
        {
          meeting.complete = meeting.arrived;
          ++meeting.round;
          meeting.changed.notify_all();
        }
        if (!meeting.changed.wait_for(lock, std::chrono::minutes(2),
                                      [&] { return meeting.round > round; }))
          throw std::runtime_error("a rank missed a collective call");
        return meeting.complete;
      }

      void sum(double *numbers, std::size_t count) const override
      {
        reduce(numbers, count, std::plus());
      }
      void max(double *numbers, std::size_t count) const override
      {
        reduce(numbers, count, [](double a, double b) { return std::max(a, b); });
      }

      std::unique_ptr<Halo> connect(Range owned, std::size_t, std::size_t bytes) const override
      {
        return std::make_unique<ThreadHalo>(*this, owned.empty() ? 0 : bytes);
      }

    private:
      struct ThreadHalo : Halo
      {
        ThreadHalo(const Ranks &ranks, std::size_t bytes)
            : ranks(ranks)
            , bytes(bytes)
        {
        }

        void exchange(const void *first, const void *last, void *below, void *above) override
        {
          const auto send = [&](const void *layer) {
            return ranks.gather(bytes > 0 ? std::string(static_cast<const char *>(layer), bytes)
                                          : "");
          };
          const auto firsts = send(first);
          const auto lasts = send(last);
          for (unsigned int r = 0; r < ranks.rank() && bytes > 0; ++r)
            lasts[r].copy(static_cast<char *>(below), bytes);
          for (unsigned int r = ranks.size() - 1; r > ranks.rank() && bytes > 0; --r)
            firsts[r].copy(static_cast<char *>(above), bytes);
        }

        const Ranks &ranks;
        std::size_t bytes;
      };

      template <typename Combine>
      void reduce(double *numbers, std::size_t count, const Combine &combine) const
      {
        const auto all =
            gather(std::string(reinterpret_cast<const char *>(numbers), count * sizeof(double)));
        for (std::size_t r = 0; r < all.size(); ++r)
          for (std::size_t i = 0; i < count; ++i)
          {
            double number = 0;
            std::memcpy(&number, all[r].data() + i * sizeof(double), sizeof(double));
            numbers[i] = r == 0 ? number : combine(numbers[i], number);
          }
      }

      Meeting &meeting;
      unsigned int own;
    };

    /// Numbers that depend on all that the discrete problem offers, and are the same on each rank.
    std::vector<double> fingerprint(const Case &problem, const Ranks &ranks)
    {
      Observer silent;
      const auto discrete = DiscreteProblem::create(problem, silent, ranks);
      const Grid &grid = discrete->grid();
      const std::size_t step = problem.time ? 2 : 1;
      const DiscreteStep equations = discrete->assemble(step);
      const auto wiggle = [](std::size_t index)
      { return std::sin(0.7 * static_cast<double>(index)); };
      std::vector<double> v(grid.n_nodes());
      for (std::size_t i = 0; i < v.size(); ++i)
        v[i] = wiggle(i + grid.nx * grid.ny * grid.planes.begin);

      const auto dot = [&](const std::vector<double> &other)
      { return std::inner_product(v.begin(), v.end(), other.begin(), 0.); };
      const auto square = [&](const SharedMatrix &matrix)
      {
        std::vector<double> product(v.size());
        if (matrix)
          matrix->vmult(product.data(), v.data());
        return dot(product);
      };
      const StepMatrices &matrices = equations.matrices;
      std::vector<double> numbers{square(matrices.stiffness),
                                  square(matrices.observation_mass),
                                  square(matrices.capacity_before),
                                  dot(*equations.load),
                                  dot(*equations.target),
                                  dot(*discrete->assemble(1).load),
                                  square(matrices.observation_before)};
      for (const auto &[node, node_before, value] : equations.observation_across_steps)
        numbers.back() += v[node] * value * v[node_before];
      const auto measure = [](const PointBatch &points)
      { return PointTotals{{std::accumulate(points.weights, points.weights + points.size, 0.)}}; };
      numbers.push_back(
          discrete->control_points(step)->visit(0, nullptr, nullptr, measure).sums[0]);
      for (const SparseVector &piece : equations.floating_pieces)
        numbers.push_back(std::accumulate(piece.values.begin(), piece.values.end(), 0.));

      // Each layer of cells counts its lower and its upper nodes.
      const StepSolution solution{v.data(), v.data(), 0.5};
      const NodalFields fields = discrete->fields(step, solution);
      const Nodes &nodes = discrete->nodes();
      numbers.push_back(0);
      for (std::size_t i = 0, n = nodes.plane_size(); i + n < nodes.size(); ++i)
        numbers.back() +=
            wiggle(i + n * nodes.planes.begin) * (fields.state[i] + fields.state[i + n] +
                                                  fields.control[i + n] + nodes.has_value[i + n]);
      ranks.sum(numbers.data(), numbers.size());

      const Measurements measured = discrete->measure(step, solution);
      numbers.insert(numbers.end(),
                     {measured.misfit_squared, *measured.control_error_squared,
                      measured.probes.at(0).u, static_cast<double>(discrete->n_free_nodes()), 0});
      discrete->add_readings(step, v.data(), &numbers.back());
      return numbers;
    }

    void expect_independent_of_partition(const Entries &entries)
    {
      Case problem = read(in_3d + entries +
                          Entries{"Mesh/Cells = 8, 5, 7", "Mesh/Mapping = x; y + z^2 / 9; z",
                                  "Boundary/Value = x + z", "Equation/Source = y",
                                  "Objective/Desired state = z", "Control/Upper bound = z",
                                  "Control/Region = z > 0.2", "Output/Exact control = x",
                                  "Output/Probes = 0.1, 0.5, 0.6"});
      const std::vector<double> alone = fingerprint(problem, Ranks::alone());
      problem.solver.n_threads = 3;
      EXPECT_EQ(fingerprint(problem, Ranks::alone()), alone);

      for (const unsigned int size : {2, 3, 11})
      {
        Meeting meeting;
        meeting.arrived.resize(size);
        std::vector<std::future<std::vector<double>>> results;
        results.reserve(size);
        for (unsigned int rank = 0; rank < size; ++rank)
          results.push_back(
              std::async(std::launch::async,
                         [&, rank] { return fingerprint(problem, ThreadRanks(meeting, rank)); }));
        for (auto &result : results)
        {
          const std::vector<double> shared = result.get();
          ASSERT_EQ(shared.size(), alone.size());
          for (std::size_t k = 0; k < alone.size(); ++k)
            EXPECT_NEAR(shared[k], alone[k], 1e-11 * (1 + std::abs(alone[k])))
                << "number " << k << " on " << size << " ranks";
        }
      }
    }

    TEST(Partition, SteadyWithTwoFloatingPieces)
    {
      const Scratch scratch;
      expect_independent_of_partition(
          {"Mesh/Domain = abs(x - 0.5) > 0.2", "Boundary/Natural region = 1",
           "Objective/Sensor file = " +
               scratch.write("sensor.csv", "x,y,z,value\n0.1,0.5,0.5,1\n").string()});
    }

    TEST(Partition, InTimeWithADirichletCut)
    {
      const Scratch scratch;
      expect_independent_of_partition(
          {"Mesh/Domain = hypot(x - 0.6, z - 0.5) > 0.25 && (x < 0.75 || z < 6/7)",
           "Equation/Convection = 0; y; 20*t", "Time/End time = 1", "Time/Steps = 2",
           "Time/Initial state = y",
           "Objective/Sensor file = " +
               scratch.write("sensor.csv", "x,y,z,t,value\n0.1,0.5,0.5,0.7,1\n").string()});
    }
  } // namespace
} // namespace mlqs::testing
