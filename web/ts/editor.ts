// CodeMirror behind a small interface. Every position here counts UTF-16 units.
// It lives in a shadow root, where its styles are constructed sheets that a strict policy allows.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { diagnosticCount, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, StateEffect, StateField, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, type DecorationSet } from "@codemirror/view";

import { adjust, buttons, type Constant } from "./editor-constants.ts";
import { theme } from "./editor-theme.ts";
import { wrapping } from "./editor-wrapping.ts";

/** A longer document is edited without highlighting. */
const LONGEST_HIGHLIGHTED = 100_000;

type Token = [from: number, to: number, className: string];

/** Gives the tokens of a text, the keywords of its format and its constants, as JSON, which is faster here. */
type Lexer = (text: string) => string;

type Problem = Diagnostic & { fix?: [title: string, edits: [from: number, to: number, insert: string][]] };

interface Lexed {
  tokens: Token[];
  keywords: string[];
  constants: Constant[];
  decorations: DecorationSet;
}

const relex = StateEffect.define();
const setLit = StateEffect.define<DecorationSet>();
const setFaults = StateEffect.define<DecorationSet>();

const marksSetBy = (effect: typeof setLit): StateField<DecorationSet> =>
  StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, change) => change.effects.find((it) => it.is(effect))?.value ?? marks.map(change.changes),
    provide: (field) => EditorView.decorations.from(field),
  });
const lit = marksSetBy(setLit);
const faults = marksSetBy(setFaults);

function marks(tokens: Token[], length: number): DecorationSet {
  const inside = tokens.filter(([from, to]) => from < to && to <= length);
  return Decoration.set(
    inside.map(([from, to, name]) => Decoration.mark({ class: name }).range(from, to)),
    true,
  );
}

