// The settings that an emitted statement carries, each with the reason that a reviewer would ask for.

const reasons: Readonly<Record<string, string>> = {
  max_recursive_iterations: "by default a recursion stops after 1000 rounds, with no error",
  max_sort_length: "by default a sort sees only the start of a long text, and longer keys need a larger buffer",
  group_concat_max_len: "by default GROUP_CONCAT cuts a long result short",
  time_zone: "a TIMESTAMP column is read in the time zone of the session, which must be UTC",
  optimizer_switch: "the subquery cache would take texts that differ in case for the same",
};

export function statementSettings(settings: readonly string[]): string {
  const comments = settings.flatMap((setting) => reasons[setting.replace(/=.*/, "")] ?? []);
  return [`SET STATEMENT ${settings.join(", ")} FOR`, ...comments.map((reason) => `/* ${reason} */`)].join("\n");
}
