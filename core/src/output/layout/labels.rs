//! Chooses a layer for the label of each edge. An edge that passes several layers can have
//! its label in any of them, and the choice decides how large the picture is.

use super::style::Pair;

pub struct Label {
    pub size: Pair,
    /// The layers that it may go in, of which there is at least one. Where several are
    /// equally good, it takes the first.
    pub choices: Vec<usize>,
}

/// Returns the layer of each label. `layers` has the size of what each layer holds already.
/// They follow one another, each with a `gap` after it, and the labels in one layer stand
/// side by side.
///
/// The labels that have no choice are placed first, and larger ones before smaller. Each
/// goes where it makes the picture's area grow least.
pub fn choose_layers(labels: &[Label], mut layers: Vec<Pair>, gap: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..labels.len()).collect();
    let area = |at: usize| labels[at].size.along * labels[at].size.across;
    order.sort_by(|a, b| area(*b).total_cmp(&area(*a)));
    order.sort_by_cached_key(|at| labels[*at].choices.len() > 1);
    let mut chosen = vec![0; labels.len()];
    for at in order {
        let Label { size, ref choices } = labels[at];
        let picture = layers.iter().fold(Pair::default(), |picture, layer| Pair {
            along: picture.along + (layer.along + gap),
            across: picture.across.max(layer.across),
        });
        let area_with = |layer: &usize| {
            let Pair { along, across } = layers[*layer];
            let growth = (size.along - along).max(0.0);
            (picture.along + growth) * picture.across.max(across + size.across)
        };
        let best = choices.iter().min_by(|a, b| area_with(a).total_cmp(&area_with(b)));
        chosen[at] = *best.expect("a label has a layer to go in");
        let layer = &mut layers[chosen[at]];
        layer.along = layer.along.max(size.along);
        layer.across += size.across;
    }
    chosen
}
