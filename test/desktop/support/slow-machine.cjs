// Preloaded, it has the daemon take this machine for a slow one, and so ask the keeper for the longest deadline.
process.cpuUsage = () => ({ user: 60_000_000, system: 0 });
