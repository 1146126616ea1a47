#include "support/scratch.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace mlqs::testing
{
  std::filesystem::path source_file(const std::string &name)
  {
    return std::filesystem::path(MLQS_SOURCE_DIR) / name;
  }

  std::string read_file(const std::filesystem::path &file)
  {
    const std::ifstream in(file, std::ios::binary);
    if (!in)
      throw std::runtime_error("cannot read " + file.string());
    std::ostringstream content;
    content << in.rdbuf();
    return content.str();
  }

  Scratch::Scratch()
  {
    std::string name = (std::filesystem::temp_directory_path() / "mlqs-test-XXXXXX").string();
    if (!mkdtemp(name.data()))
      throw std::runtime_error("cannot create " + name);
    root = name;
  }

  Scratch::~Scratch()
  {
    std::error_code ignored;
    remove_all(root, ignored);
  }

  std::filesystem::path Scratch::write(const std::string &name, const std::string &content) const
  {
    std::filesystem::path file = root / name;
    create_directories(file.parent_path());
    if (!(std::ofstream(file, std::ios::binary) << content << std::flush))
      throw std::runtime_error("cannot write " + file.string());
    return file;
  }

  std::set<std::string> Scratch::list(const std::string &directory) const
  {
    std::set<std::string> names;
    for (const auto &entry : std::filesystem::directory_iterator(root / directory))
      names.insert(entry.path().filename().string());
    return names;
  }
} // namespace mlqs::testing
