//! The user's drafts, and the warning that work is not being kept.

use std::rc::Rc;

use rendez::playground::{TokenClass, highlight, sections, shorten};
use rendez::{Format, Link};
use yew::prelude::*;

use super::{Shared, use_shared};
use crate::browser::storage::Refusal;
use crate::catalog::Entry;
use crate::messages::{Dialog, Msg, Opening, ScreenMsg, StorageMsg};
use crate::status::Draft;

const OPENING_WORDS: usize = 40;
const OPENING_CHARACTERS: usize = 240;
/// A draft's name is looked for in this many bytes at its start.
const NAMED_WITHIN: usize = 4_000;
const NAME_CHARACTERS: usize = 48;
/// The keywords that are followed by the name of an item.
const DECLARING: [&str; 6] =
    ["protocol", "system", "process", "type", "claim", "digraph"];

#[derive(Properties, PartialEq)]
pub struct Props {
    pub drafts: Rc<Vec<Draft>>,
}

/// How a text starts, without its comments.
fn opening(source: &str) -> String {
    let words: Vec<&str> = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(str::split_whitespace)
        .take(OPENING_WORDS)
        .collect();
    if words.is_empty() {
        return "(comments only)".to_owned();
    }
    words.join(" ").chars().take(OPENING_CHARACTERS).collect()
}

/// What a draft is called: its title, or else its items and its participants.
pub fn name(link: &Link) -> String {
    let end = (0..=NAMED_WITHIN).rfind(|end| link.source.is_char_boundary(*end));
    let start = &link.source[..end.unwrap_or(0)];
    let tokens = highlight(start, link.format.unwrap_or_else(|| Format::detect(start)));
    let (mut items, mut roles, mut is_declared) = (Vec::new(), Vec::new(), false);
    for (span, class) in tokens {
        let word = &start[span.start..span.end];
        match class {
            TokenClass::Comment | TokenClass::Keyword | TokenClass::Operator => {}
            _ if is_declared => items.push(word),
            TokenClass::Role if !roles.contains(&word) => roles.push(word),
            _ => {}
        }
        is_declared = class == TokenClass::Keyword && DECLARING.contains(&word);
    }
    let name =
        match (sections(start)[0].value("title"), items.join(", "), roles.join(", ")) {
            ("", items, roles) if items.is_empty() && roles.is_empty() => {
                "Untitled".to_owned()
            }
            ("", items, roles) if items.is_empty() || roles.is_empty() => items + &roles,
            ("", items, roles) => format!("{items}: {roles}"),
            (title, ..) => title.to_owned(),
        };
    shorten(&name, NAME_CHARACTERS)
}

/// The day and the minute of an edit, in the user's time zone.
fn date(edited: Option<f64>) -> String {
    let date = edited.map(|time| js_sys::Date::new(&time.into()));
    let style = js_sys::JSON::parse(r#"{ "dateStyle": "medium", "timeStyle": "short" }"#);
    match (date.filter(|date| date.get_time().is_finite()), style) {
        (Some(date), Ok(style)) => date.to_locale_string("en-GB", &style).into(),
        _ => "No date".to_owned(),
    }
}

/// The size of a text that is large enough to matter when storage is full.
fn size(source: &str) -> String {
    match source.len() {
        ..1_000 => String::new(),
        bytes => format!(", {} kB", (bytes + 500) / 1_000),
    }
}

/// The list of drafts. A deleted draft keeps its place, so that Undo is where Delete was.
#[component]
pub fn Drafts(Props { drafts }: &Props) -> Html {
    let shared = use_shared();
    let card = |Draft { link, edited, is_deleted }: &Draft| {
        let (to_open, to_toggle) = (link.clone(), link.clone());
        let open = shared.on(move || Msg::Open(Opening::Draft((*to_open).clone())));
        let toggle = shared.on(move || StorageMsg::ToggleDraft(to_toggle.clone()));
        let (name, opening) = (name(link), opening(&link.source));
        html! {
            <div class={classes!("kept", is_deleted.then_some("deleted"))} role="group" aria-label={format!("{name}: {opening}")}>
                <button class="draft" onclick={open}><strong>{ name }</strong><code>{ opening }</code></button>
                <p>
                    <span aria-live="polite">{ if *is_deleted { "Deleted".to_owned() } else { date(*edited) + &size(&link.source) } }</span>
                    <button class="quiet" onclick={toggle}>{ if *is_deleted { "Undo" } else { "Delete" } }</button>
                </p>
            </div>
        }
    };
    html! { { for drafts.iter().map(card) } }
}

/// The dialog that lists only the drafts, so that some can be deleted to make room.
pub fn sheet(drafts: &Rc<Vec<Draft>>) -> Html {
    html! {
        <div class="drafts">
            <p>{ if drafts.is_empty() {
                "There are no drafts to delete. Use Share or Export to keep your work."
            } else {
                "Your work is saved as soon as there is room. Deleting can be undone until you close or reload this tab."
            } }</p>
            <div><Drafts drafts={drafts.clone()} /></div>
        </div>
    }
}

pub fn warning(shared: &Shared, refusal: Refusal, lesson: Option<Entry>) -> Html {
    let work = match lesson.map(Entry::sheet) {
        Some(Some(_)) => "your homework",
        Some(None) => "your work on the tour",
        None => "your draft",
    };
    let cause = match refusal {
        Refusal::Blocked => "blocked",
        Refusal::Full => "full",
    };
    let opens = |dialog: Dialog| shared.on(move || ScreenMsg::Dialog(Some(dialog)));
    html! {
        <div class="unsaved">
            <p role="alert">{ format!("This browser is not keeping {work}: its storage is {cause}.") }</p>
            if refusal == Refusal::Full {
                <button onclick={opens(Dialog::Drafts)}>{ "Delete drafts…" }</button>
            }
            <button onclick={opens(Dialog::Export)}>{ "Save a file…" }</button>
        </div>
    }
}

#[test]
fn a_draft_is_named_by_its_title_or_by_what_it_holds() {
    let long = format!("// {}\nprotocol Late = end;", "é".repeat(NAMED_WITHIN));
    for (source, expected) in [
        ("protocol Sale = ann -> bob : hi . bob -> ann : ho;", "Sale: ann, bob"),
        ("// protocol No\nann -> bob : hi", "ann, bob"),
        ("type A = !int; type B = ?int;", "A, B"),
        ("global protocol Tea(role a, role b) { hi() from a to b; }", "Tea: a, b"),
        ("//! title: Week 3\nprotocol G = end;", "Week 3"),
        (&long, "Untitled"),
    ] {
        assert_eq!(name(&Link::new(source)), expected);
    }
}
