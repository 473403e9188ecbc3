// The editor's styles. The colours are the page's own variables, which reach into the shadow root.

import { EditorView } from "@codemirror/view";

const participants = Array.from({ length: 8 }, (_, at): [string, Record<string, string>] => [
  `.r${String(at)}`,
  { color: `var(--r${String(at)})` },
]);

export const theme = EditorView.theme({
  "&": { height: "100%", color: "var(--ink)", fontSize: "var(--code-size)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.55", fontVariantLigatures: "none" },
  ".cm-content": { padding: "10px 0", caretColor: "var(--ink)" },
  ".cm-gutters": { background: "transparent", border: "none", color: "var(--muted)", fontSize: "0.85em" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "26px", lineHeight: "1.82" },
  "&.cm-focused .cm-matchingBracket": {
    background: "var(--accent-soft)",
    outline: "1px solid var(--accent)",
  },
  ".cm-tooltip": {
    background: "var(--surface)",
    border: "1px solid var(--line-strong)",
    borderRadius: "6px",
    maxWidth: "min(28em, 90vw)",
    overflow: "hidden",
  },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent)", color: "var(--on-accent)" },
  ".cm-diagnostic": { fontFamily: "var(--sans)" },
  ".cm-lintRange": { paddingBottom: "0", textDecoration: "underline wavy", textUnderlineOffset: "3px" },
  // CodeMirror draws squiggles with data URLs, which the page's policy does not allow.
  ".cm-lintRange-error": { backgroundImage: "none", textDecorationColor: "var(--bad)" },
  ".cm-lintRange-warning": { backgroundImage: "none", textDecorationColor: "var(--caution)" },
  ".cm-lintRange-info": { backgroundImage: "none", textDecoration: "underline dotted var(--muted)" },
  ".comment": { color: "var(--muted)", fontStyle: "italic", visibility: "var(--comments, inherit)" },
  ".keyword": { fontWeight: "700" },
  ".participant": { fontWeight: "600" },
  // An arrow stays on one line. With "nowrap", Firefox and WebKit would type a no-break space after it.
  ".operator": { color: "var(--muted)", whiteSpace: "pre" },
  ".literal": { fontStyle: "italic" },
  ".fault": { background: "var(--bad-soft)", boxShadow: "0 2px var(--bad)" },
  ".cm-diagnosticAction": { background: "var(--accent)", color: "var(--on-accent)" },
  ".lit": { background: "var(--lit)", borderRadius: "2px" },
  ".adjust": { display: "inline-flex", gap: "3px", marginLeft: "0.7em", textIndent: "0" },
  ".adjust button": {
    minWidth: "max(24px, 1.7em)",
    minHeight: "24px",
    margin: "1px 0",
    padding: "0",
    border: "1px solid var(--line-strong)",
    borderRadius: "5px",
    background: "var(--surface)",
    color: "var(--ink)",
    font: "inherit",
    lineHeight: "1.3",
    cursor: "pointer",
  },
  ".adjust button::before": { content: "attr(data-sign)" },
  ".adjust button:hover": { borderColor: "var(--accent)", background: "var(--accent-soft)" },
  ".adjust button:focus-visible": { outline: "2px solid var(--accent)" },
  ...Object.fromEntries(participants),
});
