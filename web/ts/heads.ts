// Keeps the participants' names at the top of a sequence diagram that scrolls.

export function pinHeads(): void {
  const pin = ({ target }: Event): void => {
    if (!(target instanceof HTMLElement) || !target.matches(".viewport")) return;
    const heads = target.querySelector<SVGGElement>(".heads");
    const scale = heads?.ownerSVGElement?.getScreenCTM()?.d;
    if (scale) heads?.style.setProperty("--scrolled", String(target.scrollTop / scale));
  };
  window.addEventListener("scroll", pin, { capture: true, passive: true });
}
