// A display server that lives no longer than its test.
#pragma once

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <utility>
#include <vector>

class ServerProcess {
 public:
  ServerProcess() = default;
  ServerProcess(const ServerProcess&) = delete;
  ~ServerProcess() { stop(); }

  void start(std::vector<std::string> arguments) {
    std::vector<char*> pointers;
    for (std::string& argument : arguments) pointers.push_back(argument.data());
    pointers.push_back(nullptr);
    id_ = fork();
    if (id_ != 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execvp(pointers[0], pointers.data());
    _exit(127);
  }

  void stop() {
    if (id_ <= 0) return;
    kill(id_, SIGTERM);
    kill(id_, SIGCONT);
    waitpid(std::exchange(id_, 0), nullptr, 0);
  }

  pid_t id() const { return id_; }

 private:
  pid_t id_ = 0;
};
