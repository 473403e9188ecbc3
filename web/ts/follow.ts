// Scrolls pictures, and the pane that holds them, so that what matters at this step of the run is in view.

/** A stretch of the screen along one axis. */
type Span = [start: number, end: number];

/** In pixels: the least that is shown around a state or a step, and around a card. */
const MARGIN = 20;
const GAP = 4;

function across(element: Element): Span {
  const { left, right } = element.getBoundingClientRect();
  return [left, right];
}

function down(element: Element, margin = 0): Span {
  const { top, bottom } = element.getBoundingClientRect();
  return [top - margin, bottom + margin];
}

const length = ([start, end]: Span): number => end - start;

/** The least scrolling that brings `span` into `room`. Of one that is too long, the start is shown. */
function nearest([start, end]: Span, [low, high]: Span): number {
  return Math.min(start - low, Math.max(end - high, 0));
}

/** The scrolling that brings `span` to the middle of `room`, unless it is in there already. */
function centred([start, end]: Span, [low, high]: Span): number {
  return start >= low && end <= high ? 0 : (start + end - low - high) / 2;
}

/** Gives a function that runs `follow` for an element soon, and from then on whenever it appears or is resized. */
function follower(follow: (element: Element) => void): (element: Element) => void {
  const followed = new WeakSet<Element>();
  const run = (element: Element): void => (element.isConnected ? follow(element) : sizes.unobserve(element));
  const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => run(target)));
  return (element) => {
    // Measuring at once would lay the page out again for every diagram that changes.
    if (followed.has(element)) requestAnimationFrame(() => run(element));
    else sizes.observe(element);
    followed.add(element);
  };
}

/** Keeps a diagram's `.focus` element in view, and its `.sequel` too if there is room. */
export const keepInView = follower((viewport) => {
  const [focus, sequel, heads] = [".focus", ".sequel", ".heads"].map((name) => viewport.querySelector(name));
  if (!focus) return;
  // The participants' names cover the top of a sequence diagram.
  const [top, bottom] = down(viewport);
  const room: Span = [top + (heads ? length(down(heads)) : 0), bottom];
  if (sequel) viewport.scrollBy(0, nearest(down(sequel, MARGIN), room));
  viewport.scrollBy(
    centred(across(focus), across(viewport)),
    (sequel ? nearest : centred)(down(focus), room),
  );

  // A picture that is taller than its pane is followed there too, while it is the one being looked at.
  const pane = viewport.closest(".cards");
  if (pane === null || viewport.closest(".enlarged") || holds(pane)) return;
  const isTall = length(down(viewport.closest(".diagram") ?? viewport)) > length(down(pane));
  if (isTall && isLookedAt(viewport, pane)) showFocus(focus, pane);
});

function isLookedAt(viewport: Element, pane: Element): boolean {
  const [[top, bottom], [low, high]] = [down(viewport), down(pane)];
  const middle = (low + high) / 2;
  return top < middle && middle < bottom;
}

function showFocus(focus: Element, pane: Element): void {
  pane.scrollBy(0, centred(down(focus, MARGIN), down(pane)));
}

/** Ends an excursion. The run has moved meanwhile, so the picture that the pane returns to is followed anew. */
function returnTo(place: number, pane: Element): void {
  pane.scrollTop = place;
  const viewport = [...pane.querySelectorAll(".viewport")].find((picture) => isLookedAt(picture, pane));
  const focus = viewport?.querySelector(".focus");
  if (focus) showFocus(focus, pane);
}

/** The local automata that matter at this step in each pane, by their places, the most important first. */
const involvedIn = new WeakMap<Element, number[]>();
/** Where a pane was before it scrolled to its subjects, and where it went. */
const excursions = new WeakMap<Element, { from: number; to: number }>();

/** Whether the pane still stands where it scrolled to for its subjects. */
const holds = (pane: Element): boolean => excursions.get(pane)?.to === pane.scrollTop;

/**
 * The cards that the pane should show: those of whoever is stuck and, for an audience, which cannot scroll,
 * those of whoever moves. Close-ups show both already, so the pane then stays with the protocol.
 */
function subjects(pane: Element): Element[] {
  const shown = (selector: string): Element[] =>
    [...pane.querySelectorAll(selector)].filter((card) => card.getClientRects().length > 0);
  const hasCloseUps = pane.parentElement?.querySelector(".close-ups") != null;
  if (shown(".enlarged").length > 0 || (hasCloseUps && shown(".global").length > 0)) return [];
  const stuck = shown(".in-trouble .thread:has(.stopped), :is(.threads, .local-type, .local).in-trouble");
  if (stuck.length > 0 || pane.closest(".editing")) return stuck.sort((a, b) => rank(a) - rank(b));
  const texts = shown(".thread:has(button), .local-type:has(.last), .local-type:has(button)");
  const automata = shown(".local");
  return texts.length > 0 ? texts : (involvedIn.get(pane) ?? []).flatMap((at) => automata[at] ?? []);
}

/** A thread that has stopped says more than the card around it. */
const rank = (card: Element): number => (card.matches(".thread") ? 0 : 1);

const followPane = follower((pane) => {
  const room = down(pane);
  const from = holds(pane) ? (excursions.get(pane)?.from ?? 0) : pane.scrollTop;
  // Each subject is taken whole if it fits beside those before it, and otherwise only its current state is.
  let wanted: Span | undefined;
  for (const card of subjects(pane)) {
    const state = card.querySelector(".focus, [aria-current]");
    const spans = [down(card, GAP), ...(state ? [down(state, length(room) / 3), down(state, MARGIN)] : [])];
    const joined = spans.map(([start, end]): Span => {
      return [Math.min(start, wanted?.[0] ?? start), Math.max(end, wanted?.[1] ?? end)];
    });
    wanted = joined.find((span) => length(span) <= length(room)) ?? wanted ?? spans.at(-1);
  }
  if (wanted === undefined) {
    if (holds(pane)) returnTo(from, pane);
    excursions.delete(pane);
  } else {
    pane.scrollBy(0, nearest(wanted, room));
    excursions.set(pane, { from, to: pane.scrollTop });
  }
});

/** Keeps the participants who matter in view. Once none does, the pane goes back to where it was. */
export function followRun(pane: Element, involved: Uint32Array): void {
  involvedIn.set(pane, [...involved]);
  followPane(pane);
}
