// A lock screen for the real Quickshell. `qs ipc call lock lock` asks for it.

/** From Debian 13's backports. */
export const QUICKSHELL_PACKAGES = ['quickshell', 'qt6-wayland', 'qml6-module-qtquick'];
export const QUICKSHELL_CONFIG_FILE = '.config/quickshell/shell.qml';
export const QUICKSHELL_COLOUR = '#503080';
export const QUICKSHELL_COMMAND = 'env QT_QPA_PLATFORM=wayland QT_QUICK_BACKEND=software qs';
/** Succeeds once the shell takes requests. */
export const QUICKSHELL_PING = 'qs ipc call lock ping | grep -q pong';
export const QUICKSHELL_AS_LOCKER = {
  backend: 'custom',
  backend_command: 'qs',
  backend_args: 'ipc call lock lock',
};

export const QUICKSHELL_CONFIG = `import QtQuick
import Quickshell
import Quickshell.Io
import Quickshell.Services.Pam
import Quickshell.Wayland

ShellRoot {
  id: root
  property string typed: ""

  IpcHandler {
    target: "lock"
    function lock(): void { sessionLock.locked = true }
    function ping(): string { return "pong" }
  }

  PamContext {
    id: pam
    onPamMessage: if (responseRequired) respond(root.typed)
    onCompleted: result => {
      root.typed = ""
      if (result === PamResult.Success) sessionLock.locked = false
    }
  }

  WlSessionLock {
    id: sessionLock
    WlSessionLockSurface {
      color: "${QUICKSHELL_COLOUR}"
      Item {
        focus: true
        Keys.onPressed: event => {
          if (event.key === Qt.Key_Return) pam.start()
          else if (!pam.active) root.typed += event.text
        }
      }
    }
  }
}
`;
