#include "output/output_directory.h"

#include "base/failures.h"
#include "base/text.h"
#include "output/result_names.h"
#include "output/signals.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <set>

namespace mlqs::detail
{
  namespace
  {
    namespace fs = std::filesystem;

    // Earlier results wait in a hidden folder until the new ones are in place. It has the first
    // name while only some of them are in it, and the second when all are.
    constexpr const char *leaving_folder = ".mlqs-leaving";
    constexpr const char *earlier_folder = ".mlqs-earlier";
    constexpr const char *summary_name = "summary.json";

    /// Lets the disk start on all that is flushed, which shortens the wait in publish().
    class EagerFile : public std::filebuf
    {
    public:
      EagerFile(fs::path file, std::ios::openmode mode)
          : path(std::move(file))
      {
        open(path, std::ios::out | std::ios::binary | mode);
      }

    private:
      int sync() override
      {
        if (std::filebuf::sync() != 0)
          return -1;
        const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
        sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
        ::close(descriptor);
        return 0;
      }

      fs::path path;
    };

    std::vector<std::string> results_in(const fs::path &directory)
    {
      std::vector<std::string> names;
      for (const auto &entry : fs::directory_iterator(directory))
        if (const std::string name = entry.path().filename().string(); is_result_name(name))
          names.push_back(name);
        else if (is_result_folder(name) && is_directory(entry.symlink_status()))
          for (const auto &inner : fs::directory_iterator(entry))
            if (is_result_name(inner.path().filename().string()))
              names.push_back(name / inner.path().filename());
      return names;
    }

    void remove_empty_folders(const fs::path &directory)
    {
      for (const auto &entry : fs::directory_iterator(directory))
        if (is_result_folder(entry.path().filename().string()))
          rmdir(entry.path().c_str());
    }
  } // namespace

  OutputDirectory::OutputDirectory(fs::path directory, const Ranks &ranks)
      : path(std::move(directory))
      , ranks(ranks)
  {
    if (ranks.rank() == 0)
    {
      claim.emplace(path);
      settle_earlier_results();
      for (const std::string &name : earlier_results())
        if (is_directory(symlink_status(path / name)))
          fail_in_directory(path, "write " + name + " in", EISDIR);
    }

    ranks.total(0); // Waits for the first rank.
    if (!exists(path / DirectoryClaim::staging_folder))
      throw SystemFailure("rank " + std::to_string(ranks.rank()) +
                          " does not see the output directory '" + path.string() +
                          "'; choose one that all machines share with --output");
    const std::string trial = "a file of rank " + std::to_string(ranks.rank());
    stage(ranks.size() > 1 ? trial : "a file", "\n");
    discard();
    ranks.total(0); // The first rank must not give up its claim before all have tried.
  }

  std::vector<std::string> OutputDirectory::earlier_results() const
  {
    return results_in(path);
  }

  fs::path OutputDirectory::staged_path(std::string name) const
  {
    std::replace(name.begin(), name.end(), '/', '+');
    return path / DirectoryClaim::staging_folder / name;
  }

  void OutputDirectory::write_staged(const std::string &name,
                                     const Writer &write,
                                     std::ios::openmode mode) const
  {
    errno = 0;
    EagerFile file(staged_path(name), mode);
    std::ostream out(&file);
    if (file.is_open())
      write(out);
    const bool is_written = file.is_open() && out.flush();
    const int error = is_written ? 0 : errno;
    if (!file.close() || !is_written)
      fail_in_directory(path, "write " + name + " in",
                        error != 0   ? error
                        : errno != 0 ? errno
                                     : EIO);
  }

  void OutputDirectory::stage(const std::string &name, const Writer &write)
  {
    write_staged(name, write, std::ios::trunc);
    staged.push_back(name);
  }

  void OutputDirectory::stage(const std::string &name, const std::string &content)
  {
    stage(name, [&content](std::ostream &out) { out << content; });
  }

  void OutputDirectory::stage_in_turns(const std::string &name,
                                       const Writer &write,
                                       const Ranks &writers)
  {
    for (unsigned int turn = 0; turn < writers.size(); ++turn)
    {
      if (turn == writers.rank() && turn == 0)
        stage(name, write);
      else if (turn == writers.rank())
        write_staged(name, write, std::ios::app);
      writers.total(0); // Waits for that rank.
    }
  }

  void OutputDirectory::flush_staged()
  {
    for (; n_flushed < staged.size(); ++n_flushed)
      flush(staged_path(staged[n_flushed]), staged[n_flushed]);
  }

  void OutputDirectory::discard()
  {
    for (const std::string &name : staged)
      unlink(staged_path(name).c_str());
    staged.clear();
    n_flushed = 0;
  }

  /// Some file systems report a full disk only now.
  void OutputDirectory::flush(const fs::path &file, const std::string &name) const
  {
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    const int error = descriptor >= 0 && fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
    close(descriptor);
    if (error != 0)
      fail_in_directory(path, "write " + name + " in", error);
  }

  void OutputDirectory::move(const fs::path &from, const fs::path &to) const
  {
    std::error_code error;
    create_directories(to.parent_path(), error);
    if (!error)
      fs::rename(from, to, error);
    if (error)
      fail_in_directory(path, "write " + to.filename().string() + " in", error.value());
  }

  void OutputDirectory::set_earlier_results_aside(const std::string &voucher) const
  {
    std::vector<std::string> names = earlier_results();
    std::partition(names.begin(), names.end(),
                   [&](const std::string &name) { return name == voucher; });
    for (const std::string &name : names)
      move(path / name, path / leaving_folder / name);
    if (!names.empty())
      move(path / leaving_folder, path / earlier_folder);
  }

  void OutputDirectory::put_in_place(const std::vector<std::string> &names) const
  {
    std::set<fs::path> folders;
    for (const std::string &name : names)
    {
      // After a power cut, the last file must not be there without the others.
      if (&name == &names.back())
        for (const fs::path &folder : folders)
          flush(folder, name);
      move(staged_path(name), path / name);
      folders.insert((path / name).parent_path());
    }
    flush(path, names.back());
  }

  /// Removes the results that were set aside if the new ones are whole, and else brings them back.
  void OutputDirectory::settle_earlier_results() const
  {
    if (exists(path / earlier_folder) && !exists(path / summary_name))
    {
      for (const std::string &name : results_in(path))
        fs::remove(path / name);
      move(path / earlier_folder, path / leaving_folder);
    }
    if (exists(path / leaving_folder))
    {
      std::vector<std::string> names = results_in(path / leaving_folder);
      std::partition(names.begin(), names.end(),
                     [](const std::string &name) { return name != summary_name; });
      for (const std::string &name : names)
        move(path / leaving_folder / name, path / name);
    }
    for (const char *folder : {leaving_folder, earlier_folder})
      if (fs::remove_all(path / folder) > 0)
        remove_empty_folders(path);
  }

  void OutputDirectory::publish()
  {
    flush_staged();
    const std::vector<std::string> lists = ranks.gather(join(staged, "\n"));
    staged.clear();
    n_flushed = 0;
    if (ranks.rank() > 0)
      return;

    std::vector<std::string> names;
    for (auto list = lists.rbegin(); list != lists.rend(); ++list)
      if (!list->empty())
        for (const std::string &name : split(*list, "\n"))
          names.push_back(name);
    const Uninterrupted guard;
    try
    {
      if (!has_published)
        set_earlier_results_aside(names.back());
      put_in_place(names);
    }
    catch (const SystemFailure &)
    {
      settle_earlier_results();
      throw;
    }
    settle_earlier_results();
    has_published = true;
  }
} // namespace mlqs::detail
