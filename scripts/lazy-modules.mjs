// The driver requires every cloud's SDK at once, though a run needs one at most, and none before it uploads.
const CLOUD_SDKS = /^(@azure\/|@aws-sdk\/|@aws-crypto\/|@smithy\/|google-auth-library$|winston$)/;
/** The driver takes this class out of its module as it loads, and uses it only behind a proxy. */
const TAKEN_EARLY = "NodeHttpHandler";

/**
 * An esbuild plugin that leaves the SDKs out of the driver's bundle, and adds their names to `left`. Each is fetched
 * through the `cloudSdk` of src/backends/snowflake/driver/loader.ts when the driver first reads from it.
 */
export function lazyModules(left) {
  return {
    name: "lazy-modules",
    setup(build) {
      build.onResolve({ filter: CLOUD_SDKS }, ({ path, importer }) =>
        /snowflake-sdk[\\/]dist/.test(importer) ? { path, namespace: "lazy" } : undefined,
      );
      build.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => {
        left.add(path);
        const sdk = `cloudSdk(${JSON.stringify(path)})`;
        const early = `function (...args) { return new (${sdk}.${TAKEN_EARLY})(...args); }`;
        return {
          contents: `module.exports = new Proxy({}, { get: (_, key) => key === "${TAKEN_EARLY}" ? ${early} : ${sdk}[key] });`,
        };
      });
    },
  };
}

/** The source of the bundle that holds them. */
export function cloudBundleSource(left) {
  const entries = [...left].sort().map((name) => `${JSON.stringify(name)}: () => require(${JSON.stringify(name)})`);
  return `module.exports = { ${entries.join(", ")} };`;
}
