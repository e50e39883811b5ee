#include "checker.h"

#include <fcntl.h>
#include <pwd.h>
#include <security/pam_appl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <clocale>
#include <cstdlib>
#include <string>
#include <thread>

#include "packets.h"
#include "secrecy.h"
#include "secret.h"

namespace {

// An error from the conversation would count as a failed login, which the prompt's own end is not.
[[noreturn]] void vanish() { _exit(EXIT_FAILURE); }

void tell(Kind kind, std::string_view text = {}) {
  if (!sendPacket(checkerFd, kind, text)) vanish();
}

[[noreturn]] void endWith(Kind kind, std::string_view text = {}) {
  tell(kind, text);
  _exit(EXIT_FAILURE);
}

struct Conversation {
  bool takesQuestions = true;

  // Gives text for PAM to free, or null.
  char* ask(Kind question, std::string_view text) {
    char* const answer = takesQuestions ? static_cast<char*>(calloc(Secret::capacity + 1, 1)) : nullptr;
    if (!answer) return nullptr;
    lockHeap();
    tell(question, text);
    Kind kind;
    if (receivePacket(checkerFd, kind, answer, Secret::capacity) <= 0) vanish();
    if (kind == Kind::answer) return answer;
    takesQuestions = false;
    free(answer);
    return nullptr;
  }

  bool handle(const pam_message& message, pam_response& response) {
    const auto text = [&] { return message.msg ? message.msg : ""; };
    switch (message.msg_style) {
      case PAM_PROMPT_ECHO_OFF:
        return (response.resp = ask(Kind::hiddenQuestion, text()));
      case PAM_PROMPT_ECHO_ON:
        return (response.resp = ask(Kind::visibleQuestion, text()));
      case PAM_TEXT_INFO:
        tell(Kind::info, text());
        return true;
      case PAM_ERROR_MSG:
        tell(Kind::error, text());
        return true;
      default:
        return false;
    }
  }
};

int converse(int count, const pam_message** messages, pam_response** result, void* conversation) {
  if (count <= 0 || count > PAM_MAX_NUM_MSG) return PAM_CONV_ERR;
  auto* const responses = static_cast<pam_response*>(calloc(count, sizeof(pam_response)));
  if (!responses) return PAM_BUF_ERR;
  int handled = 0;
  while (handled < count &&
         static_cast<Conversation*>(conversation)->handle(*messages[handled], responses[handled]))
    handled++;
  // Some modules pass nowhere to put the responses when they only have something to say.
  if (handled == count && result) {
    *result = responses;
    return PAM_SUCCESS;
  }
  for (int index = 0; index < handled; index++) free(responses[index].resp);
  free(responses);
  return handled == count ? PAM_SUCCESS : PAM_CONV_ERR;
}

// PAM's own delay, with signs of life. The prompt lets a silent checker be given up, which would cut it
// short.
void delayAfterFailure(int status, unsigned microseconds, void*) {
  using namespace std::chrono_literals;
  if (status == PAM_SUCCESS) return;
  for (std::chrono::microseconds left(microseconds); left > 0s; left -= 1s) {
    tell(Kind::delaying);
    std::this_thread::sleep_for(std::min<std::chrono::microseconds>(left, 1s));
  }
}

// The reader's max-tries limit the guesses, and a delay would only leave it unready after each timeout.
void skipDelay(int, unsigned, void*) {}

// Only the messages follow the user's locale: in a Turkish one, PAM would misread its own keywords.
void speakUsersLanguage() {
  std::setlocale(LC_MESSAGES, "");
  std::setlocale(LC_CTYPE, "C.UTF-8");
}

// A module may change whom the transaction is about.
bool isAbout(pam_handle_t* pam, const std::string& owner) {
  const void* item = nullptr;
  if (pam_get_item(pam, PAM_USER, &item) != PAM_SUCCESS || !item) return false;
  const char* const name = static_cast<const char*>(item);
  if (name == owner) return true;
  const passwd* const account = getpwnam(name);
  return account && account->pw_uid == getuid();
}

bool holdsRelease = false;

// The first part of a D-Bus message is its header, which names the method.
bool callsRelease(const msghdr& message) {
  using namespace std::string_view_literals;
  if (message.msg_iovlen == 0) return false;
  const std::string_view header(static_cast<const char*>(message.msg_iov->iov_base),
                                message.msg_iov->iov_len);
  return header.find("net.reactivated.Fprint.Device\0"sv) != header.npos &&
         header.find("Release\0"sv) != header.npos;
}

}  // namespace

// pam_fprintd releases the reader as soon as a sleep ends its read, and calls nothing of ours before that.
// finger.h says why it must wait for the prompt's word.
extern "C" __attribute__((visibility("default"))) ssize_t sendmsg(int fd, const msghdr* message, int flags) {
  if (holdsRelease && callsRelease(*message)) {
    Kind kind = Kind::releasing;
    tell(kind);
    if (receivePacket(checkerFd, kind, nullptr, 0) <= 0) vanish();
  }
  return syscall(SYS_sendmsg, fd, message, flags);
}

void runChecker(const char* services, Factor factor) {
  const bool isFinger = factor == Factor::finger;
  prctl(PR_SET_NAME, isFinger ? fingerCheckerName : checkerName);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (fcntl(checkerFd, F_SETFD, FD_CLOEXEC) < 0) vanish();
  lockStack();
  holdsRelease = isFinger;

  const passwd* const account = getpwuid(getuid());
  if (!account) endWith(Kind::broken, "the system cannot find your account");
  const std::string owner = account->pw_name;

  speakUsersLanguage();
  Conversation conversation;
  const pam_conv callback{converse, &conversation};
  const auto [pam, service, fingerTries] = Services(services).start(factor, owner, callback);
  if (!pam) endWith(Kind::broken, "PAM cannot start the service " + service);
  pam_set_item(pam, PAM_FAIL_DELAY, reinterpret_cast<const void*>(isFinger ? skipDelay : delayAfterFailure));

  // PAM_DISALLOW_NULL_AUTHTOK would shut out an owner who has no password, where the stack would let them log
  // in.
  int status = pam_authenticate(pam, 0);
  if (status == PAM_SUCCESS && !isAbout(pam, owner)) status = PAM_PERM_DENIED;
  if (isFinger && status == PAM_MAXTRIES) endWith(Kind::mismatch, fingerTries);
  if (status != PAM_SUCCESS) {
    const bool isDenial = status == PAM_AUTH_ERR || status == PAM_PERM_DENIED;
    const std::string reason = pam_strerror(pam, status);
    pam_end(pam, status);
    endWith(isDenial ? Kind::denied : Kind::broken, reason);
  }
  tell(Kind::accepted, acceptance);

  // These reset faillock's count and renew tickets, but have no say. The session exists already, an expired
  // password cannot be changed here, and a locker's service often leaves `account` to a stack that denies
  // all.
  conversation.takesQuestions = false;
  pam_acct_mgmt(pam, PAM_SILENT);
  pam_end(pam, pam_setcred(pam, PAM_REFRESH_CRED | PAM_SILENT));
  _exit(EXIT_SUCCESS);
}
