//! What the rules of reduction and typing say. `ts/tips.ts` shows that beside a name.

use rendez_view::RuleUse;
use yew::prelude::*;

use super::prose;

pub fn meaning(rule: &str) -> Option<&'static str> {
    Some(match rule {
        "PR-exc" => {
            "Exchange: a send meets a receive of the same label in the same session, and both threads go on."
        }
        "R-send" => {
            "Send: a thread works out its values, leaves the message in its queue, and goes on without waiting."
        }
        "R-recv" => {
            "Receive: a thread takes a message that it offers from the front of its queue, and goes on with its values."
        }
        "R-open" => {
            "Opening: when a thread offers each participant of a service, they get a new session in one step. A replicated accept stays, and a copy of it goes on."
        }
        "T-acc" => {
            "Accept: the thread goes on with one more endpoint, which has the service's type, or that of the participant that it names."
        }
        "T-req" => {
            "Request: the thread goes on with one more endpoint, which has the dual of the service's type, or the type of the participant that it names."
        }
        "T-rep" => {
            "Replicated accept: each copy has the endpoint of its own session, and no other."
        }
        "PR-Q" => {
            "Call: a call gives way to the body of its definition, with the arguments filled in."
        }
        "PR-ctx" => {
            "Context: a step may happen inside a larger program. So a session that a thread has come to is opened, and steps go on inside it."
        }
        "PR-⊑" => {
            "Tidying up: a program may be rearranged between steps. A session that no thread mentions any more is dropped."
        }
        "R-if" => {
            "Condition: a thread works out its condition, and goes on with one branch. No type moves."
        }
        "TR-Σ" => {
            "Type step: when a message is exchanged, the types of its sender and receiver each move on by that message. Over queues each moves at its own step."
        }
        "PT-def" => {
            "Definition: the body is checked once, with the types that its parameters declare."
        }
        "PT-Q" => {
            "Call: the arguments must have the types that the definition's parameters ask for."
        }
        "PT-0" => "Finished thread: 0 does nothing, so it may hold no endpoint.",
        "PT-end" => {
            "End of an endpoint: it may be dropped once its type has nothing left to send or receive."
        }
        "PT-∥" => {
            "Parallel threads: each endpoint goes to just one of them, and each thread is checked alone."
        }
        "PT-Σ" => {
            "Choice: a thread must offer just the sends and receives that its endpoint's type has now (with subtyping, fewer sends or more receives). Each branch goes on at the type's next state."
        }
        "PT-ν" => {
            "New session: it gives one endpoint for each participant, at the start of that participant's type."
        }
        "T-if" => {
            "Condition: it must be a bool, and each of the two branches is checked with all the endpoints."
        }
        _ => return None,
    })
}

/// The rule's name, with its meaning as a tip, and what it did.
pub fn sentence(RuleUse { rule, effect }: &RuleUse) -> Html {
    html! { <><span tabindex="0" data-tip={meaning(rule)}>{ rule }</span>{ ": " }{ prose(effect) }</> }
}
