// Nothing in a file names its code page, but most others make words that nobody writes when read as Windows-1252.
// Statistical detectors (chardet, jschardet) were tried, and turn away many short Western files.

/** Bytes that Windows-1252 leaves unused, and UTF-8 for accents, dashes, curly quotes and emoji. One is proof. */
const impossible = /[\x81\x8d\x8f\x90\x9d]|[Â-Å][\xa0-¿€‚ƒ„†‡ˆ‰Š‹ŒŽ•˜™š›œžŸ]|Ã[…‘’“”–—]|â€|ðŸ/;

const wordBeyondAscii = /(?<![a-z])[a-z]*[\xa1-\uffff][a-z\xa1-\uffff]*/gi;

const letter = "[A-Za-zÀ-ÖØ-öø-ÿŠŒŽšœžŸ]";
const sign = "[¡-¨«¬¯±-³¶¸¹»-¿÷‚ƒ„†‡ˆ‰‹›“”˜]";
const alphabets = ["äöüßé", "æøåäöé", "àâæçéèêëîïôœùûüÿ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "áðéíóúýþæöø", "äõöüšž"];

const foreignShapes = [
  // Polish and Baltic letters, and the accents of DOS and the Mac, come out as signs and capitals.
  `${letter}${sign}+${letter}|${letter}[¡£¥¿‚ƒ„‡ˆ‰]|${letter}{3}[³¹¾]|[£¥¯³¼¾‡ˆ‰ƒ]${letter}{2}`,
  "[a-z][ŠŒŽŸÀ-ÖØ-Þ]|[A-Z][ŠŒŽŸ][a-z]",
  // Czech and Slovak letters come out as Western ones, in combinations that no Western language has.
  "[Èèìù].*[áíýšž]|[áíýšžŠŽ].*[èìù]|ø[áí]|[bdmnpv]ì[a-z]",
].map((shape) => new RegExp(shape));

function isForeign(word: string): boolean {
  if (foreignShapes.some((shape) => shape.test(word))) return true;
  // Other scripts take every byte from beyond ASCII.
  const run = [...new Set(/[^a-z]{4,}/i.exec(word)?.[0].toLowerCase())];
  return run.length > 2 && !alphabets.some((alphabet) => run.every((character) => alphabet.includes(character)));
}

/** Where text that was read as Windows-1252 first shows that it is something else, or -1. */
export function misreadAt(text: string): number {
  const proof = text.search(impossible);
  if (proof >= 0) return proof;
  const words = [...new Set(text.match(wordBeyondAscii))];
  const foreign = words.filter((word) => isForeign(word.slice(0, 100)));
  // A single odd word may be a formula or a typo.
  return foreign.length >= Math.max(2, words.length / 6) ? text.indexOf(foreign[0] ?? "") : -1;
}
