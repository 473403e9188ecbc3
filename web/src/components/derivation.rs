//! A typing derivation as a foldable outline: each conclusion, and below it its premises.

use std::collections::BTreeSet;

use rendez_view::Judgement;
use yew::prelude::*;

use super::icons;

const DEEPEST_INDENT: usize = 10;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub lines: Vec<Judgement>,
}

#[component]
pub fn Derivation(Props { lines }: &Props) -> Html {
    let folded = use_state(BTreeSet::<usize>::new);
    let after = |at: &usize| {
        Some(at + 1 + if folded.contains(at) { lines.get(*at)?.proof } else { 0 })
    };
    let visible =
        std::iter::successors(Some(0), after).map_while(|at| Some((at, lines.get(at)?)));
    let row = |(at, line): (usize, &Judgement)| {
        let (is_open, folded) = (!folded.contains(&at), folded.clone());
        let toggle = move |_| folded.set(&*folded ^ &BTreeSet::from([at]));
        let rule = html! { <>{ &line.rule }{ line.failed.then_some(" fails") }</> };
        html! {
            <li class={line.failed.then_some("failed")}>
                { for (0..line.indent.min(DEEPEST_INDENT)).map(|_| html! { <span class="indent" /> }) }
                if line.proof > 0 {
                    <button class="rule" aria-expanded={is_open.to_string()} onclick={toggle}>
                        { icons::icon(if is_open { icons::DOWN } else { icons::FORWARD }) }{ rule }
                    </button>
                } else {
                    <span class="rule">{ rule }</span>
                }
                <span class="code">
                    <span class="rest">{ if line.context.is_empty() { "∅" } else { &line.context } }</span>
                    <strong>{ " ⊢ " }</strong>{ &line.process }
                </span>
            </li>
        }
    };
    html! {
        <section class="card derivation">
            <h2>{ "Derivation" }<span class="note">{ "each conclusion, then its premises; p₂ is state 2 of p's automaton" }</span></h2>
            <ol>{ for visible.map(row) }</ol>
        </section>
    }
}
