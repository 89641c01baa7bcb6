// Unicode's simple case mappings, as of version 14, which is what the engines have in common.

/** Letters whose mapping came after Unicode 14. Newer versions of Node.js and DuckDB know them. */
export const recentLetters =
  "\\u019B\\u0264\\u1C89\\u1C8A\\uA7CB-\\uA7CF\\uA7D2-\\uA7D5\\uA7DA-\\uA7DC\\u{10D50}-\\u{10D85}\\u{16EA0}-\\u{16ED3}";

const mapped = new RegExp(`[^${recentLetters}]`, "gu");

/** Greek letters with an iota below, and their capitals. Their full mappings give two letters. */
export const iotaBelow = { small: "ᾀᾁᾂᾃᾄᾅᾆᾇᾐᾑᾒᾓᾔᾕᾖᾗᾠᾡᾢᾣᾤᾥᾦᾧᾳῃῳ", capital: "ᾈᾉᾊᾋᾌᾍᾎᾏᾘᾙᾚᾛᾜᾝᾞᾟᾨᾩᾪᾫᾬᾭᾮᾯᾼῌῼ" } as const;

/** The small letters that gained a capital in Unicode 11 to 14. Many servers have an ICU from before then. */
export const lateLetters =
  "ʂაბგდევზთიკლმნოპჟრსტუფქღყშჩცძწჭხჯჰჱჲჳჴჵჶჷჸჹჺჽჾჿᶎⱟꞔꞹꞻꞽꞿꟁꟃꟈꟊꟑꟗꟙꟶ" +
  "𐖗𐖘𐖙𐖚𐖛𐖜𐖝𐖞𐖟𐖠𐖡𐖣𐖤𐖥𐖦𐖧𐖨𐖩𐖪𐖫𐖬𐖭𐖮𐖯𐖰𐖱𐖳𐖴𐖵𐖶𐖷𐖸𐖹𐖻𐖼𖹠𖹡𖹢𖹣𖹤𖹥𖹦𖹧𖹨𖹩𖹪𖹫𖹬𖹭𖹮𖹯𖹰𖹱𖹲𖹳𖹴𖹵𖹶𖹷𖹸𖹹𖹺𖹻𖹼𖹽𖹾𖹿";

function isAscii(text: string): boolean {
  return !/\P{ASCII}/u.test(text);
}

function upperLetter(letter: string): string {
  const full = letter.toUpperCase();
  return [...full].length === 1 ? full : (iotaBelow.capital[iotaBelow.small.indexOf(letter)] ?? letter);
}

export function upperText(text: string): string {
  return isAscii(text) ? text.toUpperCase() : text.replace(mapped, upperLetter);
}

export function lowerText(text: string): string {
  return isAscii(text)
    ? text.toLowerCase()
    : text.replace(mapped, (letter) => (letter === "İ" ? "i" : letter.toLowerCase()));
}
