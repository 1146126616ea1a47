#include "support/program.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <sstream>

namespace mlqs::testing
{
  Outcome Program::spawn(std::vector<std::string> command) const
  {
    std::vector<char *> words(command.size() + 1, nullptr);
    for (std::size_t i = 0; i < command.size(); ++i)
      words[i] = command[i].data();
    const Scratch streams;
    const std::filesystem::path out = streams.write("out", ""), err = streams.write("err", "");
    setenv("MLQS", MLQS_PROGRAM, 1);

    const pid_t child = fork();
    if (child == 0)
    {
      dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
      dup2(open(out.c_str(), O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
      dup2(open(err.c_str(), O_WRONLY | O_CLOEXEC), STDERR_FILENO);
      for (const int number : {SIGINT, SIGHUP}) // A test run in the background ignores them.
        std::signal(number, SIG_DFL);
      if (chdir(path().c_str()) == 0)
        execvp(words[0], words.data());
      _exit(127);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child)
      throw std::runtime_error("cannot run " + command[0]);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_file(out),
            read_file(err)};
  }

  Outcome Program::run(const std::vector<std::string> &arguments) const
  {
    std::vector<std::string> command{MLQS_PROGRAM};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return spawn(command);
  }

  Outcome Program::solve(const std::filesystem::path &case_file,
                         const std::vector<std::string> &settings) const
  {
    std::vector<std::string> arguments{case_file.string(), "--output", "out", "--threads", "1"};
    for (const std::string &setting : settings)
      arguments.insert(arguments.end(), {"--set", setting});
    return run(arguments);
  }

  Outcome Program::shell(const std::string &script) const
  {
    return spawn({"bash", "-c", script});
  }

  nlohmann::json Program::summary(const std::string &directory) const
  {
    return nlohmann::json::parse(read(directory + "/summary.json"));
  }

  Table Program::table(const std::string &file) const
  {
    std::istringstream lines(read(file));
    std::vector<std::string> names;
    Table columns;
    std::string line, field;
    std::getline(lines, line);
    for (std::istringstream header(line); std::getline(header, field, ',');)
      names.push_back(field);
    while (std::getline(lines, line))
    {
      std::istringstream row(line);
      for (std::size_t i = 0; std::getline(row, field, ','); ++i)
        columns[names.at(i)].push_back(std::strtod(field.c_str(), nullptr));
    }
    return columns;
  }

  double
  relative_difference(const std::vector<double> &a, const std::vector<double> &b, double scale)
  {
    if (a.size() != b.size() || a.empty())
      throw std::runtime_error("the fields are empty or differ in size");
    double difference = 0, norm = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
    {
      difference = std::hypot(difference, a[i] - scale * b[i]);
      norm = std::hypot(norm, scale * b[i]);
    }
    return difference == 0 ? 0 : difference / norm;
  }
} // namespace mlqs::testing