/** Highlighting, completion and the buttons of constants, and a way to find the constants. */
function language(lexer: Lexer): [Extension, (state: EditorState) => Constant[]] {
  const findConstants = (state: EditorState): Constant[] => state.field(lexed).constants;
  const lex = (text: Text): Lexed => {
    const source = text.length > LONGEST_HIGHLIGHTED ? "" : text.toString();
    const [tokens, keywords, constants] = JSON.parse(lexer(source)) as [Token[], string[], Constant[]];
    const decorations = marks(tokens, text.length).update({ add: buttons(constants, findConstants) });
    return { tokens, keywords, constants, decorations };
  };
  const lexed: StateField<Lexed> = StateField.define<Lexed>({
    create: (state) => lex(state.doc),
    update: (old, change) =>
      change.docChanged || change.effects.some((it) => it.is(relex)) ? lex(change.newDoc) : old,
    provide: (field) => EditorView.decorations.from(field, (value) => value.decorations),
  });
  const complete = (context: CompletionContext): CompletionResult | null => {
    const word = context.matchBefore(/[\p{L}\p{N}_']*/u);
    const { tokens, keywords } = context.state.field(lexed);
    const inComment = tokens.some(
      ([from, to, name]) => name === "comment" && from < context.pos && context.pos <= to,
    );
    if (word === null || inComment || (word.text.length < 2 && !context.explicit)) return null;
    const kinds = new Map(keywords.map((keyword) => [keyword, "keyword"]));
    for (const [from, to, name] of tokens) {
      const kind = /^(participant|label|name)/.exec(name)?.[0];
      if (kind !== undefined && from !== word.from) kinds.set(context.state.sliceDoc(from, to), kind);
    }
    // A finished word offers nothing, so that Enter starts a new line.
    if (kinds.has(word.text) && !context.explicit) return null;
    const fitting = [...kinds].filter(([label]) => label.startsWith(word.text));
    return { from: word.from, options: fitting.map(([label, detail]) => ({ label, detail })) };
  };
  return [[lexed, autocompletion({ override: [complete], icons: false })], findConstants];
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly findConstants: (state: EditorState) => Constant[];
  private isSetting = false;

  /** `onEdit` is told whether the whole text was replaced; `onPoint` gets -1 for no position. */
  constructor(
    host: HTMLElement,
    text: string,
    lexer: Lexer,
    onEdit: (text: string, replaced: boolean) => void,
    onPoint: (position: number) => void,
  ) {
    const root = host.attachShadow({ mode: "open" });
    const [highlighting, findConstants] = language(lexer);
    this.findConstants = findConstants;
    this.extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      highlighting,
      lit,
      faults,
      theme,
      wrapping,
      EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Document", tabindex: "0" }),
      EditorView.updateListener.of((update) => {
        if (!update.docChanged || this.isSetting) return;
        let removed = 0;
        update.changes.iterChangedRanges((from, to) => (removed += to - from));
        onEdit(update.state.doc.toString(), removed === update.startState.doc.length);
      }),
      EditorView.domEventHandlers({
        mousemove: (event, view) => {
          const isOnText = event.target instanceof HTMLElement && event.target.closest("span") !== null;
          onPoint(isOnText ? (view.posAtCoords(event) ?? -1) : -1);
        },
        mouseleave: () => onPoint(-1),
        // Typing over a selection natively makes Chromium write a style attribute, which the policy forbids.
        beforeinput: (event, view) => {
          const { inputType, data, isComposing } = event;
          if (inputType !== "insertText" || data === null || isComposing || view.state.selection.main.empty)
            return false;
          view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
          return true;
        },
      }),
    ];
    this.view = new EditorView({
      state: EditorState.create({ doc: text, extensions: this.extensions }),
      parent: root,
      root,
    });
    // A keyboard or a new problem takes room from the editor, and must not hide the cursor.
    new ResizeObserver(() => {
      const { view } = this;
      if (view.hasFocus && document.documentElement.hasAttribute("data-keyboard"))
        view.dispatch({ effects: EditorView.scrollIntoView(view.state.selection.main.head) });
    }).observe(host);
  }

  /** Starts on another text, with nothing to undo. */
  reset(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
  }

  /** Replaces the text as one step that can be undone, and shows the place `at`. */
  setText(text: string, at: number): void {
    this.isSetting = true;
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: at },
      effects: [EditorView.scrollIntoView(at, { y: "start" }), setLit.of(Decoration.none)],
      annotations: isolateHistory.of("full"),
    });
    this.isSetting = false;
  }

  /** Adds `change` to the constant called `name`. The edit is reported once the caller has returned. */
  adjust(name: string, change: number): void {
    queueMicrotask(() => adjust(this.view, this.findConstants(this.view.state), name, change));
  }

  setDiagnostics(all: Problem[]): void {
    const { doc } = this.view.state;
    const withAction = ({ fix, ...diagnostic }: Problem): Diagnostic => {
      if (fix === undefined) return diagnostic;
      const changes = fix[1].map(([from, to, insert]) => ({ from, to, insert }));
      // The edits fit only the text for which they were found.
      const apply = (view: EditorView): void => {
        if (view.state.doc.eq(doc)) view.dispatch({ changes, annotations: isolateHistory.of("full") });
      };
      return { ...diagnostic, actions: [{ name: fix[0], apply }] };
    };
    const diagnostics = all.filter((it) => it.to <= doc.length).map(withAction);
    if (diagnostics.length === 0 && diagnosticCount(this.view.state) === 0) return;
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  light(tokens: Token[]): void {
    const wanted = marks(tokens, this.view.state.doc.length);
    if (wanted.size > 0 || this.view.state.field(lit).size > 0)
      this.view.dispatch({ effects: setLit.of(wanted) });
  }

  mark(tokens: Token[]): void {
    const wanted = marks(tokens, this.view.state.doc.length);
    if (wanted.size > 0 || this.view.state.field(faults).size > 0)
      this.view.dispatch({ effects: setFaults.of(wanted) });
  }

  /** Highlights again, after the format or the participants' colours have changed. */
  refresh(): void {
    this.view.dispatch({ effects: relex.of(null) });
  }

  select(from: number, to: number): void {
    if (to > this.view.state.doc.length) return;
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }
}
