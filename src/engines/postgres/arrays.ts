/** The elements of an array, from the text that the server gives. Undefined for other text, and for several dimensions. */
export function parseArray(text: string): (string | null)[] | undefined {
  const list = /^(?:\[[\d:-]+\]=)?\{(?!\{)(.*)\}$/s.exec(text)?.[1];
  if (list === undefined) return undefined;
  return (list.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,]+/gs) ?? []).map((item) => {
    if (item.startsWith('"')) return item.slice(1, -1).replace(/\\(.)/gs, "$1");
    return item === "NULL" ? null : item;
  });
}
