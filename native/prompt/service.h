// Starts PAM with the service that the daemon chose, or with the daemon's derived copy of it.
#pragma once

#include <security/pam_appl.h>

#include <string>
#include <string_view>
#include <vector>

// A service that takes either a finger or the password has a copy for each.
enum class Factor { password, finger };

// The prompt's PAM_SERVICES argument, whose lines are:
//   1.  the services, with / between them
//   2.  the folder of the derived copies; src/lockers/pam/copies.ts defines its contents
//   3.  and all further lines: a folder in which PAM seeks services
class Services {
 public:
  struct Transaction {
    // Null if PAM could not start, or if there is no valid copy for a finger.
    pam_handle_t* pam = nullptr;
    std::string service;
    // How many mismatches the reader allows, in digits.
    std::string fingerTries;
  };

  explicit Services(std::string_view argument);

  // It reads no file, so the prompt itself may ask.
  bool mayTakeFinger() const;
  Transaction start(Factor factor, const std::string& user, const pam_conv& conversation) const;

 private:
  std::string firstWithFile() const;
  std::string indexOf(const std::string& service, Factor factor) const;

  std::vector<std::string> names_;
  std::string copies_;
  std::vector<std::string> folders_;
};
