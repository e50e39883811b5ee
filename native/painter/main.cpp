// screenlock-painter JOB [ARGUMENT]...
//
// Does for the built-in prompt whatever needs a file or a large library, and so may hang or crash. It never
// sees what is typed. The prompt starts one for each job, with a socket as descriptor 3; see protocol.h.
//
//   text                        sets text in the system's font
//   facts FORMAT                tells the time, the user's name and the battery. FORMAT is prompt_clock
//   picture FILE WIDTH HEIGHT   fits a picture to an output
//   check FILE                  for the daemon, with no socket: exits 0 if the picture can be shown
//   exit 1                      a failure, with its cause on stderr
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "common/process.h"
#include "jobs.h"

namespace {

// A picture can be made to take hours.
constexpr unsigned secondsForPicture = 30;

// In a thread, since the job may be waiting for a file that never answers.
void endWithPrompt() {
  std::thread([] {
    pollfd hangUp{painterFd, 0, 0};
    while (poll(&hangUp, 1, -1) < 0) continue;
    _exit(EXIT_SUCCESS);
  }).detach();
}

}  // namespace

int main(int argc, char** argv) {
  takeName("screenlock-painter");
  const auto isJob = [&](std::string_view name, int arguments) {
    return argc == 2 + arguments && argv[1] == name;
  };
  if (isJob("text", 0)) {
    endWithPrompt();
    serveText();
  } else if (isJob("facts", 1)) {
    endWithPrompt();
    serveFacts(argv[2]);
  } else if (isJob("picture", 3)) {
    endWithPrompt();
    alarm(secondsForPicture);
    servePicture(argv[2], {std::atoi(argv[3]), std::atoi(argv[4])});
  } else if (isJob("check", 1)) {
    alarm(secondsForPicture);
    checkPicture(argv[2]);
  } else {
    giveUp("usage: screenlock-painter text | facts FORMAT | picture FILE WIDTH HEIGHT | check FILE");
  }
}
