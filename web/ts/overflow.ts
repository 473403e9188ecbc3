// Says what is out of view, in a picture and in a pane of cards, and leads there. The cues have rows of
// their own, so that they cover nothing.

/** What may be hidden without a cue: no more than the margin around a picture. */
const SLACK = 4;
const MOST_NAMES = 6;

const SIDES = {
  above: { x: 0, y: -1, arrow: "↑" },
  below: { x: 0, y: 1, arrow: "↓" },
  left: { x: -1, y: 0, arrow: "←" },
  right: { x: 1, y: 0, arrow: "→" },
};
type Side = keyof typeof SIDES;

interface Cue {
  side: Side;
  name: string;
  /** The classes that colour it. */
  classes: string[];
  /** Scrolls, and gives what should have the focus if the cue goes. */
  follow: () => HTMLElement;
}

/** Calls `update` before the next frame whenever the element scrolls, or it or a child changes in size. */
function watch(scroller: HTMLElement, update: () => void): void {
  let isDue = false;
  const soon = (): void => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      if (scroller.isConnected) update();
      else sizes.disconnect();
    });
  };
  const sizes = new ResizeObserver(soon);
  const observe = (): void => [scroller, ...scroller.children].forEach((it) => sizes.observe(it));
  observe();
  scroller.addEventListener("scroll", soon, { passive: true });
  // Cards come, go and get into trouble without changing any size.
  if (scroller.matches(".viewport")) return;
  new MutationObserver(() => {
    observe();
    soon();
  }).observe(scroller, { childList: true, subtree: true });
}

const shownCues = new WeakMap<Element, Cue[]>();
/** What takes the focus from a cue that has been followed to its end. */
const heirs = new WeakMap<Element, HTMLElement | undefined>();

function show(row: HTMLElement, cues: Cue[]): void {
  const summary = (cues?: Cue[]): string => JSON.stringify(cues ?? []);
  const isSame = summary(shownCues.get(row)) === summary(cues);
  shownCues.set(row, cues);
  if (isSame) return;
  const focused = row.contains(document.activeElement) ? document.activeElement?.textContent : null;
  const buttons = cues.map(({ side, name, classes }, at) => {
    const button = document.createElement("button");
    button.textContent = `${SIDES[side].arrow} ${name}`;
    button.ariaLabel = name === side ? `Scroll to what is out of view: ${side}` : `Scroll to ${name}`;
    button.classList.add(...classes);
    button.onclick = () => {
      const destination = shownCues.get(row)?.[at]?.follow();
      heirs.set(row, destination);
    };
    return button;
  });
  row.replaceChildren(...(cues.length > 0 ? ["Out of view:", ...buttons] : []));
  if (focused !== null)
    (buttons.find((it) => it.textContent === focused) ?? heirs.get(row))?.focus({ preventScroll: true });
}

function hiddenSides(it: Element): Side[] {
  const hidden: Record<Side, number> = {
    above: it.scrollTop,
    below: it.scrollHeight - it.clientHeight - it.scrollTop,
    left: it.scrollLeft,
    right: it.scrollWidth - it.clientWidth - it.scrollLeft,
  };
  return (Object.keys(SIDES) as Side[]).filter((side) => hidden[side] > SLACK);
}

/** Notes on a list or a text the sides on which it goes on, which the styles mark. */
export function cueText(scroller: HTMLElement): void {
  if (scroller.dataset.hidden !== undefined) return;
  scroller.dataset.hidden = "";
  watch(scroller, () => (scroller.dataset.hidden = hiddenSides(scroller).join(" ")));
}

/** Fills `row` with the sides on which the picture goes on. */
export function cuePicture(viewport: HTMLElement, row: HTMLElement): void {
  const cue = (side: Side): Cue => ({
    side,
    name: side,
    classes: [],
    follow: () => {
      const { x, y } = SIDES[side];
      viewport.scrollBy(0.8 * x * viewport.clientWidth, 0.8 * y * viewport.clientHeight);
      return viewport;
    },
  });
  watch(viewport, () => {
    const sides = hiddenSides(viewport);
    viewport.dataset.hidden = sides.join(" ");
    show(row, sides.map(cue));
  });
}

/** Fills `row` with the names of the cards that are not wholly in view. */
export function cueCards(pane: HTMLElement, row: HTMLElement): void {
  const cue = (card: HTMLElement, frame: DOMRect): Cue[] => {
    const { top, bottom, height } = card.getBoundingClientRect();
    const hidden = { above: frame.top - top, below: bottom - frame.bottom };
    return (["above", "below"] as const)
      .filter((side) => height > 0 && hidden[side] > SLACK)
      .map((side) => ({
        side,
        name: card.ariaLabel ?? card.querySelector(".title, h2")?.textContent ?? side,
        classes: [...card.classList].filter((name) => /^(r\d|in-trouble)$/.test(name)),
        follow: () => {
          // A card that is taller than the pane is gone through a page at a time.
          const [now, room] = [card.getBoundingClientRect(), pane.getBoundingClientRect()];
          const [start, end] = [now.top - room.top - SLACK, now.bottom - room.bottom + SLACK];
          const page = 0.8 * room.height;
          const isTall = now.height > room.height;
          if (side === "below") pane.scrollBy(0, isTall ? Math.min(end, Math.max(start, page)) : end);
          else pane.scrollBy(0, isTall ? Math.max(start, Math.min(end, -page)) : start);
          return card.querySelector<HTMLElement>(".viewport") ?? pane;
        },
      }));
  };
  watch(pane, () => {
    // The row must not be needed only because it takes room itself.
    const fits = pane.scrollHeight <= pane.clientHeight + row.offsetHeight + SLACK;
    const cards = fits ? [] : [...pane.querySelectorAll<HTMLElement>(".card, .diagram:not(.enlarged)")];
    const frame = pane.getBoundingClientRect();
    const cues = cards.flatMap((card) => cue(card, frame));
    const [above, below] = [
      cues.filter((it) => it.side === "above"),
      cues.filter((it) => it.side === "below"),
    ];
    pane.dataset.hidden = fits ? "" : hiddenSides(pane).join(" ");
    show(row, [...nearest(above.reverse()).reverse(), ...nearest(below)]);
  });
}

/** The first few cues. If there are many, one stands for the rest. */
function nearest(cues: Cue[]): Cue[] {
  const [next, ...rest] = cues.slice(MOST_NAMES);
  if (next === undefined || rest.length === 0) return cues;
  return [...cues.slice(0, MOST_NAMES), { ...next, name: `${rest.length + 1} more`, classes: [] }];
}
