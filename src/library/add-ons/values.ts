// Reads the params and cells of every type. The runtime alone reads only the basic ones.
export { parseValue as addOn } from "../../language/parse.js";
