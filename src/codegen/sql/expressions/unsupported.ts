// What a dialect refuses, since its engine has no exact form for it.
import type { Template, TemplateContext, SomeOperators } from "./dialect.js";

export function refuseLists(context: TemplateContext): never {
  return context.refuse(`rqlc has no Lists on ${context.dialect.title}; build a String with \`stringConcat\` instead`);
}

export function inexpressible(what: string): Template {
  return (context) => context.refuse(`${context.dialect.title} has no exact form of ${what}`);
}

export const withoutLists: SomeOperators = { list: refuseLists, "widen List": refuseLists };
