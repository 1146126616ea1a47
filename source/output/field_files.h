#pragma once

#include "output/output_directory.h"
#include "output/vtk/vtu_writer.h"

namespace mlqs::detail
{
  /// Stages the fields of a run, in the formats that its case asks for.
  class FieldFiles
  {
  public:
    FieldFiles(const Case &problem, OutputDirectory &directory, const Ranks &ranks);

    /// The nodes are the same object in every call. Collective in three dimensions, where the
    /// ranks share the mesh.
    void
    stage(std::size_t beta_index, std::size_t step, const Nodes &nodes, const NodalFields &fields);

    /// Stages the .pvd of the time steps of this solve, or of a steady sweep up to it.
    void stage_collection(std::size_t beta_index);

  private:
    void stage_vtu(VtuWriter &vtu,
                   const std::string &folder,
                   const std::string &name,
                   const NodalFields &fields,
                   double time);

    const Case &problem;
    OutputDirectory &directory;
    const Ranks &ranks;
    /// Those that share the mesh.
    const Ranks &mesh_ranks;
    std::optional<VtuWriter> writer;
  };
} // namespace mlqs::detail
