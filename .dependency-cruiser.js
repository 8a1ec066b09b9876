// ESLint keeps the layers. This forbids circles, those made only of types too.
module.exports = {
  forbidden: [{ name: 'no-circles', severity: 'error', from: {}, to: { circular: true } }],
  options: { tsPreCompilationDeps: true, doNotFollow: 'node_modules' },
};
