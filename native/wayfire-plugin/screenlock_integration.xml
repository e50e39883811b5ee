<?xml version="1.0"?>
<!-- Times are strings: as an int, WCM would save a "5m" in wayfire.ini back as 0, which means never. -->
<!-- Steps are not declared: wf-config keeps unknown sections as they are, and would fill declared ones with defaults. -->
<wayfire>
  <plugin name="screenlock_integration">
    <_short>Lockscreen integration</_short>
    <_long>Locks the screen on a key press, when idle, before sleep and when logind asks, through wayland-screenlock-proxy.</_long>
    <category>Desktop</category>
    <group>
      <_short>Locking</_short>
      <option name="backend" type="string">
        <_short>Screen locker</_short>
        <_long>The program that covers the screen and asks for the password. Automatic takes the first usable one of swaylock, gtklock, waylock and hyprlock, or else the built-in prompt.</_long>
        <default>auto</default>
        <desc><value>auto</value><_name>Automatic</_name></desc>
        <desc><value>swaylock</value><_name>swaylock</_name></desc>
        <desc><value>gtklock</value><_name>gtklock</_name></desc>
        <desc><value>waylock</value><_name>waylock</_name></desc>
        <desc><value>hyprlock</value><_name>hyprlock</_name></desc>
        <desc><value>builtin</value><_name>Built-in prompt</_name></desc>
        <desc><value>custom</value><_name>Custom program</_name></desc>
        <desc><value>gdm</value><_name>GDM greeter</_name></desc>
        <desc><value>lightdm</value><_name>LightDM greeter</_name></desc>
        <desc><value>sddm</value><_name>SDDM greeter</_name></desc>
      </option>
      <option name="lock" type="key">
        <_short>Lock key</_short>
        <_long>The key binding that locks the screen.</_long>
        <default>&lt;super&gt; KEY_L</default>
      </option>
      <option name="lock_on_sleep" type="bool">
        <_short>Lock before sleep</_short>
        <_long>Lock before suspend and hibernation.</_long>
        <default>true</default>
      </option>
      <option name="lock_on_inactive" type="bool">
        <_short>Lock when switching away</_short>
        <_long>Lock when the session leaves the foreground, as on a switch to another terminal or user.</_long>
        <default>true</default>
      </option>
      <option name="lock_at_start" type="bool">
        <_short>Lock at login</_short>
        <_long>Lock once at login, for autologin.</_long>
        <default>false</default>
      </option>
      <option name="allow_unlock" type="bool">
        <_short>Allow unlocking by logind</_short>
        <_long>Obey loginctl unlock-session. Any program you run can then unlock the screen without a password.</_long>
        <default>false</default>
      </option>
      <option name="backend_args" type="string">
        <_short>Locker arguments</_short>
        <_long>More arguments for the chosen locker, never for a fallback. Quotes and ~ work as in a shell.</_long>
        <default></default>
      </option>
      <option name="backend_args_idle" type="string">
        <_short>Arguments when idle</_short>
        <_long>Further arguments for the first locker of an idle lock only, such as a fade or a grace period.</_long>
        <default></default>
      </option>
      <option name="backend_command" type="string">
        <_short>Locker program</_short>
        <_long>A program to run in the chosen locker's place, with the same arguments: a wrapper script, or the custom program.</_long>
        <default></default>
        <hint>file</hint>
      </option>
      <option name="fallback" type="string">
        <_short>Fallback lockers</_short>
        <_long>Lockers to try when the chosen one keeps failing: auto, none, or a list such as swaylock,builtin.</_long>
        <default>auto</default>
      </option>
      <option name="cover_delay_ms" type="string">
        <_short>Cover the screen after</_short>
        <_long>Milliseconds that a slow locker gets before the screen is covered meanwhile. 0 covers first, which spoils screenshot backgrounds.</_long>
        <default>1000</default>
      </option>
      <option name="prompt_background" type="string">
        <_short>Built-in prompt's background</_short>
        <_long>A colour such as #203040, or the path of a PNG or JPEG. Empty is a dark colour.</_long>
        <default></default>
      </option>
      <option name="prompt_clock" type="string">
        <_short>Built-in prompt's clock</_short>
        <_long>A strftime format such as %H:%M, or none. Empty is the locale's time and date.</_long>
        <default></default>
      </option>
      <option name="notify" type="bool">
        <_short>Notify of problems</_short>
        <_long>Show a desktop notification for each new problem, such as a locker that failed.</_long>
        <default>true</default>
      </option>
    </group>
    <group>
      <_short>Idleness</_short>
      <option name="idle_lock_timeout" type="string">
        <_short>Lock when idle for</_short>
        <_long>Lock after this much idleness; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="idle_lock_timeout_on_battery" type="string">
        <_short>On battery, lock when idle for</_short>
        <_long>The timeout while on battery; empty is the same as above, and 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default></default>
      </option>
      <option name="idle_warning" type="string">
        <_short>Warn before locking</_short>
        <_long>Dim the screen and show a notification this long before an idle lock; 0 gives no warning. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="screen_off_timeout" type="string">
        <_short>Turn the screen off after</_short>
        <_long>While locked, turn the outputs off this long after the lock or the last input; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="lock_during_calls" type="bool">
        <_short>Lock during calls</_short>
        <_long>When this is off, a call keeps the screen on and unlocked. Sleep waits for a call either way.</_long>
        <default>true</default>
      </option>
      <option name="inhibit_limit" type="string">
        <_short>Limit for idle inhibitors</_short>
        <_long>Lock after this much idleness even when an application, such as a video player, inhibits; 0 is no limit. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="ignore_inhibitors" type="string">
        <_short>Idle inhibitors to ignore</_short>
        <_long>A comma list of APP or APP:REASON, where * matches any text. screenlockctl status shows who inhibits, and why.</_long>
        <default></default>
      </option>
    </group>
    <group>
      <_short>Idle actions</_short>
      <option name="idle_1_timeout" type="string">
        <_short>Action 1: when idle for</_short>
        <_long>Run the command after this much idleness; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="idle_1_command" type="string">
        <_short>Action 1: command</_short>
        <_long>A shell command, for example one that dims the screen or suspends.</_long>
        <default></default>
      </option>
      <option name="idle_1_resume" type="string">
        <_short>Action 1: undo command</_short>
        <_long>A shell command to run at the next input.</_long>
        <default></default>
      </option>
      <option name="idle_2_timeout" type="string">
        <_short>Action 2: when idle for</_short>
        <_long>Run the command after this much idleness; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="idle_2_command" type="string">
        <_short>Action 2: command</_short>
        <_long>A shell command, for example one that dims the screen or suspends.</_long>
        <default></default>
      </option>
      <option name="idle_2_resume" type="string">
        <_short>Action 2: undo command</_short>
        <_long>A shell command to run at the next input.</_long>
        <default></default>
      </option>
      <option name="idle_3_timeout" type="string">
        <_short>Action 3: when idle for</_short>
        <_long>Run the command after this much idleness; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="idle_3_command" type="string">
        <_short>Action 3: command</_short>
        <_long>A shell command, for example one that dims the screen or suspends.</_long>
        <default></default>
      </option>
      <option name="idle_3_resume" type="string">
        <_short>Action 3: undo command</_short>
        <_long>A shell command to run at the next input.</_long>
        <default></default>
      </option>
      <option name="idle_4_timeout" type="string">
        <_short>Action 4: when idle for</_short>
        <_long>Run the command after this much idleness; 0 is never. Seconds, or a time such as 5m or 1h.</_long>
        <default>0</default>
      </option>
      <option name="idle_4_command" type="string">
        <_short>Action 4: command</_short>
        <_long>A shell command, for example one that dims the screen or suspends.</_long>
        <default></default>
      </option>
      <option name="idle_4_resume" type="string">
        <_short>Action 4: undo command</_short>
        <_long>A shell command to run at the next input.</_long>
        <default></default>
      </option>
    </group>
    <group>
      <_short>Hooks</_short>
      <option name="on_lock" type="string">
        <_short>After locking</_short>
        <_long>A shell command to run once the screen is locked.</_long>
        <default></default>
      </option>
      <option name="on_unlock" type="string">
        <_short>After unlocking</_short>
        <_long>A shell command to run once the screen is unlocked.</_long>
        <default></default>
      </option>
      <option name="on_sleep" type="string">
        <_short>Before sleep</_short>
        <_long>A shell command to run before suspend and hibernation.</_long>
        <default></default>
      </option>
      <option name="on_wake" type="string">
        <_short>After waking</_short>
        <_long>A shell command to run after waking.</_long>
        <default></default>
      </option>
    </group>
  </plugin>
</wayfire>
