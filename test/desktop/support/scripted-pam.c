// A PAM module that does what its arguments say, in order, and succeeds unless one of them fails.
#define _GNU_SOURCE
#include <pthread.h>
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char* after(const char* word, const char* prefix) {
  return strncmp(word, prefix, strlen(prefix)) == 0 ? word + strlen(prefix) : NULL;
}

// Like a careless module, it prints the answer and frees it unwiped.
static int matches(char* answer, const char* wanted) {
  const int same = answer && strcmp(answer, wanted) == 0;
  if (answer) fprintf(stderr, "got %s\n", answer);
  free(answer);
  return same;
}

static int ask(pam_handle_t* pam, int style, const char* question, const char* wanted) {
  char* answer = NULL;
  return pam_prompt(pam, style, &answer, "%s", question) == PAM_SUCCESS && matches(answer, wanted);
}

// A message and two questions in one call.
static int form(pam_handle_t* pam) {
  const struct pam_message parts[] = {
      {PAM_TEXT_INFO, "Two more things"}, {PAM_PROMPT_ECHO_ON, "Colour:"}, {PAM_PROMPT_ECHO_OFF, "Number:"}};
  const struct pam_message* messages[] = {&parts[0], &parts[1], &parts[2]};
  const struct pam_conv* conversation;
  struct pam_response* answers;
  pam_get_item(pam, PAM_CONV, (const void**)&conversation);
  return conversation->conv(3, messages, &answers, conversation->appdata_ptr) == PAM_SUCCESS &&
         !answers[0].resp && matches(answers[1].resp, "blue") && matches(answers[2].resp, "42");
}

static void* allocate(void* unused) { return malloc(1); }

static int act(pam_handle_t* pam, const char* word) {
  const char* rest;
  if ((rest = after(word, "code="))) return ask(pam, PAM_PROMPT_ECHO_OFF, "Verification code:", rest);
  if (after(word, "pause")) return ask(pam, PAM_PROMPT_ECHO_ON, "Insert the key, then press Return", "");
  if ((rest = after(word, "info="))) return pam_info(pam, "%s", rest) == PAM_SUCCESS;
  if ((rest = after(word, "user="))) return pam_set_item(pam, PAM_USER, rest) == PAM_SUCCESS;
  if ((rest = after(word, "await="))) {
    while (access(rest, F_OK) != 0) usleep(10000);
    return 1;
  }
  if ((rest = after(word, "babble="))) {
    for (int fd = 0; fd < 64; fd++) dprintf(fd, "%s", rest);
    return 1;
  }
  if (after(word, "rant")) {
    for (int count = 0; count < 2000; count++) pam_error(pam, "%d %0100000d", count, 7);
    return 1;
  }
  if (after(word, "thread")) {
    pthread_t thread;
    return pthread_create(&thread, NULL, allocate, NULL) == 0 && pthread_join(thread, NULL) == 0;
  }
  // With skipping-clock in the prompt, the machine seems to sleep at this very step.
  if (after(word, "doze")) return kill(getppid(), SIGWINCH) == 0;
  if (after(word, "form")) return form(pam);
  if (after(word, "exit")) exit(0);
  if (after(word, "crash")) raise(SIGSEGV);
  return 0;
}

int pam_sm_authenticate(pam_handle_t* pam, int flags, int count, const char** words) {
  for (int at = 0; at < count; at++) {
    if (!act(pam, words[at])) return PAM_AUTH_ERR;
  }
  return PAM_SUCCESS;
}

int pam_sm_acct_mgmt(pam_handle_t* pam, int flags, int count, const char** words) {
  return pam_sm_authenticate(pam, flags, count, words);
}

int pam_sm_setcred(pam_handle_t* pam, int flags, int count, const char** words) { return PAM_SUCCESS; }
