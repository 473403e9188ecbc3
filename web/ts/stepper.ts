// Keeps the stepper from shrinking as its moves come and go. The pictures get the rest of the page, so they
// would change size at every step, which is hard to follow, and slow.

import { cueText } from "./overflow.ts";

interface Measure {
  height: number;
  /** The width and the size of text that gave it. */
  setting: string;
}

const measures = new WeakMap<Element, Measure>();

/** Lets the stepper shrink again, for another text, item or network. */
export function releaseHeight(stepper: HTMLElement): void {
  measures.delete(stepper);
  stepper.style.removeProperty("--held");
}

/** Makes the height that it last had its least. Call it before each change, so that one layout serves both. */
export function holdHeight(stepper: HTMLElement): void {
  const last = measures.get(stepper);
  if (last !== undefined) stepper.style.setProperty("--held", `${last.height}px`);
  requestAnimationFrame(() => {
    stepper.querySelectorAll<HTMLElement>(".run-status, .queues ul, .moves").forEach(cueText);
    const setting = `${stepper.offsetWidth} ${getComputedStyle(stepper).fontSize}`;
    if (measures.get(stepper)?.setting !== setting) releaseHeight(stepper);
    // An explanation or an unfolded list is tall, and gives its room back.
    if (stepper.querySelector(".run-status, details[open]") === null)
      measures.set(stepper, { height: stepper.getBoundingClientRect().height, setting });
  });
}
