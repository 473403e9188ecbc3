//! The pieces of the page. They draw from plain data and send messages; none holds the
//! document's state.

mod advice;
mod automaton;
pub mod bars;
mod blame;
pub mod border;
mod chart;
pub mod charts;
mod class_map;
mod close_ups;
mod code;
mod constants;
mod derivation;
mod diagram;
pub mod dialog;
pub mod drafts;
pub mod export;
pub mod gallery;
pub mod guide;
pub mod homework;
mod icons;
pub mod lesson;
mod local_types;
mod merge_bar;
mod merging;
mod moves;
mod needs;
pub mod networks;
mod overtaking;
pub mod pictures;
pub mod problems;
mod properties;
mod protocol;
mod queues;
pub mod repair;
mod rules;
mod saving;
pub mod share;
pub mod stepper;
mod terms;
mod threads;
mod typeset;
pub mod verdict;
mod welcome;
pub mod why;

use std::rc::Rc;

use rendez_view::Outline;
use web_sys::HtmlElement;
use yew::prelude::*;

use crate::colours::colour;
use crate::jobs::DrawnFrame;
use crate::messages::{Msg, Pointer, ScreenMsg, Sender, is_pointed_at};

/// What every component may need.
#[derive(Clone)]
pub struct Shared {
    pub send: Sender,
    pub outline: Rc<Outline>,
    pub pointer: Option<Pointer>,
}

impl PartialEq for Shared {
    fn eq(&self, other: &Shared) -> bool {
        Rc::ptr_eq(&self.outline, &other.outline) && self.pointer == other.pointer
    }
}

#[derive(Properties)]
pub struct FrameProps {
    pub drawn: Rc<DrawnFrame>,
}

impl PartialEq for FrameProps {
    fn eq(&self, other: &FrameProps) -> bool {
        Rc::ptr_eq(&self.drawn, &other.drawn)
    }
}

#[hook]
fn use_shared() -> Shared {
    use_context().expect("the page provides it")
}

impl Shared {
    /// A handler that sends a message, whatever the event.
    fn on<E, M: Into<Msg>>(&self, message: impl Fn() -> M + 'static) -> Callback<E> {
        self.send.callback(move |_| message())
    }

    fn colour(&self, role: &str) -> &'static str {
        colour(&self.outline.roles, role)
    }

    fn role(&self, role: &str) -> Html {
        html! { <span class={classes!("role", self.colour(role))}>{ role }</span> }
    }

    /// The handlers for the pointer's entering and leaving an element. A finger cannot
    /// hover, so what it taps stays lit.
    fn pointing(
        &self,
        pointer: Pointer,
    ) -> (Callback<PointerEvent>, Callback<PointerEvent>) {
        let send = self.send.clone();
        let leave = move |event: PointerEvent| {
            if event.pointer_type() != "touch" {
                send.emit(ScreenMsg::Point(None));
            }
        };
        (self.on(move || ScreenMsg::Point(Some(pointer.clone()))), leave.into())
    }

    fn lit(&self, key: &str) -> Option<&'static str> {
        matches!(&self.pointer, Some(Pointer::Message(other)) if is_pointed_at(other, key))
            .then_some("lit")
    }
}

/// A sentence whose parts between backticks are set as code.
fn prose(text: &str) -> Html {
    text.split('`')
        .enumerate()
        .map(|(at, part)| {
            if at % 2 == 0 {
                html! { { part } }
            } else {
                code::quoted(part)
            }
        })
        .collect()
}

/// Sets variables for the styles. The page's policy forbids doing that with an attribute.
///
/// A frame may be painted before effects run. So an element that is there already gets
/// its values at once, and the styles hide a new one until it has them.
#[hook]
fn use_properties<const N: usize>(node: &NodeRef, properties: [(&'static str, f64); N]) {
    let set = |(node, properties): &(NodeRef, [(&str, f64); N])| {
        if let Some(element) = node.cast::<HtmlElement>() {
            for (name, value) in properties {
                _ = element.style().set_property(name, &value.to_string());
            }
        }
    };
    use_memo((node.clone(), properties), set);
    use_effect_with((node.clone(), properties), set);
}

/// Gives the node of an empty row, which `watch` keeps filled with cues to what is out of
/// view in `scroller`.
#[hook]
fn use_cues(scroller: &NodeRef, watch: fn(&HtmlElement, &HtmlElement)) -> NodeRef {
    let row = use_node_ref();
    use_effect_with((scroller.clone(), row.clone()), move |(scroller, row)| {
        if let Some((scroller, row)) = scroller.cast().zip(row.cast()) {
            watch(&scroller, &row);
        }
    });
    row
}

/// A number as an SVG attribute.
fn px(value: f64) -> String {
    format!("{value:.1}")
}
