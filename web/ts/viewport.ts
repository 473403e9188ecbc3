// A diagram's viewport scrolls natively. This adds dragging with a mouse, and follows the run.

export function enablePanning(): void {
  let viewport: Element | null = null;
  window.addEventListener("pointerdown", (event) => {
    const isDrag = event.pointerType === "mouse" && event.target instanceof SVGElement;
    viewport = isDrag ? event.target.closest(".viewport") : null;
  });
  window.addEventListener("pointermove", (event) => {
    if (event.buttons === 1) viewport?.scrollBy(-event.movementX, -event.movementY);
  });
}

/** Scrolls so that the diagram's `.focus` element is in view, if it is not. */
export function keepInView(viewport: HTMLElement): void {
  const focus = viewport.querySelector(".focus")?.getBoundingClientRect();
  if (focus === undefined) return;
  const frame = viewport.getBoundingClientRect();
  const shift = (start: number, end: number, low: number, high: number): number =>
    start >= low && end <= high ? 0 : (start + end - low - high) / 2;
  viewport.scrollBy(
    shift(focus.left, focus.right, frame.left, frame.right),
    shift(focus.top, focus.bottom, frame.top, frame.bottom),
  );
}
