// esbuild, the usual minifier of an application, neither inlines a function that is called once nor drops a call of an
// empty one. Terser does, which takes 1 kB off the entry whose size is promised. Names and layout stay, for stack traces.
import { minify } from "terser";

export async function inlined(text) {
  // Node.js finds the exports for `import` only while `module.exports` lists plain variables.
  const exported = /^module\.exports = \{(.*)\};$/m.exec(text)[1].match(/[\w$]+/g);
  const compress = { passes: 2, keep_fargs: false, top_retain: exported };
  const format = { beautify: true, indent_level: 2 };
  return (await minify(text, { toplevel: true, ecma: 2022, mangle: false, compress, format })).code;
}
