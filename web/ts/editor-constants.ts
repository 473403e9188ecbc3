// The − and + beside each `const`. They edit the text, so that undo, drafts and links need nothing new.

import { isolateHistory } from "@codemirror/commands";
import type { EditorState, Range } from "@codemirror/state";
import { Decoration, EditorView, runScopeHandlers, WidgetType } from "@codemirror/view";

/** A constant's name, where its expression is, and where its item ends. */
export type Constant = [name: string, from: number, to: number, end: number];

/** Gives the constants of the text as it is now. */
type Finder = (state: EditorState) => Constant[];

/** `expression` plus `change`. The change goes into a number that the expression adds last, if it has one. */
function adjusted(expression: string, change: number): string {
  if (/^-?\d+$/.test(expression)) return String(BigInt(expression) + BigInt(change));
  const [, rest = expression, sign = "+", digits = "0"] =
    /^(.*[\p{L}\p{N}_')])\s*([-+])\s*(\d+)$/u.exec(expression) ?? [];
  const addend = BigInt(sign.replace("+", "") + digits) + BigInt(change);
  if (addend === 0n) return rest;
  return addend > 0n ? `${rest} + ${String(addend)}` : `${rest} - ${String(-addend)}`;
}

/** Adds `change` to the constant called `name`, as one step that can be undone. */
export function adjust(view: EditorView, constants: Constant[], name: string, change: number): void {
  const constant = constants.find(([own]) => own === name);
  if (constant === undefined) return;
  const [, from, to] = constant;
  const insert = adjusted(view.state.sliceDoc(from, to), change);
  view.dispatch({
    changes: { from, to, insert },
    annotations: isolateHistory.of("full"),
    effects: EditorView.announce.of(`${name} = ${insert}`),
  });
}

class Buttons extends WidgetType {
  constructor(
    private readonly name: string,
    private readonly find: Finder,
  ) {
    super();
  }

  override eq(other: Buttons): boolean {
    return other.name === this.name;
  }

  toDOM(view: EditorView): HTMLElement {
    const group = Object.assign(document.createElement("span"), { className: "adjust" });
    group.append(this.button(view, "Decrease", -1), this.button(view, "Increase", 1));
    return group;
  }

  /** The sign is drawn by the styles, so that it is no part of the editor's text. */
  private button(view: EditorView, verb: string, change: number): HTMLElement {
    const label = `${verb} ${this.name}`;
    const button = Object.assign(document.createElement("button"), { ariaLabel: label, title: label });
    button.dataset.sign = change < 0 ? "−" : "+";
    // An edit may rebuild the line, which takes the focus from the button.
    const keepFocus = (): void =>
      [...view.dom.querySelectorAll<HTMLElement>(".adjust button")]
        .find((other) => other.ariaLabel === label)
        ?.focus({ preventScroll: true });
    // Otherwise a press would put the cursor into the text, and bring up a phone's keyboard.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => {
      adjust(view, this.find(view.state), this.name, change);
      keepFocus();
    });
    button.addEventListener("keydown", (event) => {
      const isUndoOrRedo = (event.ctrlKey || event.metaKey) && /^[yz]$/i.test(event.key);
      if (!isUndoOrRedo || !runScopeHandlers(view, event, "editor")) return;
      event.preventDefault();
      keepFocus();
    });
    return button;
  }
}

export function buttons(constants: Constant[], find: Finder): Range<Decoration>[] {
  return constants.map(([name, , , end]) =>
    Decoration.widget({ widget: new Buttons(name, find), side: 1 }).range(end),
  );
}
