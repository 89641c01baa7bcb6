// The options of the calls that take source text. A generated function's are apart, so that its bundle can omit these.
import { callArguments, callOptions, checkAgainst, ofType, oneOf, type Expectation } from "./call-options.js";
import { dialectNames, type CompileOptions, type RunOptions } from "./types.js";

type OptionName = keyof (CompileOptions & RunOptions);

export const expectations: Readonly<Record<OptionName, Expectation>> = {
  file: ofType("string"),
  enforce: {
    wanted: 'a list of properties, such as ["P2", "P4"]',
    accepts: (value) => [value].flat().every((word) => typeof word === "string"),
  },
  strict: ofType("boolean", "true or false"),
  query: ofType("string"),
  optimize: ofType("boolean", "true or false"),
  noOptimize: ofType("boolean", "true or false"),
  dialect: oneOf(dialectNames),
  view: ofType("string"),
  subquery: ofType("boolean", "true or false"),
  dbt: ofType("boolean", "true or false"),
  assumeSettings: ofType("boolean", "true or false"),
  data: ofType("string"),
  maxRows: ofType("number"),
  ...callArguments,
  ...callOptions,
};

/** Every option is known to every function, so one object can serve them all. */
export function checkOptions(options: unknown): void {
  checkAgainst(expectations, options);
}
