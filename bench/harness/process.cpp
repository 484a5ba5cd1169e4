#include "bench/harness/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <system_error>

namespace scoria::harness {
namespace {

[[noreturn]] void fail(const std::string& subject, int error = errno) {
  throw std::system_error(error, std::generic_category(), subject);
}

std::unique_ptr<FILE, int (*)(FILE*)> open_file(const std::string& path, const char* mode) {
  FILE* file = std::fopen(path.c_str(), mode);
  if (!file) fail(path);
  return {file, std::fclose};
}

std::string read_text(const std::string& path) {
  const std::vector<uint8_t> bytes = read_file(path);
  return {bytes.begin(), bytes.end()};
}

std::vector<std::string> environment_with(const std::vector<std::string>& changes) {
  std::vector<std::string> environment;
  for (char** entry = environ; *entry; ++entry) environment.emplace_back(*entry);
  for (const std::string& change : changes) {
    const size_t equals = change.find('=');
    const std::string prefix = change.substr(0, equals) + '=';
    std::erase_if(environment, [&](const std::string& entry) { return entry.starts_with(prefix); });
    if (equals != std::string::npos) environment.push_back(change);
  }
  return environment;
}

std::vector<char*> null_terminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  for (const std::string& string : strings) pointers.push_back(const_cast<char*>(string.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

ProcessResult run_process(const std::vector<std::string>& command,
                          const std::vector<std::string>& variables) {
  const TemporaryFolder folder;
  const std::string out = folder / "out";
  const std::string err = folder / "err";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600);
  const std::vector<std::string> environment = environment_with(variables);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, command.at(0).c_str(), &actions, nullptr,
                   null_terminated(command).data(), null_terminated(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) fail(command[0], error);

  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail(command[0]);
  }
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_text(out),
          read_text(err)};
}

std::string this_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

ScopedVariable::ScopedVariable(std::string name, const std::string& value)
    : name_(std::move(name)) {
  if (const char* earlier = std::getenv(name_.c_str())) earlier_value_ = earlier;
  setenv(name_.c_str(), value.c_str(), 1);
}

ScopedVariable::~ScopedVariable() {
  if (earlier_value_) {
    setenv(name_.c_str(), earlier_value_->c_str(), 1);
  } else {
    unsetenv(name_.c_str());
  }
}

TemporaryFolder::TemporaryFolder()
    : path_(std::filesystem::temp_directory_path() / "scoria-XXXXXX") {
  if (!mkdtemp(path_.data())) fail(path_);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<uint8_t> read_file(const std::string& path) {
  const auto file = open_file(path, "rb");
  std::vector<uint8_t> contents;
  uint8_t chunk[65536];
  while (const size_t size = std::fread(chunk, 1, sizeof chunk, file.get())) {
    contents.insert(contents.end(), chunk, chunk + size);
  }
  if (std::ferror(file.get())) fail(path);
  return contents;
}

void write_file(const std::string& path, const std::vector<uint8_t>& contents) {
  const auto file = open_file(path, "wb");
  if (!contents.empty()) std::fwrite(contents.data(), 1, contents.size(), file.get());
  if (std::fflush(file.get()) != 0 || std::ferror(file.get())) fail(path);
}

}  // namespace scoria::harness
