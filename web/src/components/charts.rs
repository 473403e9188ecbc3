//! The chart pane: the whole protocol, or the run so far.

use std::rc::Rc;

use yew::prelude::*;

use super::Shared;
use super::chart::ChartView;
use super::protocol::ProtocolView;
use crate::jobs::{DrawnFrame, FaultPlace};
use crate::messages::{ChartTab, DocumentMsg};

/// The pane with its two tabs. A process, or a system that implements nothing, has only
/// its run and so no tabs. `fault` is where a failed goal has its fault, if the run is at it.
pub fn pane(
    shared: &Shared,
    drawn: &Rc<DrawnFrame>,
    current: ChartTab,
    fault: Option<FaultPlace>,
) -> Html {
    let has_protocol = drawn.frame.protocol.is_some();
    let tab = |(tab, name): (ChartTab, &str)| {
        html! { <button aria-pressed={(tab == current).to_string()} onclick={shared.on(move || DocumentMsg::SetChart(tab))}>{ name }</button> }
    };
    html! {
        <div class={classes!("charts", has_protocol.then_some("tabbed"))}>
            <div class="views" role="group" aria-label="Chart" hidden={!has_protocol}>
                { for [(ChartTab::Protocol, "Protocol"), (ChartTab::Run, "Run")].map(tab) }
            </div>
            if has_protocol && current == ChartTab::Protocol {
                <ProtocolView drawn={drawn.clone()} />
            } else {
                <ChartView drawn={drawn.clone()} {fault} />
            }
        </div>
    }
}
