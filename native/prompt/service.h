// Chooses the PAM service that checks the password.
#pragma once

#include <string>
#include <string_view>

// `services` is a list with slashes between the names. For a file that was removed under the lock, PAM would
// use `other`, which often denies everybody.
std::string firstWithFile(std::string_view services);
