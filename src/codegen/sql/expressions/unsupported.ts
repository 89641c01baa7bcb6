// What a dialect refuses, since its engine has no exact form for it.
import type { Rule, Scope, SomeOperators } from "./dialect.js";

export function refuseLists(scope: Scope): never {
  return scope.refuse(`rqlc has no Lists on ${scope.dialect.title}; build a String with \`stringConcat\` instead`);
}

export function inexpressible(what: string): Rule {
  return (scope) => scope.refuse(`${scope.dialect.title} has no exact form of ${what}`);
}

export const withoutLists: SomeOperators = { list: refuseLists, "widen List": refuseLists };
