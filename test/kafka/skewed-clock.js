// Loaded with --require: the process's clock, and so its ids, run SKEW_MS ahead of the machine's.
const skew = Number(process.env.SKEW_MS);
const RealDate = Date;

globalThis.Date = new Proxy(RealDate, {
  construct: (target, args, newTarget) =>
    Reflect.construct(target, args.length > 0 ? args : [RealDate.now() + skew], newTarget),
  get: (target, name) => (name === 'now' ? () => RealDate.now() + skew : target[name]),
});
