/** The words that SQLite, in some version, takes as a name only in quotes. */
export const reservedWords: readonly string[] =
  `add all alter and as autoincrement between case cast check collate commit constraint create current_date
current_time current_timestamp default deferrable delete distinct drop else escape except exists false
foreign from group having in index insert intersect into is isnull join limit not nothing notnull null
on or order primary raise recursive references returning select set table then to transaction true union
unique update using values when where`.split(/\s/);
