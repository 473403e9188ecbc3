//! Projection by merging. It shows the steps of each merge, and a ladder of four
//! conditions with the ones that the protocol meets.

use rendez::playground::{MergeStep, TokenClass, Working, highlight};
use rendez::{Diagnostic, Format, Network, Span, Verdict};
use rendez_view::{Frame, MergeWorking};
use yew::prelude::*;

use super::local_types::type_cards;
use super::merge_bar::merge_bar;
use super::{Shared, icons, prose};
use crate::jobs::Answer;
use crate::messages::{DocumentMsg, ScreenMsg};
use crate::networks::NETWORKS;
use crate::status::{Marks, NetworkMark};

/// The rungs of the ladder: that the protocol projects by each merge, and that it is
/// realizable on each of two networks. Each rung implies the next.
const RUNGS: [&str; 4] = ["Plain merge", "Full merge", "FIFO", "Rendezvous"];

pub fn merging(
    shared: &Shared,
    frame: &Frame,
    working: &MergeWorking,
    marks: Marks,
) -> Html {
    let realizable = |network: Network| match NETWORKS
        .iter()
        .zip(marks)
        .find(|(wording, _)| wording.network == network)?
        .1
    {
        NetworkMark::Found(Answer { verdict: Verdict::Realizable, .. }) => Some(true),
        NetworkMark::Found(Answer { verdict: Verdict::Unrealizable, .. }) => Some(false),
        _ => None,
    };
    let [plain, full] = working.ladder;
    let answers =
        [plain, full, realizable(Network::Fifo), realizable(Network::Rendezvous)];
    let works = working.faults().is_empty();
    let shows_ours = !works && answers[3] == Some(true);
    html! {
        <>
            { merge_bar(shared, Some(working.merge)) }
            { ladder(answers) }
            if !works { { for conclusion(answers).map(|text| html! { <p class="moral">{ text }</p> }) } }
            { match &working.participants {
                Ok(all) => all.iter().map(|working| participant(shared, &frame.item, working)).collect(),
                Err(obstacle) => html! { <section class="card working wide">{ fault(shared, obstacle) }</section> },
            } }
            if shows_ours {
                <h2 class="ours">{ "Rendez's projection, which realizes it" }</h2>
                { type_cards(shared, frame) }
            }
        </>
    }
}

/// What there is to say when the chosen merge gives no projection.
fn conclusion(answers: [Option<bool>; 4]) -> Option<String> {
    let start = match answers[1] {
        Some(true) => {
            return Some(
                "The plain merge fails, but the full one works, so the protocol is realizable.".to_owned(),
            );
        }
        Some(false) => "Merging fails",
        None => "Merging gives no answer",
    };
    let end = match (answers[2], answers[3]?) {
        (Some(true), _) => "and yet the protocol is realizable, even over FIFO channels",
        (_, true) => "and yet the protocol is realizable under rendezvous",
        (_, false) => {
            "and no other projection could work: the protocol is not realizable"
        }
    };
    Some(format!("{start}, {end}."))
}

fn ladder(answers: [Option<bool>; 4]) -> Html {
    let first = answers.iter().position(|answer| *answer == Some(true));
    let rung = |(at, (name, answer)): (usize, (&str, Option<bool>))| {
        let (tone, icon, word) = match answer {
            Some(true) => ("good", icons::CHECK, "yes"),
            Some(false) => ("bad", icons::CROSS, "no"),
            None if at < 2 => ("waiting", icons::MINUS, "no answer"),
            None => ("waiting", icons::QUESTION, "not known"),
        };
        html! {
            <li class={tone} aria-current={(first == Some(at)).then_some("true")}>
                <span class="rung" title={word}>{ icons::icon(icon) }{ name }<span class="unseen">{ format!(": {word}") }</span></span>
            </li>
        }
    };
    html! {
        <ol class="ladder" aria-label="Ladder, on which each step implies the next">
            { for RUNGS.into_iter().zip(answers).enumerate().map(rung) }
        </ol>
    }
}

fn participant(shared: &Shared, protocol: &str, working: &Working) -> Html {
    let Working { role, steps, omitted, result } = working;
    let class = classes!(
        "card",
        "working",
        (!steps.is_empty()).then_some("wide"),
        result.is_err().then_some("in-trouble")
    );
    html! {
        <section {class} aria-label={format!("Projection onto {role}")}>
            <h2>
                { shared.role(role) }
                if result.is_err() {
                    <span class="note trouble">{ "no projection" }</span>
                } else if steps.is_empty() {
                    <span class="note">{ "nothing to merge" }</span>
                }
            </h2>
            if *omitted > 0 {
                <button class="quiet" onclick={shared.on(|| DocumentMsg::ShowMore)}>{ format!("Show earlier merges ({omitted} not shown)") }</button>
            }
            { for steps.iter().map(|merge| step(shared, role, merge)) }
            { match result {
                Ok(local) => html! { <p class="code result">{ format!("{protocol} ↾ ") }{ shared.role(role) }{ " = " }{ written(shared, local) }</p> },
                Err(failure) => fault(shared, failure),
            } }
        </section>
    }
}

fn step(shared: &Shared, role: &str, step: &MergeStep) -> Html {
    let MergeStep { span, ends: [from, to], branches, merged } = step;
    let branch = |(at, (label, local)): (usize, &(String, String))| {
        let clashes = merged.as_ref().is_err_and(|pair| pair.contains(&at));
        html! {
            <tr class={clashes.then_some("clash")}>
                <th scope="row">{ "after " }<code>{ label }</code></th>
                <td class="code">{ written(shared, local) }</td>
            </tr>
        }
    };
    html! {
        <table class="merge">
            <caption>{ shared.role(role) }{ " is not in the choice " }{ place(shared, *span, &format!("{from} → {to}")) }</caption>
            { for branches.iter().enumerate().map(branch) }
            <tr class="merged">
                <th scope="row">{ "merged" }</th>
                if let Ok(local) = merged {
                    <td class="code">{ written(shared, local) }</td>
                } else {
                    <td class="trouble">{ "undefined" }</td>
                }
            </tr>
        </table>
    }
}

fn fault(shared: &Shared, Diagnostic { label, hint, .. }: &Diagnostic) -> Html {
    html! {
        <p class="fault">
            { place(shared, label.span, &format!("{}:{}", label.line, label.column)) }
            { prose(&label.message) }{ " " }{ for hint.as_deref().map(prose) }
        </p>
    }
}

fn place(shared: &Shared, span: Span, text: &str) -> Html {
    html! { <button class="place" title="Show it in the source" onclick={shared.on(move || ScreenMsg::Reveal(span))}>{ text }</button> }
}

/// A local type, with its participants in their colours.
fn written(shared: &Shared, local: &str) -> Html {
    let (mut parts, mut copied) = (Vec::new(), 0);
    for (span, class) in highlight(local, Format::Rdv) {
        if class == TokenClass::Role {
            parts.push(html! { { &local[copied..span.start] } });
            parts.push(shared.role(&local[span.start..span.end]));
            copied = span.end;
        }
    }
    html! { <>{ for parts }{ &local[copied..] }</> }
}
