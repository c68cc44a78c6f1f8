// The driver requires every cloud's SDK at once, though a run needs one at most.
const RARELY_USED =
  /^(@azure\/|@aws-sdk\/(client-sts|credential-provider-node|ec2-metadata-service)$|@aws-crypto\/|@smithy\/|google-auth-library$|winston$)/;

/** An esbuild plugin: these modules are loaded when the driver first reads from them. */
export function lazyModules() {
  return {
    name: "lazy-modules",
    setup(build) {
      build.onResolve({ filter: RARELY_USED }, ({ path, importer, resolveDir }) =>
        /snowflake-sdk[\\/]dist/.test(importer) ? { path, namespace: "lazy", pluginData: resolveDir } : undefined,
      );
      build.onLoad({ filter: /./, namespace: "lazy" }, ({ path, pluginData }) => ({
        resolveDir: pluginData,
        contents: `module.exports = new Proxy({}, { get: (_, key) => require(${JSON.stringify(path)})[key] });`,
      }));
    },
  };
}
