declare module "snowflake-sdk/dist/lib/http/axios_instance.js" {
  const commonJsExports: { default: import("axios").AxiosInstance };
  export default commonJsExports;
}
