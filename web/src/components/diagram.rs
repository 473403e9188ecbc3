//! The card around a picture: its title, and zooming, panning, enlarging and saving.

use web_sys::HtmlElement;
use yew::prelude::*;

use super::{Shared, icons, px, use_properties, use_shared};
use crate::app::Msg;
use crate::browser;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub title: AttrValue,
    /// A few words beside the title.
    pub note: Option<Html>,
    /// The picture's content in words.
    pub description: AttrValue,
    pub class: Classes,
    pub width: f64,
    pub height: f64,
    pub children: Html,
}

#[derive(Clone, Copy, PartialEq)]
enum Zoom {
    /// As large as fits, within the sizes that are easy to read.
    Readable,
    Whole,
    Scale(f64),
}

#[component]
pub fn Diagram(props: &Props) -> Html {
    let (shared, card, viewport) = (use_shared(), use_node_ref(), use_node_ref());
    let (zoom, is_enlarged) = (use_state(|| Zoom::Readable), use_state(|| false));

    let scale = if let Zoom::Scale(scale) = *zoom { scale } else { 1.0 };
    use_properties(&card, [("--w", props.width), ("--h", props.height), ("--zoom", scale)]);
    use_effect_with((viewport.clone(), props.description.clone(), *is_enlarged), |(viewport, ..)| {
        viewport.cast::<HtmlElement>().inspect(browser::keep_in_view);
    });

    let zoom_by = |factor: f64| {
        let (zoom, viewport, width) = (zoom.clone(), viewport.clone(), props.width);
        Callback::from(move |_| {
            let shown = viewport
                .cast::<HtmlElement>()
                .and_then(|it| it.first_element_child())
                .map_or(0, |it| it.client_width());
            zoom.set(Zoom::Scale((factor * f64::from(shown) / width).clamp(0.1, 8.0)));
        })
    };
    let set = |wanted: Zoom, enlarged: bool| {
        let (zoom, is_enlarged) = (zoom.clone(), is_enlarged.clone());
        Callback::from(move |()| {
            zoom.set(wanted);
            is_enlarged.set(enlarged);
        })
    };
    let (shrink, enlarged) = (set(Zoom::Readable, false), *is_enlarged);
    let onkeydown = move |event: KeyboardEvent| {
        if enlarged && event.key() == "Escape" {
            event.prevent_default();
            shrink.emit(());
        }
    };
    let title = &props.title;
    let state = match *zoom {
        Zoom::Readable => None,
        Zoom::Whole => Some("whole"),
        Zoom::Scale(_) => Some("zoomed"),
    };
    let (toggle_icon, toggle_label) =
        if enlarged { (icons::CROSS, "Shrink") } else { (icons::ENLARGE, "Enlarge") };
    html! {
        <figure class={classes!("diagram", props.class.clone(), state, enlarged.then_some("enlarged"))} ref={card} {onkeydown}>
            <figcaption>
                <span class="title">{ title }</span>
                <span class="note">{ props.note.clone() }</span>
                <span class="tools">
                    <span class="more">
                        if enlarged { { save_buttons(&shared, title) } }
                        { icons::button(icons::MINUS, format!("Zoom out of {title}"), zoom_by(0.8)) }
                        { icons::button(icons::PLUS, format!("Zoom in on {title}"), zoom_by(1.25)) }
                        { icons::button(icons::FIT, format!("Fit {title}"), set(Zoom::Whole, enlarged).reform(drop)) }
                    </span>
                    { icons::button(toggle_icon, format!("{toggle_label} {title}"), set(Zoom::Readable, !enlarged).reform(drop)) }
                </span>
            </figcaption>
            <div class="opening">
                <div class="viewport" ref={viewport} tabindex="0" role="group" aria-label={title}>
                    <svg
                        viewBox={format!("0 0 {} {}", props.width, props.height)}
                        width={px(props.width)}
                        height={px(props.height)}
                        role="img"
                        aria-label={&props.description}
                        data-title={title}
                    >
                        { props.children.clone() }
                    </svg>
                </div>
            </div>
        </figure>
    }
}

pub fn save_buttons(shared: &Shared, title: &str) -> Html {
    let button = |extension: &'static str| {
        let (title, name) = (title.to_owned(), extension.to_uppercase());
        let label = format!("Save {title} as {name}");
        html! { <button aria-label={label} onclick={shared.on(move || Msg::SavePicture(title.clone(), extension))}>{ name }</button> }
    };
    ["svg", "png"].into_iter().map(button).collect()
}
