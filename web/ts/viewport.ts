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

const followed = new WeakSet<Element>();
const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => follow(target)));

/** Scrolls so that the diagram's `.focus` element is in view, soon and whenever the viewport appears or is resized. */
export function keepInView(viewport: Element): void {
  if (followed.has(viewport)) {
    // Measuring at once would lay the page out again for every diagram that changes.
    requestAnimationFrame(() => follow(viewport));
  } else {
    followed.add(viewport);
    resizing.observe(viewport);
  }
}

function follow(viewport: Element): void {
  if (!viewport.isConnected) return resizing.unobserve(viewport);
  const focus = viewport.querySelector(".focus");
  if (focus === null) return;
  bringIntoView(focus, viewport);
  // A picture that is taller than its pane is followed there too, while it is the one being looked at.
  const pane = viewport.closest(".cards");
  if (pane === null || viewport.closest(".enlarged")) return;
  const [picture, room] = [viewport.getBoundingClientRect(), pane.getBoundingClientRect()];
  const middle = room.top + room.height / 2;
  if (picture.height > room.height && picture.top < middle && middle < picture.bottom)
    bringIntoView(focus, pane);
}

function bringIntoView(element: Element, scroller: Element): void {
  const [box, frame] = [element.getBoundingClientRect(), scroller.getBoundingClientRect()];
  const shift = (start: number, end: number, low: number, high: number): number =>
    start >= low && end <= high ? 0 : (start + end - low - high) / 2;
  scroller.scrollBy(
    shift(box.left, box.right, frame.left, frame.right),
    shift(box.top, box.bottom, frame.top, frame.bottom),
  );
}
