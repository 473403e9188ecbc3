//! Prose in which each term of the theory has its meaning where it first shows.
//! `ts/tips.ts` shows that beside the term.

use yew::prelude::*;

use super::{Shared, prose};
use crate::glossary::{self, TERMS, Term};

/// Sets the sentences that are read together, such as those of one lesson.
pub struct Explainer<'a> {
    /// The participants, whose names are no terms even if one is called `mailbox`.
    roles: &'a [String],
    explained: Vec<&'static Term>,
    is_in_button: bool,
}

impl<'a> Explainer<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        Explainer {
            roles: &shared.outline.roles,
            explained: Vec::new(),
            is_in_button: false,
        }
    }

    /// An explainer for the text of buttons, inside which nothing may take the focus.
    pub fn in_buttons() -> Self {
        Explainer {
            roles: &[],
            explained: Vec::new(),
            is_in_button: true,
        }
    }

    pub fn prose(&mut self, text: &str) -> Html {
        let (mut parts, mut copied) = (Vec::new(), 0);
        for (place, term) in glossary::find(text) {
            let word = &text[place.clone()];
            if self.explained.contains(&term)
                || self.roles.iter().any(|role| role == word)
            {
                continue;
            }
            self.explained.push(term);
            let tabindex = (!self.is_in_button).then_some("0");
            parts.push(prose(&text[copied..place.start]));
            parts.push(html! { <dfn {tabindex} data-tip={term.tip()}>{ word }</dfn> });
            copied = place.end;
        }
        parts.into_iter().chain([prose(&text[copied..])]).collect()
    }
}

/// The tip for a control with this name, if the name has a term in it.
pub fn tip(name: &str) -> Option<String> {
    glossary::find(name).first().map(|(_, term)| term.tip())
}

/// The whole glossary, folded.
pub fn list() -> Html {
    html! {
        <details class="glossary">
            <summary>{ "Terms of the theory" }</summary>
            <dl>{ for TERMS.iter().map(|term| html! { <div><dt>{ term.forms[0] }</dt><dd>{ term.meaning }</dd></div> }) }</dl>
        </details>
    }
}
