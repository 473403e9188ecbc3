// Notices a phone's keyboard. While it is up, the root has the attribute `data-keyboard`, and the variable
// `--visible-height` says what is left above it. Safari covers the page with the keyboard and does not resize
// it, so no media query can tell.

/** With less height than this, or than this share of the usual, there is taken to be a keyboard. */
const LOW = 560;
const LOW_SHARE = 0.75;

export function watchKeyboard(): void {
  const [root, visible] = [document.documentElement, window.visualViewport];
  if (visible === null) return;
  let usual = { width: 0, height: 0 };
  const update = (): void => {
    // Zooming in also shrinks what is visible, and the scale makes up for that.
    const height = visible.height * visible.scale;
    const isTurned = usual.width !== root.clientWidth;
    usual = { width: root.clientWidth, height: Math.max(height, isTurned ? 0 : usual.height) };
    const isTyping = document.activeElement?.matches(".editor") === true;
    const isUp = isTyping && height < Math.max(LOW, LOW_SHARE * usual.height);
    root.toggleAttribute("data-keyboard", isUp);
    if (!isUp) return;
    root.style.setProperty("--visible-height", `${height.toFixed()}px`);
    // Safari pushes the page up to show the cursor, which is in view anyway once the page fits.
    if (visible.offsetTop > 0 && visible.scale === 1) window.scrollTo(0, 0);
  };
  visible.addEventListener("resize", update);
  visible.addEventListener("scroll", update);
  // A press takes the focus before it counts as a click, and its button must not move in between.
  addEventListener("click", update);
  addEventListener("keyup", update);
  update();
}
