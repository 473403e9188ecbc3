// The borders between panes, which a pointer or the keys move. A moved border sets its pane's width as a
// share of the window, in a variable of the element around the panes. The styles keep that within bounds.

/** In pixels: one press of an arrow key, and the width below which dragging folds a pane away. */
const STEP = 32;
const FOLDING_WIDTH = 110;

/**
 * `border` stands at the inner side of the pane that it `aria-controls`. `onToggle` folds or unfolds that
 * pane, if it is the one on the left.
 */
export function makeMovable(border: HTMLElement, onMove: () => void, onToggle: () => void): void {
  const pane = document.getElementById(border.getAttribute("aria-controls") ?? "");
  const panes = border.parentElement;
  if (pane === null || panes === null) return;
  const isLeft = pane.id === "source";
  const variable = `--${pane.id}-chosen`;
  const share = (width: number): number => (100 * width) / window.innerWidth;
  const isFolded = (): boolean => pane.offsetWidth === 0;

  /** No width gives the pane its usual one again. */
  const resize = (width?: number): void => {
    if (width === undefined) panes.style.removeProperty(variable);
    else panes.style.setProperty(variable, `${share(Math.max(width, 0)).toFixed(2)}vw`);
    pane.toggleAttribute("data-resized", width !== undefined);
    if (isFolded()) onToggle();
    onMove();
  };

  let grip = { x: 0, width: 0 };
  border.addEventListener("pointerdown", (event) => {
    grip = { x: event.clientX, width: pane.offsetWidth };
    border.setPointerCapture(event.pointerId);
  });
  border.addEventListener("pointermove", (event) => {
    if (!border.hasPointerCapture(event.pointerId) || event.clientX === grip.x) return;
    const width = grip.width + (isLeft ? 1 : -1) * (event.clientX - grip.x);
    if (!isLeft || width >= FOLDING_WIDTH) return resize(width);
    if (isFolded()) return;
    // It will unfold to the width that it had before the drag.
    resize(grip.width || undefined);
    onToggle();
  });
  border.addEventListener("dblclick", () => resize());
  border.addEventListener("keydown", (event) => {
    const [wider, narrower] = isLeft ? ["ArrowRight", "ArrowLeft"] : ["ArrowLeft", "ArrowRight"];
    const actions: Record<string, () => void> = {
      [wider]: () => resize(pane.offsetWidth + STEP),
      [narrower]: () => isFolded() || resize(pane.offsetWidth - STEP),
      Home: () => resize(0),
      End: () => resize(window.innerWidth),
      Enter: isLeft ? onToggle : () => resize(),
    };
    const action = actions[event.key];
    if (action === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });

  new ResizeObserver(() => {
    const percent = Math.round(share(pane.offsetWidth));
    border.ariaValueNow = String(percent);
    border.ariaValueText = isFolded() ? "folded away" : `${percent}% of the window`;
  }).observe(pane);
}

/** Tells the styles how wide the automata in `pane` want it to be, so that the chart can have the rest. */
export function wantWidth(pane: HTMLElement, width?: number): void {
  pane.closest("main")?.style.setProperty("--wanted", width === undefined ? null : `${width.toFixed()}px`);
}
