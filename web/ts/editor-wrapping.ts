// Wraps the editor's long lines as code is wrapped by hand: at spaces, and with a hanging indent.

import { StateEffect, StateField, countColumn, type Extension, type Range } from "@codemirror/state";
import { Decoration, EditorView, ViewPlugin, type DecorationSet, type ViewUpdate } from "@codemirror/view";

/** How many columns further than its start a line goes on, and how many the indent must leave. */
const HANG = 2;
const FEWEST = 14;
/** A longer word was not written by hand, and is left to the browser. */
const LONGEST_WORD = 500;
/** A string is one token, whatever it holds. One that is longer than any line is taken for words. */
const STRING = /"(?:[^"\\]|\\.){0,200}"/.source;
const WORD = new RegExp(`(?:${STRING}|\\S)+`, "g");
const STRING_OR_SIGN = new RegExp(`${STRING}|[(,.:@!?](?=.)`, "g");
/** The room at the left and right of a line, in pixels. */
const [LEFT, RIGHT] = [4, 6];

const setColumns = StateEffect.define<number>();
/** How many characters fit on a line. */
const columns = StateField.define<number>({
  create: () => 0,
  update: (old, change) => change.effects.find((effect) => effect.is(setColumns))?.value ?? old,
});

const measuring = EditorView.updateListener.of(({ view, geometryChanged }) => {
  if (!geometryChanged) return;
  const width = view.scrollDOM.clientWidth - view.contentDOM.offsetLeft - LEFT - RIGHT;
  const fitting = Math.floor(width / view.defaultCharacterWidth);
  if (fitting !== view.state.field(columns)) view.dispatch({ effects: setColumns.of(fitting) });
});

const unbroken = Decoration.mark({ class: "unbroken" });
const breakable = Decoration.mark({ class: "breakable" });

function hanging(indent: number): Decoration {
  const style = `padding-left: calc(${indent}ch + ${LEFT}px); text-indent: -${indent}ch`;
  return Decoration.line({ attributes: { style } });
}

function decorations({ state, viewport }: EditorView): DecorationSet {
  const [found, room] = [[] as Range<Decoration>[], state.field(columns)];
  for (let at = viewport.from; at <= viewport.to; at = state.doc.lineAt(at).to + 1) {
    const { from, text } = state.doc.lineAt(at);
    const start = countColumn(text, state.tabSize, text.search(/\S|$/));
    const wanted = Math.min(start + HANG, Math.max(room - FEWEST, HANG));
    // Tab stops are counted from the indent, so they stay in place only if it is a whole number of them.
    const indent = text.includes("\t") ? state.tabSize * Math.ceil(wanted / state.tabSize) : wanted;
    found.push(hanging(indent).range(from));
    if (room <= 0 || countColumn(text, state.tabSize) < room) continue;
    // A browser would break `s[p][q]?m` after a bracket. It may only if the word fits on no line, and then it
    // needs more such places, or it would cut a name in two.
    for (const { 0: word, index } of text.slice(0, viewport.to - from).matchAll(WORD)) {
      const place = from + index;
      if (word.length < room - indent) {
        if (word.length > 1 && /\W/.test(word)) found.push(unbroken.range(place, place + word.length));
      } else if (word.length <= LONGEST_WORD) {
        for (const { 0: token, index: offset } of word.matchAll(STRING_OR_SIGN)) {
          const mark = token.startsWith('"') ? unbroken : breakable;
          if (token.length < room - indent)
            found.push(mark.range(place + offset, place + offset + token.length));
        }
      }
    }
  }
  return Decoration.set(found, true);
}

const decorating = ViewPlugin.define(
  (view) => ({
    decorations: decorations(view),
    update({ docChanged, viewportChanged, startState, state }: ViewUpdate) {
      if (docChanged || viewportChanged || startState.field(columns) !== state.field(columns))
        this.decorations = decorations(view);
    },
  }),
  {
    // As outer decorations, the words hold the tokens' own marks and are not split by them.
    provide: (plugin) =>
      EditorView.outerDecorations.of((view) => view.plugin(plugin)?.decorations ?? Decoration.none),
  },
);

export const wrapping: Extension = [
  EditorView.lineWrapping,
  columns,
  measuring,
  decorating,
  EditorView.theme({
    ".cm-line": { padding: `0 ${RIGHT}px 0 ${LEFT}px` },
    // With "nowrap", Firefox and WebKit would type a no-break space after it.
    ".unbroken": { whiteSpace: "pre" },
    ".breakable::after": { content: '"\u200b"' },
  }),
];
