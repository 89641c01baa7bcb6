import { useConditions } from "./support.js";

const { keepsRows, avoids } = useConditions();

keepsRows(
  "the step is monotone, here and for every other rewrite",
  "fix((dag, f), (a, b) -> (distinct(follow(a, dag)), union(b, follow(dag, dag).filter((p) -> p not in a))))._2",
);
keepsRows(
  "relations that read each other stay in one part",
  "fix((e, f, dag), (a, b, c) -> (distinct(follow(b, e)), distinct(follow(a, f)), follow(a, b)))._3",
);
keepsRows(
  "a set that is no longer recursive drops its duplicates",
  "fix((dag, dag), (a, b) -> (distinct(follow(a, dag)), distinct(follow(a, dag))))._2",
);
keepsRows(
  "a bag that is no longer recursive keeps its duplicates",
  "fix((dag, dag), (a, b) -> (distinct(follow(a, dag)), follow(a, dag)))._2",
);

avoids(
  "a single part is left alone",
  "fix((e, f), (a, b) -> (distinct(follow(b, e)), distinct(follow(a, f))))._1",
  /components/,
);
avoids(
  "only the relations that are read are computed",
  "fix((e, f), (a, b) -> (distinct(follow(a, e)), union(a, follow(b, f))))._1",
  /`b`/,
);
