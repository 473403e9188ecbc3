// Inspects every SVG picture that the page shows, by its geometry alone.

import type { Page } from "@playwright/test";

export interface Inspection {
  /** What is wrong, each as "picture: label: fault". */
  faults: string[];
  /** The pictures that go on beyond their own frame, and say so. */
  partial: string[];
  /** The pictures that the pane has to be scrolled to, and names. */
  elsewhere: string[];
  labels: number;
}

export async function inspect(page: Page): Promise<Inspection> {
  // Sizes are observed in one frame, and cues shown in the next.
  await page.evaluate(async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  });
  return page.evaluate(inspection);
}

/** This runs in the page, so it holds all that it needs. */
function inspection(): Inspection {
  type Box = Pick<DOMRect, "left" | "right" | "top" | "bottom">;
  const SMALLEST_TEXT = 10.5;
  const [faults, partial, elsewhere] = [new Set<string>(), new Set<string>(), new Set<string>()];

  const boxOf = (element: Element): Box => element.getBoundingClientRect().toJSON() as Box;
  const shown = <T extends Element>(selector: string, root: ParentNode = document): T[] =>
    [...root.querySelectorAll<T>(selector)].filter((it) => it.getClientRects().length > 0);
  const common = (a: Box, b: Box): Box => ({
    left: Math.max(a.left, b.left),
    right: Math.min(a.right, b.right),
    top: Math.max(a.top, b.top),
    bottom: Math.min(a.bottom, b.bottom),
  });
  // A line of text has a little air above and below it.
  const meet = (a: Box, b: Box): boolean => {
    const { left, right, top, bottom } = common(a, b);
    return right - left > 0.5 && bottom - top > 3;
  };
  const sidesBeyond = (box: Box, frame: Box): string[] =>
    Object.entries({
      "↑": frame.top - box.top,
      "↓": box.bottom - frame.bottom,
      "←": frame.left - box.left,
      "→": box.right - frame.right,
    }).flatMap(([arrow, excess]) => (excess > 1 ? [arrow] : []));
  const clippers = (element: Element): Element[] => {
    const parent = element.parentElement;
    if (parent === null) return [];
    return [...(getComputedStyle(parent).overflow === "visible" ? [] : [parent]), ...clippers(parent)];
  };
  const inView = (element: Element): Box => clippers(element).map(boxOf).reduce(common, boxOf(element));
  const buttons = shown("button, select, input").map(inView);

  function checkText(text: SVGTextElement, svg: SVGSVGElement, title: string): string[] {
    const size = parseFloat(getComputedStyle(text).fontSize) * (text.getScreenCTM()?.a ?? 0);
    const found = size < SMALLEST_TEXT ? ["too small"] : [];
    let box = boxOf(text);
    for (const clipper of clippers(text)) {
      const isOwnFrame = clipper === svg.parentElement;
      const row = clipper === svg ? null : (isOwnFrame ? clipper.parentElement : clipper)?.nextElementSibling;
      const cues = row?.matches(".cues") ? shown("button", row).map((it) => it.textContent) : [];
      const sides = sidesBeyond(box, boxOf(clipper));
      const isCued = (arrow: string): boolean =>
        cues.some(
          (cue) => cue.startsWith(arrow) && (isOwnFrame || cue.includes(title) || /\d more$/.test(cue)),
        );
      if (!sides.every(isCued)) found.push("clipped");
      else if (sides.length > 0) (isOwnFrame ? partial : elsewhere).add(title);
      box = common(box, boxOf(clipper));
      if (!meet(box, box)) return found;
    }
    return buttons.some((button) => meet(button, box)) ? [...found, "under a button"] : found;
  }

  /** An automaton's label, or the frame that it is in, must be nearer to its own edge than to any other. */
  function mistakable(svg: SVGSVGElement): Element[] {
    const frames = shown(".frame", svg).map(boxOf);
    const edges = shown(".edge:has(.label)", svg).map((edge) => {
      const labels = shown(".label .target", edge).map(boxOf);
      const frame = frames.find((it) => labels.every((label) => sidesBeyond(label, it).length === 0));
      const texts = shown(".label text", edge);
      const shaft = edge.querySelector(".shaft") as SVGPathElement;
      const [matrix, length] = [shaft.getScreenCTM() ?? undefined, shaft.getTotalLength()];
      const points = Array.from({ length: 41 }, (_, at) =>
        DOMPoint.fromPoint(shaft.getPointAtLength((at * length) / 40)).matrixTransform(matrix),
      );
      return {
        edge,
        frame,
        boxes: frame ? [frame] : labels,
        points,
        lines: texts.length,
        line: texts[0]?.getBoundingClientRect().height ?? 0,
      };
    });
    const distance = ({ left, right, top, bottom }: Box, points: DOMPoint[]): number =>
      Math.min(
        ...points.map(({ x, y }) =>
          Math.hypot(Math.max(left - x, x - right, 0), Math.max(top - y, y - bottom, 0)),
        ),
      );
    return edges
      .filter((own) => {
        const others = edges.filter((it) => it !== own && (it.frame === undefined || it.frame !== own.frame));
        const isNearer = (box: Box, other: DOMPoint[]): boolean => {
          const inset = own.frame === undefined ? (box.right - box.left) / 3 : 0;
          const middle = { ...box, left: box.left + inset, right: box.right - inset };
          return distance(box, other) === 0 || distance(middle, other) <= distance(middle, own.points);
        };
        // Without a frame, a label just above or below a stack looks like one more of its lines.
        const halo = own.frame === undefined && own.lines > 1 ? own.boxes : [];
        const joins = (box: Box, other: Box): boolean =>
          meet({ ...box, top: box.top - 2 * own.line, bottom: box.bottom + 2 * own.line }, other);
        if (halo.some((box) => others.some((it) => it.boxes.some((other) => joins(box, other))))) return true;
        return own.boxes.some((box) => others.some((other) => isNearer(box, other.points)));
      })
      .map(({ edge }) => edge);
  }

  let labels = 0;
  for (const svg of shown<SVGSVGElement>("main svg:has(text)")) {
    const title = svg.dataset.title ?? "picture";
    const report = (element: Element, fault: string) =>
      faults.add(`${title}: ${element.textContent}: ${fault}`);
    const texts = shown<SVGTextElement>("text", svg).map((text) => ({ text, box: boxOf(text) }));
    // A sequence diagram scrolls on beneath its participants' names.
    const isPinned = (text: Element) => svg.parentElement?.scrollTop !== 0 && text.closest(".heads") !== null;
    labels += texts.length;
    texts.forEach(({ text, box }, at) => {
      checkText(text, svg, title).forEach((fault) => report(text, fault));
      if (texts.slice(0, at).some((other) => isPinned(other.text) === isPinned(text) && meet(other.box, box)))
        report(text, "overlaps");
    });
    mistakable(svg).forEach((edge) => report(edge, "mistakable"));
    for (const caption of shown("figcaption :is(.title, .note)", svg.closest("figure") ?? svg)) {
      if (buttons.some((button) => meet(button, inView(caption)))) report(caption, "under a button");
    }
  }
  return { faults: [...faults], partial: [...partial], elsewhere: [...elsewhere], labels };
}
