// Preloaded into the daemon. A call throws while /run/bed/throw has a file of its name. SIGUSR2 throws too.
const childProcess = require('node:child_process');
const fs = require('node:fs');

function sabotage(owner, name) {
  const real = owner[name];
  Object.defineProperty(owner, name, {
    value(...args) {
      if (fs.existsSync(`/run/bed/throw/${name}`)) throw new Error(`sabotaged ${name}`);
      return real.apply(this, args);
    },
  });
}

sabotage(fs, 'renameSync');
sabotage(childProcess, 'spawn');

const dlopen = process.dlopen;
process.dlopen = (library, file) => {
  dlopen(library, file);
  const addon = library.exports;
  sabotage(addon, 'inhibitSleep');
  sabotage(addon, 'notify');
  class WaylandConnection extends addon.WaylandConnection {}
  sabotage(WaylandConnection.prototype, 'addIdleWatch');
  addon.WaylandConnection = WaylandConnection;
};

process.on('SIGUSR2', () => {
  Promise.reject(new Error('sabotaged promise'));
  throw new Error('sabotaged callback');
});
