import { analyse } from "chardet";
import { decodeAs } from "../../formats/encodings";

export interface CodePage {
  label: string;
  /** How surprising the text is in this page, in nats. */
  score: number;
  /** Some of its words, as this page spells them. */
  words: string;
}

/**
 * A table may have only a few words, which is too little for chardet's counts of trigrams. So each code page is
 * scored by how surprising its reading of those words is, in nats, and chardet's confidence is added as evidence.
 */
interface Page {
  label: string;
  letters: RegExp;
  /** The letters that its languages use most, or the characters usual in headings and names of places. */
  frequent: string;
  /** Where a character takes two bytes, the first bytes of those that the page's standard ranks as common. */
  leads?: [number, number];
  latin?: boolean;
}

const CYRILLIC = { letters: /[а-яёіїєґўјљњћџђ]/, frequent: "оеаинтсрвлкм" };
const JAPANESE = {
  letters: /[ぁ-ヿ]/,
  frequent: "年月日時分気温湿度風速向降水量地点局名測定値市区町村県東西南北京大阪山川田岡島",
};
/** The likelier first. */
const PAGES: Page[] = [
  { label: "windows-1252", latin: true, letters: /[ß-öø-ÿœšž]/, frequent: "éèàçäöüßñáíóãåøî" },
  { label: "windows-1251", ...CYRILLIC },
  {
    label: "gb18030",
    leads: [0xb0, 0xd7],
    letters: /$^/,
    frequent: "时间日期年月温湿度风速向站点名称经纬市区县省东西南北京海山河州城中天",
  },
  { label: "shift_jis", leads: [0x88, 0x97], ...JAPANESE },
  { label: "windows-1250", latin: true, letters: /[ß-öú-ýĂ-ž]/, frequent: "éáíóäöüýčřšžěłńśżąęő" },
  {
    label: "euc-kr",
    leads: [0xb0, 0xc8],
    letters: /$^/,
    frequent: "일시날짜년월기온습도풍속지점명측정소서울부산대구동천주전강남북",
  },
  {
    label: "big5",
    leads: [0xa4, 0xc6],
    letters: /$^/,
    frequent: "時間日期年月溫濕度風速向測站名稱經緯市區縣台臺東西南北中山高新",
  },
  { label: "windows-1254", latin: true, letters: /[çğışöüâîû]|i̇/, frequent: "çğışöüi̇" },
  { label: "euc-jp", leads: [0xb0, 0xcf], ...JAPANESE },
  { label: "koi8-r", ...CYRILLIC },
  { label: "ibm866", ...CYRILLIC },
  { label: "windows-1253", letters: /[ά-ώ]/, frequent: "αοιετσνηρπκςάί" },
  { label: "windows-1256", letters: /[ء-يپچژکگ]/, frequent: "اليمونرتبةعد" },
  { label: "windows-1255", letters: /[א-ת]/, frequent: "יוהלארתמבשנ" },
  { label: "windows-874", letters: /[ก-๎]/, frequent: "านรอกเงมยลวัี่" },
];
/** chardet's names for pages that differ from ours only in signs. */
const ALIKE: Record<string, string> = {
  ...{ "iso-8859-1": "windows-1252", "iso-8859-2": "windows-1250", "iso-8859-7": "windows-1253" },
  ...{ "iso-8859-8": "windows-1255", "iso-8859-9": "windows-1254" },
};

const SURPRISE = { frequent: 2.6, letter: 4.2, sign: 4.5, frequentWide: 4.5, commonWide: 8.3, odd: 12, clash: 5 };
const [PER_RANK, PER_CONFIDENCE] = [0.3, 0.03];
const SIGN = /[°µ²³±§©®€£ºª·×‰№℃«»‘’“”–—…\xa0\u3000-〿（），：％]/;
const MOST_WORDS = 400;

function commonOf({ label, leads }: Page): string {
  const bytes: number[] = [];
  for (let lead = leads?.[0] ?? 1; lead <= (leads?.[1] ?? 0); lead++)
    for (let trail = /big5|shift/.test(label) ? 0x40 : 0xa1; trail < 0xff; trail++) bytes.push(lead, trail, 0x20);
  return decodeAs(Uint8Array.from(bytes), label).replaceAll("\ufffd", "");
}

function surpriseOf(sample: Uint8Array, page: Page): number {
  const { label, letters, frequent, leads, latin } = page;
  const common = commonOf(page);
  const characters = [...decodeAs(sample, label)];
  const isLetter = (character = ""): boolean => /\p{L}/u.test(character);
  return characters.reduce((sum, character, at) => {
    if (character < "\x80") return sum;
    const [before = "", after = "", lower] = [characters[at - 1], characters[at + 1], character.toLowerCase()];
    if (SIGN.test(character)) return sum + SURPRISE.sign + (isLetter(before) && isLetter(after) ? SURPRISE.clash : 0);
    if (leads && (frequent.includes(character) || letters.test(character))) return sum + SURPRISE.frequentWide;
    if (leads) return sum + (common.includes(character) ? SURPRISE.commonWide : SURPRISE.odd);
    if (!letters.test(lower)) return sum + SURPRISE.odd;
    // Accents seldom come in runs, other scripts do not mix with ASCII, and capitals do not follow small letters.
    const mixed = latin ? Number(isLetter(before) && before >= "\x80") / 2 : Number(/[a-z]/i.test(before + after));
    const clashes = mixed + Number(character !== lower && /\p{Ll}/u.test(before));
    return sum + (frequent.includes(lower) ? SURPRISE.frequent : SURPRISE.letter) + clashes * SURPRISE.clash;
  }, 0);
}

/** The distinct words that have bytes outside ASCII. */
function sampleOf(bytes: Uint8Array): Uint8Array {
  const words = new Set<string>();
  const inWord = (at: number): boolean => bytes[at] >= 0x40;
  for (let at = 0; at < bytes.length && words.size < MOST_WORDS; at++) {
    if (bytes[at] < 0x80) continue;
    let start = at;
    while (inWord(start - 1) && at - start < 64) start--;
    while (inWord(at) && at - start < 256) at++;
    words.add(String.fromCharCode(...bytes.subarray(start, at)));
  }
  return Buffer.from([...words].join(" "), "latin1");
}

/** The code pages of text that is not Unicode, the likeliest first. */
export function rankedPages(bytes: Uint8Array): CodePage[] {
  const sample = sampleOf(bytes);
  const confidences = analyse(sample).map(({ name, confidence }) => [name.toLowerCase(), confidence] as const);
  const pages = PAGES.map((page, rank) => {
    const [, confidence = 0] = confidences.find(([name]) => (ALIKE[name] ?? name) === page.label) ?? [];
    // Western text is by far the commonest, and a sign or two is no reason to leave it.
    const score =
      surpriseOf(sample, page) + (rank ? SURPRISE.frequent : 0) + PER_RANK * rank - PER_CONFIDENCE * confidence;
    return { label: page.label, score, words: decodeAs(sample, page.label).split(" ", 4).join(" ").slice(0, 60) };
  });
  return pages.sort((a, b) => a.score - b.score);
}
