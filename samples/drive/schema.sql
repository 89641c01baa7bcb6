CREATE TABLE folders (
  id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  parent_id integer REFERENCES folders,
  name text NOT NULL
);
CREATE INDEX ON folders (parent_id);

CREATE TABLE files (
  id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  folder_id integer NOT NULL REFERENCES folders ON DELETE CASCADE,
  name text NOT NULL,
  bytes bigint NOT NULL
);
CREATE INDEX ON files (folder_id);
