//! Lines of types and processes, coloured, and the choice of their notation.

use rendez::playground::typeset::{Kind, Line, Mark, Notation, Piece};
use rendez_view::WrittenType;
use yew::prelude::*;

use super::Shared;
use crate::messages::{DocumentMsg, Msg, Pointer, StepCommand};

/// Sets lines of code. `run` sets each stretch of neighbouring pieces that have the same
/// mark, or that have none.
pub fn lines(lines: &[Line], run: impl Fn(&[Piece]) -> Html) -> Html {
    // The margin stands apart, so that a line that is too long wraps within its own indent.
    let line = |(at, line): (usize, &Line)| {
        html! {
            <span class="line">
                <span class="margin">{ str::repeat(" ", line.indent) }</span>
                <span class="hanging">
                    { for line.pieces.chunk_by(|a, b| a.mark == b.mark).map(&run) }
                    if at + 1 < lines.len() { { "\n" } }
                </span>
            </span>
        }
    };
    html! { <pre class="typeset">{ for lines.iter().enumerate().map(line) }</pre> }
}

pub fn piece(shared: &Shared, Piece { kind, text, .. }: &Piece) -> Html {
    let class = match kind {
        // A browser finds no place to break `q!label(int)`, and would cut a name in two.
        Kind::Label => return html! { <><wbr />{ text }<wbr /></> },
        Kind::Punctuation | Kind::Name | Kind::Words => {
            return html! { { text } };
        }
        Kind::Role => return shared.role(text),
        Kind::Variable => return variable(text, None),
        Kind::Operator if text == "⊕" => "oplus",
        Kind::Operator => "operator",
        Kind::Keyword => "keyword",
        Kind::Sort | Kind::Literal => "sort",
    };
    html! { <span {class}>{ text }</span> }
}

/// A letter, with the number after it lowered.
pub fn variable(name: &str, title: Option<String>) -> Html {
    let (letter, number) = name.split_at(1);
    html! { <var {title}>{ letter }if !number.is_empty() { <sub>{ number }</sub> }</var> }
}

/// A local type, in which an enabled message is a button that takes it.
pub fn local_type(shared: &Shared, written: &WrittenType) -> Html {
    lines(&written.lines, |pieces| {
        let text: Html = pieces.iter().map(|written| piece(shared, written)).collect();
        let (place, at) = match pieces[0].mark {
            Some(Mark::Branch(place, at)) => (place, at),
            Some(Mark::Place(place)) if written.current == Some(place) => {
                return html! { <mark aria-current="step">{ text }</mark> };
            }
            _ => return text,
        };
        let (branch, is_next) =
            (&written.branches[place][at], written.current == Some(place));
        let (onpointerenter, onpointerleave) =
            shared.pointing(Pointer::Message(branch.key.clone()));
        let is_last = written.last == pieces[0].mark;
        let class =
            classes!("action", is_last.then_some("last"), shared.lit(&branch.key));
        let current = is_next.then_some("step");
        match branch.enabled {
            Some(moves) => {
                let onclick = shared.on(move || Msg::Step(StepCommand::Take(moves)));
                html! { <button {class} aria-current={current} {onpointerenter} {onpointerleave} {onclick}>{ text }</button> }
            }
            None => {
                html! { <span {class} aria-current={current} {onpointerenter} {onpointerleave}>{ text }</span> }
            }
        }
    })
}

/// The choice of notation, and beside it what there is to say about the signs.
pub fn notation_bar(shared: &Shared, current: Notation, legend: Html) -> Html {
    let choices = [
        (Notation::Rendez, "! ? rec", "As in a document"),
        (Notation::Textbook, "⊕ & μ", "As in a textbook"),
    ];
    html! {
        <div class="notation">
            <div class="switch" role="group" aria-label="Notation">
                { for choices.into_iter().map(|(notation, name, title)| html! {
                    <button {title} aria-pressed={(notation == current).to_string()} onclick={shared.on(move || DocumentMsg::SetNotation(notation))}>{ name }</button>
                }) }
            </div>
            <p>{ legend }</p>
        </div>
    }
}
