//! A link to what is on the screen, one that presents it, and a snippet that embeds it.

use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

use super::{bars, use_shared};
use crate::browser::address;
use crate::messages::{ExportMsg, Pane};
use crate::panes;

/// The longest link that needs no warning. Chat and mail programs tend to cut a longer
/// one.
pub const SAFE_LENGTH: usize = 4_000;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub fragment: String,
    /// The fragment to present. It names the whole sheet or the lesson, if there is one.
    pub lecture: String,
    /// The panes that a presentation leaves out.
    pub hidden: Vec<Pane>,
}

#[component]
pub fn ShareSheet(Props { fragment, lecture, hidden }: &Props) -> Html {
    let shared = use_shared();
    let field = |name: &'static str,
                 about: &str,
                 action: &str,
                 text: String,
                 choices: Html| {
        let onfocus = |event: FocusEvent| {
            event.target_unchecked_into::<HtmlTextAreaElement>().select()
        };
        html! {
            <section>
                <h3>{ name }</h3>
                <p>{ about }</p>
                <textarea readonly=true rows="3" aria-label={name} value={text.clone()} {onfocus} />
                <div class="actions">
                    <button class="primary" onclick={shared.on(move || ExportMsg::Copy(text.clone()))}>{ action }</button>
                    { choices }
                </div>
            </section>
        }
    };
    let source = format!("{}?embed{fragment}", address::base().replace('&', "&amp;"));
    let snippet = format!(
        r#"<iframe src="{source}" title="Rendez" width="100%" height="560" loading="lazy"></iframe>"#
    );
    let presentation = address::of(Some(&panes::list(hidden)), lecture);
    html! {
        <div class="share">
            { field("Link", "It holds the text, the network and the step that you are on. Nothing is uploaded.", "Copy link", address::base() + fragment, Html::default()) }
            if fragment.len() > SAFE_LENGTH {
                <p class="warning">{ "This link is long, and some programs may cut it. A file from Export is safer." }</p>
            }
            { field("Embed", "A compact stepper for a course page.", "Copy snippet", snippet, Html::default()) }
            { field("Presentation", "It opens in Present, with the panes that you choose here.", "Copy for slides", presentation, bars::pane_choice(&shared, hidden)) }
        </div>
    }
}
