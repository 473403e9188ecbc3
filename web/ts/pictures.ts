// Saves a diagram as a file that needs nothing else: its styles and fonts are written into it.

import { download } from "./files.ts";
import { embeddedFonts } from "./fonts.ts";

const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "paint-order"];
const TYPE = ["font-family", "font-size", "font-weight", "font-style", "text-anchor"];
/** The classes by which pictures show where the run stands, and what is pointed at. */
const HIGHLIGHTS = ["current", "enabled", "taken", "latest", "lit"];
const PNG_SCALE = 3;
const LONGEST_SIDE = 8192;

const pictures = (): SVGSVGElement[] => [...document.querySelectorAll<SVGSVGElement>("svg[data-title]")];

export function pictureTitles(): string[] {
  return pictures().map((picture) => picture.dataset.title ?? "");
}

const isInvisible = (paint: string): boolean => paint === "none" || paint === "rgba(0, 0, 0, 0)";

function standalone(picture: SVGSVGElement): string {
  const copy = picture.cloneNode(true) as SVGSVGElement;
  const originals = [picture, ...picture.querySelectorAll("*")];
  [copy, ...copy.querySelectorAll("*")].forEach((element, at) => {
    const style = getComputedStyle(originals[at] ?? picture);
    const isText = element instanceof SVGTextContentElement;
    if (element.matches(".target") && [style.fill, style.stroke].every(isInvisible)) element.remove();
    if (isText || element instanceof SVGGeometryElement) {
      for (const name of isText ? [...PAINT, ...TYPE] : PAINT)
        element.setAttribute(name, style.getPropertyValue(name));
    }
    element.removeAttribute("class");
    element.removeAttribute("style");
  });
  const paper = document.createElementNS(picture.namespaceURI, "rect");
  const fill = getComputedStyle(picture).getPropertyValue("--surface");
  for (const [name, value] of Object.entries({ width: "100%", height: "100%", fill }))
    paper.setAttribute(name, value);
  const fonts = document.createElementNS(picture.namespaceURI, "style");
  fonts.textContent = embeddedFonts();
  copy.prepend(fonts, paper);
  // XML has no way to write most control characters.
  return new XMLSerializer().serializeToString(copy).replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

/** Styles come only from the page, so a copy without the highlights stands in it for a moment. */
function withoutHighlights(picture: SVGSVGElement): string {
  const plain = picture.cloneNode(true) as SVGSVGElement;
  plain.querySelectorAll(".highlight").forEach((element) => element.remove());
  plain.querySelectorAll("[class]").forEach((element) => element.classList.remove(...HIGHLIGHTS));
  // In the run's own chart, a message in flight is part of the picture.
  plain.querySelectorAll(".exchange").forEach((element) => element.classList.remove("in-flight"));
  plain.ariaLabel = picture.dataset.title ?? null;
  picture.after(plain);
  const svg = standalone(plain);
  plain.remove();
  return svg;
}

async function rasterize(svg: string): Promise<Blob | null> {
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  await image.decode();
  URL.revokeObjectURL(image.src);
  const scale = Math.min(PNG_SCALE, LONGEST_SIDE / Math.max(image.width, image.height));
  const size = { width: Math.ceil(image.width * scale), height: Math.ceil(image.height * scale) };
  const canvas = Object.assign(document.createElement("canvas"), size);
  canvas.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export function savePicture(
  title: string,
  fileName: string,
  hasHighlights: boolean,
  onFailure: () => void,
): void {
  const picture = pictures().find((other) => other.dataset.title === title);
  if (picture === undefined) return onFailure();
  const svg = hasHighlights ? standalone(picture) : withoutHighlights(picture);
  if (fileName.endsWith(".svg")) return download(fileName, svg);
  rasterize(svg).then((png) => (png === null ? onFailure() : download(fileName, png)), onFailure);
}
