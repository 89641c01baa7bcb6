// Where an emitted query is to stand, and what its SQL can count on there.

export type Form = Readonly<
  { kind: "statement" } | { kind: "subquery" } | { kind: "view"; name: string } | { kind: "model" }
>;

export interface FormTraits {
  /** In messages. */
  readonly title: string;
  /** Whether it can set session variables for its own duration. If not, a dialect does without them where it can. */
  readonly carriesSettings: boolean;
  /** Whether the database keeps its text. Nothing is then bound to it, and it may outlive the names of its tables. */
  readonly isStored: boolean;
  /** Whether the user puts it inside other SQL, which may change the tables that it reads. */
  readonly isNested: boolean;
}

export const formTraits: Readonly<Record<Form["kind"], FormTraits>> = {
  statement: { title: "a statement", carriesSettings: true, isStored: false, isNested: false },
  subquery: { title: "a subquery", carriesSettings: false, isStored: false, isNested: true },
  view: { title: "a view", carriesSettings: false, isStored: true, isNested: false },
  // dbt decides later whether a model is a view, a table or a CTE of other models.
  model: { title: "a dbt model", carriesSettings: false, isStored: true, isNested: false },
};
