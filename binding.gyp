{
  'variables': {
    'protocols': '<!(sh native/protocols/generate.sh)',
    'strict': '<!(test "$CI" = true && echo yes || echo no)',
  },
  'target_defaults': {
    'include_dirs': ['native', '<(protocols)'],
    'cflags': [
      '-Wall', '-Wextra', '-fvisibility=hidden', '-ffunction-sections', '-fdata-sections',
      '-fstack-protector-strong', '<!@(pkg-config --cflags wayland-client libsystemd)',
    ],
    'ldflags': ['-Wl,--gc-sections', '-Wl,--as-needed', '-Wl,-z,relro,-z,now'],
    'conditions': [['strict == "yes"', {'cflags': ['-Werror']}]],
    'target_conditions': [
      # Mapping the shared C++ library would cost these small programs more than all their own code.
      ['_type == "executable"', {
        'ldflags': ['-static-libstdc++', '-static-libgcc'],
        'ldflags!': ['-rdynamic'],
      }],
    ],
  },
  'targets': [
    {
      'target_name': 'screenlock',
      'sources': [
        'native/addon/addon.cpp',
        'native/addon/idle-watches.cpp',
        'native/addon/output-power.cpp',
        'native/addon/systemd.cpp',
        'native/addon/unix-socket.cpp',
        'native/addon/wayland-client.cpp',
        'native/addon/wayland-connection.cpp',
        '<(protocols)/ext-idle-notify-v1.c',
        '<(protocols)/hyprland-lock-notify-v1.c',
        '<(protocols)/wlr-output-power-management-v1.c',
      ],
      'include_dirs': ['<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': ['NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_ADDON_API_DISABLE_DEPRECATED'],
      'cflags_cc!': ['-fno-exceptions'],
      'libraries': ['<!@(pkg-config --libs wayland-client libsystemd)'],
    },
    {
      'target_name': 'screenlock-keeper',
      'type': 'executable',
      'sources': [
        'native/keeper/family.cpp',
        'native/keeper/keeper.cpp',
        'native/keeper/launch.cpp',
        'native/keeper/link.cpp',
        'native/keeper/main.cpp',
        'native/keeper/processes.cpp',
        'native/keeper/run.cpp',
        'native/keeper/witness.cpp',
      ],
    },
    {
      'target_name': 'screenlock-witness',
      'type': 'executable',
      'sources': [
        'native/witness/controller.cpp',
        'native/witness/conversation.cpp',
        'native/witness/coverage.cpp',
        'native/witness/events.cpp',
        'native/witness/gate.cpp',
        'native/witness/ledger.cpp',
        'native/witness/main.cpp',
        'native/witness/peer.cpp',
        'native/witness/relay.cpp',
        'native/witness/requests.cpp',
        'native/witness/witness.cpp',
      ],
    },
    {
      'target_name': 'screenlock-shield',
      'type': 'executable',
      'sources': [
        'native/shield/font.cpp',
        'native/shield/input.cpp',
        'native/shield/main.cpp',
        'native/shield/message.cpp',
        'native/shield/screen.cpp',
        'native/shield/shield.cpp',
        '<(protocols)/ext-session-lock-v1.c',
      ],
      'libraries': ['<!@(pkg-config --libs wayland-client)'],
    },
  ],
}
