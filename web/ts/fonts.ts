// The site's own fonts. A script loads them, and not a style sheet, for two reasons. The page must start with
// all of them or with none, so that no text ever moves. And a saved picture needs their bytes.

interface Font {
  family: string;
  /** The range of weights that it serves. */
  weight: string;
  bytes: Uint8Array<ArrayBuffer>;
}

const TEXT = "Rendez Text";
const FILES = [
  { name: "text", family: TEXT, weight: "400 700" },
  { name: "code", family: "Rendez Code", weight: "400" },
  { name: "code-bold", family: "Rendez Code", weight: "700" },
  { name: "symbols", family: "Rendez Symbols", weight: "400 700" },
];
/** How long a page that is otherwise ready waits for its fonts. It is too short to notice. */
const PATIENCE_MS = 100;

let fonts: Font[] = [];

/**
 * Starts to fetch the fonts. Call the result just before the page is first drawn, to put them to use. They are
 * far lighter than the wasm module, so they are there by then. If not, the system's fonts serve for this visit.
 */
export function fetchFonts(): () => Promise<void> {
  const files = FILES.map(async ({ name, family, weight }) => {
    const response = await fetch(new URL(`${name}.woff2`, import.meta.url));
    const bytes = new Uint8Array(await response.arrayBuffer());
    return { family, weight, bytes, face: await new FontFace(family, bytes, { weight }).load() };
  });
  const arrived = Promise.all(files).catch(() => []);
  void arrived.then((all) => (fonts = all));
  return async () => {
    const tooLate = new Promise<[]>((resolve) => setTimeout(() => resolve([]), PATIENCE_MS));
    for (const { face } of await Promise.race([arrived, tooLate])) document.fonts.add(face);
  };
}

/** Style rules that hold the fonts of pictures, for a file that must look the same anywhere. */
export function embeddedFonts(): string {
  const rule = ({ family, weight, bytes }: Font): string => {
    const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const source = `url(data:font/woff2;base64,${data})`;
    return `@font-face{font-family:"${family}";font-weight:${weight};font-display:swap;src:${source}}`;
  };
  return fonts
    .filter(({ family }) => family !== TEXT)
    .map(rule)
    .join("\n");
}
