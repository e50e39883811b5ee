{
  'variables': {
    'protocols': '<!(sh native/protocols/generate.sh)',
    'strict': '<!(test "$CI" = true && echo yes || echo no)',
    'prompt': '<!(sh native/prompt/buildable.sh && echo yes || echo no)',
    'lock_client': [
      'native/lock-client/font.cpp',
      'native/lock-client/program.cpp',
      'native/lock-client/screen.cpp',
      'native/lock-client/seat.cpp',
      'native/lock-client/session-lock.cpp',
      'native/lock-client/text.cpp',
      '<(protocols)/ext-session-lock-v1.c',
    ],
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
        'native/addon/exit-watch.cpp',
        'native/addon/idle-watches.cpp',
        'native/addon/output-power.cpp',
        'native/addon/socket-clients.cpp',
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
        '<@(lock_client)',
        'native/shield/main.cpp',
        'native/shield/message.cpp',
      ],
      'libraries': ['<!@(pkg-config --libs wayland-client)'],
    },
  ],
  'conditions': [
    # Without its two libraries, everything else is still built.
    ['prompt == "yes"', {
      'targets': [
        {
          'target_name': 'screenlock-prompt',
          'type': 'executable',
          'sources': [
            '<@(lock_client)',
            'native/prompt/attempt.cpp',
            'native/prompt/brush.cpp',
            'native/prompt/checker.cpp',
            'native/prompt/dialogue.cpp',
            'native/prompt/keyboard.cpp',
            'native/prompt/main.cpp',
            'native/prompt/page.cpp',
            'native/prompt/secrecy.cpp',
            'native/prompt/secret.cpp',
          ],
          'cflags': ['<!@(pkg-config --cflags xkbcommon)'],
          'libraries': ['<!@(pkg-config --libs wayland-client xkbcommon)', '-lpam'],
        },
      ],
    }],
  ],
}
