//! The bridge to the CodeMirror editor. The core counts bytes and CodeMirror counts
//! UTF-16 units, and this is the only place where they are converted.

use std::cell::RefCell;
use std::rc::Rc;

use rendez::playground::{TokenClass, constants, highlight, keywords};
use rendez::{Blame, Diagnostic, Format, Severity, Span};
use rendez_view::Outline;
use serde::Serialize;
use wasm_bindgen::prelude::{Closure, JsValue, wasm_bindgen};
use yew::Callback;

use crate::colours::colour;
use crate::messages::is_pointed_at;

#[wasm_bindgen(js_namespace = rendez)]
extern "C" {
    #[wasm_bindgen(js_name = Editor)]
    type CodeMirror;
    #[wasm_bindgen(constructor, js_class = "Editor")]
    fn new(
        host: &web_sys::HtmlElement,
        text: &str,
        lexer: JsValue,
        on_edit: JsValue,
        on_point: JsValue,
    ) -> CodeMirror;
    #[wasm_bindgen(method, js_name = setText)]
    fn set_text(this: &CodeMirror, text: &str, at: usize);
    #[wasm_bindgen(method, js_name = setDiagnostics)]
    fn set_diagnostics(this: &CodeMirror, diagnostics: JsValue);
    #[wasm_bindgen(method)]
    fn light(this: &CodeMirror, tokens: JsValue);
    #[wasm_bindgen(method)]
    fn mark(this: &CodeMirror, tokens: JsValue);
    #[wasm_bindgen(method)]
    fn reset(this: &CodeMirror, text: &str);
    #[wasm_bindgen(method)]
    fn adjust(this: &CodeMirror, name: &str, change: i32);
    #[wasm_bindgen(method)]
    fn refresh(this: &CodeMirror);
    #[wasm_bindgen(method)]
    fn select(this: &CodeMirror, from: usize, to: usize);
}

pub struct Editor {
    view: CodeMirror,
    /// The format that was chosen, if any, and the participants in the order of their
    /// colours.
    style: Rc<RefCell<(Option<Format>, Vec<String>)>>,
    /// Where each message is written, in UTF-16 units.
    mentions: Rc<RefCell<Vec<(usize, usize, String)>>>,
}

/// Converts byte offsets in a text to UTF-16 offsets. It holds, for each character
/// outside ASCII, the byte offset of its end and how many more bytes than units there are
/// up to there.
struct Offsets(Vec<(usize, usize)>);

impl Offsets {
    fn of(text: &str) -> Offsets {
        let wide = text.char_indices().filter(|(_, character)| !character.is_ascii());
        let running = wide.scan(0, |surplus, (at, character)| {
            *surplus += character.len_utf8() - character.len_utf16();
            Some((at + character.len_utf8(), *surplus))
        });
        Offsets(running.collect())
    }

    fn units(&self, bytes: usize) -> usize {
        bytes
            - self.0[..self.0.partition_point(|(end, _)| *end <= bytes)]
                .last()
                .map_or(0, |(_, surplus)| *surplus)
    }

    fn range(&self, span: Span) -> (usize, usize) {
        (self.units(span.start), self.units(span.end))
    }
}

fn to_js(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).expect("it holds only strings and offsets")
}

impl Editor {
    /// `on_edit` is told whether the whole text was replaced, and `on_point` which
    /// message is pointed at.
    pub fn mount(
        host: &web_sys::HtmlElement,
        text: &str,
        on_edit: Callback<(String, bool)>,
        on_point: Callback<Option<String>>,
    ) -> Editor {
        let style: Rc<RefCell<(Option<Format>, Vec<String>)>> = Rc::default();
        let mentions: Rc<RefCell<Vec<(usize, usize, String)>>> = Rc::default();
        let (shared_style, shared_mentions) = (style.clone(), mentions.clone());
        let lexer = Closure::<dyn Fn(String) -> String>::new(move |text: String| {
            let (format, roles) = &*shared_style.borrow();
            tokens(&text, format.unwrap_or_else(|| Format::detect(&text)), roles)
        });
        let on_edit = Closure::<dyn Fn(String, bool)>::new(move |text, replaced| {
            on_edit.emit((text, replaced))
        });
        let on_point = Closure::<dyn Fn(i32)>::new(move |position: i32| {
            let holds = |(from, to, _): &&(usize, usize, String)| {
                usize::try_from(position).is_ok_and(|at| (*from..=*to).contains(&at))
            };
            // The messages of a family are all written in the same place.
            let mentions = shared_mentions.borrow();
            let keys = mentions.iter().find(holds).map(|(from, to, _)| {
                let same =
                    mentions.iter().filter(|other| (other.0, other.1) == (*from, *to));
                Vec::from_iter(same.map(|(.., key)| &**key)).join("\n")
            });
            drop(mentions);
            on_point.emit(keys);
        });
        let view = CodeMirror::new(
            host,
            text,
            lexer.into_js_value(),
            on_edit.into_js_value(),
            on_point.into_js_value(),
        );
        Editor { view, style, mentions }
    }

    /// Starts on another text, with nothing to undo.
    pub fn reset(&self, text: &str) {
        self.view.reset(text);
    }

    /// Replaces the text, and shows the place `at`.
    pub fn set_text(&self, text: &str, at: usize) {
        self.view.set_text(text, Offsets::of(text).units(at));
    }

    /// Adds `change` to the `const` called `name`, as an edit by the user.
    pub fn adjust(&self, name: &str, change: i32) {
        self.view.adjust(name, change);
    }

