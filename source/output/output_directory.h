#pragma once

#include "base/ranks.h"
#include "output/directory_claim.h"

#include <functional>
#include <ios>
#include <optional>

namespace mlqs::detail
{
  /**
   * A directory that holds the results of one run at a time. Files are written into a hidden
   * folder and take their places together, so a full disk or a signal leaves what was there
   * before. Names may have one folder in front. All members throw SystemFailure.
   */
  class OutputDirectory
  {
  public:
    using Writer = std::function<void(std::ostream &)>;

    /// The first rank claims the directory, and all try to write to it. Collective.
    explicit OutputDirectory(std::filesystem::path path, const Ranks &ranks = Ranks::alone());

    /// The names of the files of earlier runs, which the first publish() removes.
    std::vector<std::string> earlier_results() const;

    void stage(const std::string &name, const Writer &write);
    void stage(const std::string &name, const std::string &content);

    /// Makes one file of what each of the `writers` writes, in the order of their ranks.
    void stage_in_turns(const std::string &name, const Writer &write, const Ranks &writers);

    /// Waits until the disk has what this rank has staged.
    void flush_staged();

    /// Drops what this rank has staged.
    void discard();

    /// Puts the files of all ranks in place. The last that the first rank has staged vouches for
    /// the others: it is the last to come, and its predecessor is the first to go. Collective.
    void publish();

  private:
    std::filesystem::path staged_path(std::string name) const;
    void write_staged(const std::string &name, const Writer &write, std::ios::openmode mode) const;
    void flush(const std::filesystem::path &file, const std::string &name) const;
    void move(const std::filesystem::path &from, const std::filesystem::path &to) const;
    void set_earlier_results_aside(const std::string &voucher) const;
    void put_in_place(const std::vector<std::string> &names) const;
    void settle_earlier_results() const;

    const std::filesystem::path path;
    const Ranks &ranks;
    std::optional<DirectoryClaim> claim;
    bool has_published = false;
    std::vector<std::string> staged;
    std::size_t n_flushed = 0;
  };
} // namespace mlqs::detail
