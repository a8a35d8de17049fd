// Preloaded into the processes of tests and checks, but not of benchmarks. Most live for seconds, in which V8 would spend
// a fifth of their CPU time on optimising code that is about to end. With this, only what stays hot is optimised.
// NODE_OPTIONS does not take the flag itself, and later versions of V8 do not have it.
if (process.versions.node.startsWith('20.') && require('node:worker_threads').isMainThread) {
  require('node:v8').setFlagsFromString('--interrupt-budget=1000000');
}
