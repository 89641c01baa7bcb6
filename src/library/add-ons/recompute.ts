export { recomputation as addOn } from "../../runtime/steps/recompute.js";
