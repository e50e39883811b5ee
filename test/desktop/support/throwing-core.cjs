// Preloaded into the daemon. Its core throws on deciding to start a locker, once /run/bed/throw-in-PID exists.
const fs = require('node:fs');

// The core calls nothing outside itself, but it collects its effects in an array.
const push = Array.prototype.push;
Array.prototype.push = function (...items) {
  if (items[0]?.type === 'start-locker' && fs.existsSync(`/run/bed/throw-in-${process.pid}`))
    throw new Error('sabotaged core');
  return push.apply(this, items);
};
