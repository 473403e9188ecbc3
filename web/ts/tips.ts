// Shows an element's `data-tip` beside it while it is pointed at, focused or tapped. The tip floats above the
// page, since the panes that hold such elements scroll and would cut it off.

const GAP = 6;

export function enableTips(): void {
  const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip" });
  let owner: HTMLElement | null = null;
  let frame = 0;

  // A step may move the owner, reword it or take it away.
  const follow = (): void => {
    const text = owner?.isConnected ? owner.dataset["tip"] : undefined;
    if (owner === null || text === undefined) return show(null);
    if (tip.textContent !== text) tip.textContent = text;
    const { left, top, bottom } = owner.getBoundingClientRect();
    const { clientWidth, clientHeight } = document.documentElement;
    const fitsBelow = bottom + tip.offsetHeight + 2 * GAP <= clientHeight;
    const x = Math.max(GAP, Math.min(left, clientWidth - tip.offsetWidth - GAP));
    const y = fitsBelow ? bottom + GAP : top - tip.offsetHeight - GAP;
    tip.style.setProperty("translate", `${x.toFixed()}px ${y.toFixed()}px`);
    frame = requestAnimationFrame(follow);
  };

  const show = (next: HTMLElement | null): void => {
    cancelAnimationFrame(frame);
    owner?.removeAttribute("aria-describedby");
    owner = next;
    if (owner === null) return tip.remove();
    owner.setAttribute("aria-describedby", tip.id);
    tip.style.setProperty("font-size", getComputedStyle(owner.closest(".app") ?? owner).fontSize);
    // A dialog covers all that is outside it.
    (owner.closest("dialog") ?? document.body).append(tip);
    follow();
  };

  const ownerOf = ({ target }: Event): HTMLElement | null =>
    target instanceof Element ? target.closest<HTMLElement>("[data-tip]") : null;

  addEventListener("pointerover", (event) => {
    const next = ownerOf(event);
    if (next !== owner && (next !== null || !owner?.matches(":focus-visible"))) show(next);
  });
  addEventListener("focusin", (event) => show(ownerOf(event)));
  addEventListener("focusout", (event) => {
    if (event.target === owner) show(null);
  });
  // A tip must not cover what a key or a button has just brought about. A finger has no other way to see it.
  addEventListener("keydown", () => show(null));
  addEventListener("pointerup", ({ pointerType }) => {
    if (pointerType === "mouse" && owner?.matches("button:not([aria-disabled])")) show(null);
  });
}
