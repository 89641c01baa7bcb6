// The package's index would add 11 kB of other streams to an application's bundle. The build takes this file in, and so
// fails if it moves.
declare module "pg-copy-streams/copy-from.js" {
  export { from as default } from "pg-copy-streams";
}
