// A diagram's viewport scrolls natively. This adds dragging with a mouse.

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
