//! The tab of local types.

use rendez::playground::typeset::{Kind, Notation};
use rendez_view::{Frame, TypeCard};
use yew::prelude::*;

use super::automaton::folded;
use super::merge_bar::merge_bar;
use super::typeset::{local_type, notation_bar};
use super::{Shared, prose};

/// Each sign that a student may not know, with its meaning in textbook notation.
const SIGNS: [(&str, &str); 4] = [
    ("⊕", "`⊕` sends one of these."),
    ("&", "`&` receives one of these."),
    ("+", "`+` is neither `⊕` nor `&`: it mixes sending, receiving or stopping."),
    ("μ", "`μX` starts a loop."),
];

pub fn local_types(shared: &Shared, frame: &Frame) -> Html {
    // Types that stand above their automata need no legend.
    if !frame.locals.is_empty() && !frame.local_types.is_empty() {
        return html! { <div class="pair">{ type_cards(shared, frame) }</div> };
    }
    if frame.local_types.is_empty() {
        return html! { if frame.can_merge { { merge_bar(shared, None) } } };
    }
    let is_used = |sign: &str| {
        let lines = frame.local_types.iter().flat_map(|card| &card.written.lines);
        let mut pieces = lines.flat_map(|line| &line.pieces);
        pieces.any(|piece| {
            matches!(piece.kind, Kind::Operator | Kind::Keyword) && piece.text == sign
        })
    };
    let signs = SIGNS
        .iter()
        .filter(|(sign, _)| frame.notation == Notation::Textbook && is_used(sign));
    let legend: Vec<&str> = signs.map(|(_, meaning)| *meaning).collect();
    let legend = if legend.is_empty() {
        "Boxed messages come next, and the last step is underlined.".to_owned()
    } else {
        legend.join(" ")
    };
    html! {
        <>
            if frame.can_merge { { merge_bar(shared, None) } }
            { notation_bar(shared, frame.notation, prose(&legend)) }
            { type_cards(shared, frame) }
        </>
    }
}

pub fn type_cards(shared: &Shared, frame: &Frame) -> Html {
    frame.local_types.iter().map(|local| card(shared, local)).collect()
}

fn card(
    shared: &Shared,
    TypeCard { title, role, written, is_stuck, is_folded }: &TypeCard,
) -> Html {
    html! {
        <section class={classes!("card", "local-type", is_stuck.then_some("in-trouble"))}>
            <h2>
                <span class={classes!("role", shared.colour(role))}>{ title }</span>
                if *is_stuck {
                    <span class="note trouble">{ "stuck" }</span>
                } else if written.is_over {
                    <span class="note">{ "done" }</span>
                }
                if *is_folded { <span class="note">{ folded(None) }</span> }
            </h2>
            { local_type(shared, written) }
            if written.is_cut {
                <p class="rest">{ "The other equations are not shown." }</p>
            }
        </section>
    }
}
