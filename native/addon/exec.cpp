#include "exec.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <string>
#include <vector>

void exec(const Napi::CallbackInfo& call) {
  std::vector<std::string> words{call[0].As<Napi::String>()};
  for (size_t at = 1; at < call.Length(); at++) words.push_back(call[at].As<Napi::String>());
  std::vector<char*> argv(words.size() + 1, nullptr);
  for (size_t at = 0; at < words.size(); at++) argv[at] = words[at].data();
  // Node has marked these close-on-exec.
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) fcntl(fd, F_SETFD, 0);
  execv(argv[0], argv.data());
  const std::string why = strerror(errno);
  throw Napi::Error::New(call.Env(), "Cannot run " + words[0] + ": " + why);
}
