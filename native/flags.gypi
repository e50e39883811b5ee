# The flags of every build: binding.gyp's, and that of the tests under the sanitizers.
# test/native/build.ts reads this as JSON, less the lines that start with #.
{
  "variables": {
    "compile_flags": [
      "-Wall", "-Wextra", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections",
      "-fstack-protector-strong"
    ],
    # Without -z now, the first call of a library function saves the vector registers on the stack,
    # and with them bytes that have been wiped everywhere else.
    "link_flags": ["-Wl,--gc-sections", "-Wl,--as-needed", "-Wl,-z,relro,-z,now"],
    # Mapping the shared C++ library would cost these small programs more than all their own code.
    "program_link_flags": ["-static-libstdc++", "-static-libgcc"]
  }
}
