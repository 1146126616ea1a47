#include "output/field_files.h"

#include "output/result_names.h"
#include "output/tables.h"

#include <algorithm>
#include <ostream>

namespace mlqs::detail
{
  FieldFiles::FieldFiles(const Case &problem, OutputDirectory &directory, const Ranks &ranks)
      : problem(problem)
      , directory(directory)
      , ranks(ranks)
      , mesh_ranks(problem.dimension == 3 ? ranks : Ranks::alone())
  {
  }

  void FieldFiles::stage(std::size_t beta_index,
                         std::size_t step,
                         const Nodes &nodes,
                         const NodalFields &fields)
  {
    const std::string folder = folder_name(problem, beta_index);
    const std::string name = fields_name(problem, beta_index, step);
    if (problem.output.vtu)
    {
      if (!writer)
        writer.emplace(problem, nodes, mesh_ranks);
      stage_vtu(*writer, folder, name, fields, problem.time ? problem.time->at(step) : 0);
    }
    const auto write_table = [&](std::ostream &out)
    {
      out << (mesh_ranks.rank() == 0 ? node_table_header(problem) : "");
      write_node_rows(out, problem, nodes, fields);
    };
    if (problem.output.csv)
      directory.stage_in_turns(folder + name + ".csv", write_table, mesh_ranks);
  }

  void FieldFiles::stage_vtu(VtuWriter &vtu,
                             const std::string &folder,
                             const std::string &name,
                             const NodalFields &fields,
                             double time)
  {
    const std::vector<VtuWriter::Array> arrays = vtu.arrays_of(fields);
    const auto write = [&](std::ostream &out) { vtu.write(out, arrays, time); };
    if (ranks.size() == 1)
      return directory.stage(folder + name + ".vtu", write);

    const std::string piece = vtu.has_cells() ? piece_name(name, ranks.rank()) : "";
    if (!piece.empty())
      directory.stage(folder + piece, write);
    std::vector<std::string> pieces = mesh_ranks.gather(piece);
    pieces.erase(std::remove(pieces.begin(), pieces.end(), ""), pieces.end());
    if (mesh_ranks.rank() == 0)
      directory.stage(folder + name + ".pvtu", vtu.record_text(arrays, pieces));
  }

  void FieldFiles::stage_collection(std::size_t beta_index)
  {
    if (!problem.output.vtu || (!problem.time && problem.objective.betas.size() == 1))
      return;
    const std::string extension = ranks.size() > 1 ? ".pvtu" : ".vtu";
    std::vector<std::pair<double, std::string>> files;
    if (const std::optional<Case::Time> &time = problem.time)
    {
      for (std::size_t step = 0; step <= time->steps; ++step)
        if (problem.writes_step(step))
          files.emplace_back(time->at(step), fields_name(problem, beta_index, step) + extension);
    }
    else // The time is the number of the solve: ParaView sorts by it, and beta usually falls.
      for (std::size_t i = 0; i <= beta_index; ++i)
        files.emplace_back(i + 1, fields_name(problem, i, 0) + extension);
    directory.stage(folder_name(problem, beta_index) + "solution.pvd", pvd_text(files));
  }
} // namespace mlqs::detail