    /// Takes in what was found out about `text`, which must be the text in the editor.
    pub fn describe(&self, text: &str, format: Option<Format>, outline: &Outline) {
        let offsets = Offsets::of(text);
        let mentions = outline.mentions.iter().map(|(span, key)| {
            (offsets.units(span.start), offsets.units(span.end), key.clone())
        });
        self.mentions.replace(mentions.collect());
        // The text of a sequence diagram has the IDs of its participants.
        let written = |role: &String| {
            let alias = outline.aliases.iter().find(|(_, name)| name == role);
            alias.map_or(role, |(id, _)| id).clone()
        };
        let style = (format, outline.roles.iter().map(written).collect());
        if self.style.replace(style.clone()) != style {
            self.view.refresh();
        }
    }

    pub fn set_diagnostics(
        &self,
        text: &str,
        diagnostics: &[Diagnostic],
        blame: Option<&Blame>,
    ) {
        type Change = (usize, usize, String);
        #[derive(Serialize)]
        struct Squiggle {
            from: usize,
            to: usize,
            severity: &'static str,
            message: String,
            /// The title and the edits of the fix, if there is one.
            fix: Option<(String, Vec<Change>)>,
        }
        let offsets = Offsets::of(text);
        let squiggle = |span: Span, severity: &'static str, message: String| {
            let (from, to) = offsets.range(span);
            Squiggle {
                from,
                to,
                severity,
                message: message.replace('`', ""),
                fix: None,
            }
        };
        let squiggles = diagnostics.iter().flat_map(|diagnostic| {
            let severity = match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                _ => "info",
            };
            let message = [Some(&diagnostic.label.message), diagnostic.hint.as_ref()]
                .into_iter()
                .flatten()
                .cloned();
            let related = diagnostic.related.iter().map(|related| {
                squiggle(
                    related.span,
                    "info",
                    format!("{}\n{}", diagnostic.label.message, related.message),
                )
            });
            let fix = diagnostic.fix.as_ref().map(|fix| {
                let edits = fix.edits.iter().map(|edit| {
                    (
                        offsets.units(edit.span.start),
                        offsets.units(edit.span.end),
                        edit.text.clone(),
                    )
                });
                (fix.title.replace('`', ""), edits.collect())
            });
            let message = message.collect::<Vec<String>>().join("\n");
            related.chain([Squiggle {
                fix,
                ..squiggle(diagnostic.label.span, severity, message)
            }])
        });
        let blamed = blame.into_iter().flat_map(|blame| {
            blame
                .places
                .iter()
                .map(|place| squiggle(*place, "error", blame.text.clone()))
        });
        self.view
            .set_diagnostics(to_js(&squiggles.chain(blamed).collect::<Vec<Squiggle>>()));
    }

    /// Lights every place where the message with this key is written.
    pub fn light(&self, key: Option<&str>) {
        let mut lit: Vec<_> = self
            .mentions
            .borrow()
            .iter()
            .filter(|(_, _, other)| key.is_some_and(|key| is_pointed_at(key, other)))
            .map(|(from, to, _)| (*from, *to, "lit"))
            .collect();
        lit.sort_unstable();
        lit.dedup();
        self.view.light(to_js(&lit));
    }

    /// Marks these places as at fault, in place of any others.
    pub fn mark(&self, text: &str, spans: &[Span]) {
        let offsets = Offsets::of(if spans.is_empty() { "" } else { text });
        let marks = spans
            .iter()
            .map(|span| offsets.range(*span))
            .map(|(from, to)| (from, to, "fault"));
        let mut marks = Vec::from_iter(marks);
        marks.sort_unstable();
        marks.dedup();
        self.view.mark(to_js(&marks));
    }

    pub fn select(&self, text: &str, span: Span) {
        let (from, to) = Offsets::of(text).range(span);
        self.view.select(from, to);
    }
}

/// The text's tokens and constants and the format's keywords, as JSON. Other values go to JavaScript
/// through `serde-wasm-bindgen`, but these are made on the page's thread at every
/// keystroke, and JSON measured twice as fast: 1.7 ms against 3.4 ms for 5,000 tokens.
fn tokens(text: &str, format: Format, roles: &[String]) -> String {
    let offsets = Offsets::of(text);
    let tokens = highlight(text, format).into_iter().map(|(span, class)| {
        let name = match class {
            TokenClass::Comment => "comment".to_owned(),
            TokenClass::Keyword => "keyword".to_owned(),
            TokenClass::Role => {
                format!("participant {}", colour(roles, &text[span.start..span.end]))
            }
            TokenClass::Label => "label".to_owned(),
            TokenClass::Name => "name".to_owned(),
            TokenClass::Literal => "literal".to_owned(),
            TokenClass::Operator => "operator".to_owned(),
        };
        (offsets.units(span.start), offsets.units(span.end), name)
    });
    let has_constants = format == Format::Rdv && text.contains("const");
    let constants =
        constants(if has_constants { text } else { "" })
            .into_iter()
            .map(|constant| {
                let (from, to) = offsets.range(constant.expression);
                (constant.name, from, to, offsets.units(constant.end))
            });
    serde_json::to_string(&(
        Vec::from_iter(tokens),
        keywords(format),
        Vec::from_iter(constants),
    ))
    .expect("it holds only strings and offsets")
}

#[cfg(test)]
mod tests {
    use super::Offsets;

    #[test]
    fn offsets_count_utf16_units() {
        let text = "μX . 😀 p → q";
        for (at, _) in text.char_indices().chain([(text.len(), ' ')]) {
            assert_eq!(Offsets::of(text).units(at), text[..at].encode_utf16().count());
        }
    }
}
