//! Shows whether a system is safe, live and terminating. A property that fails is a
//! button, which plays a run that refutes it.

use rendez::ItemReport;
use yew::prelude::*;

use super::{Shared, icons};
use crate::messages::StepCommand;
use crate::properties::Property;

pub fn properties(shared: &Shared, report: &ItemReport) -> Html {
    let property = |property: Property| {
        let (name, meaning) = (property.name(), property.meaning());
        match property.holds(report) {
            Some(true) => {
                html! { <span class="good" tabindex="0" data-tip={meaning}>{ icons::icon(icons::CHECK) }{ name }</span> }
            }
            Some(false) => html! {
                <button class="bad" data-tip={format!("It would be {name} if this held: {meaning} Press to play a run against it.")} onclick={shared.on(move || StepCommand::Refute(property))}>
                    { icons::icon(icons::PLAY) }{ format!("not {name}") }
                </button>
            },
            None => {
                html! { <span class="waiting" tabindex="0" data-tip={format!("Not settled within the budget: {meaning}")}>{ format!("{name}?") }</span> }
            }
        }
    };
    html! {
        if report.properties.is_some() {
            <div class="properties" role="group" aria-label="Properties">{ for Property::ALL.map(property) }</div>
        }
    }
}
