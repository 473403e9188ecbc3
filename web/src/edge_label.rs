//! The text of an edge's label, and its size. The worker reserves room by it, and the page
//! draws by it.

use rendez_view::{Edge, Graph};

use crate::text_metrics::{LINE, shorten, width};

/// If a global label is longer than this, two lines look better than one.
const LONGEST_LINE: usize = 14;
/// The room on each side of the text.
pub const PADDING: f64 = 3.0;
/// The room for the word "or" before an alternative in a frame.
pub const OR: f64 = 22.0;

/// Some text, and the participant that it names, if any.
pub type Piece = (String, Option<String>);

/// One of the messages that an edge offers.
pub struct Entry {
    /// The index among the edge's labels. It is `None` for the entry that says how many
    /// are left out.
    pub label: Option<usize>,
    pub lines: Vec<Vec<Piece>>,
}

impl Entry {
    pub fn height(&self) -> f64 {
        LINE * self.lines.len() as f64
    }
}

pub fn has_long_label(graph: &Graph) -> bool {
    let mut labels = graph.edges.iter().flat_map(|edge| &edge.labels);
    labels.any(|label| label.step.to_string().chars().count() > LONGEST_LINE)
}

/// The entries of an edge's label. `owner` is the participant whose automaton has the
/// edge, and is `None` for a global automaton.
pub fn entries(owner: Option<&str>, edge: &Edge, is_stacked: bool) -> Vec<Entry> {
    let role = |name: &str| (shorten(name), Some(name.to_owned()));
    let plain = |text: String| (text, None);
    let (mut entries, mut pair) = (Vec::new(), None);
    for (at, label) in edge.labels.iter().enumerate() {
        let (from, to) = (&label.step.from, &label.step.to);
        let message = shorten(&label.step.message());
        let arrow = vec![role(from), plain("→".to_owned()), role(to)];
        let is_same_pair = pair.replace((from, to)) == Some((from, to));
        let lines = match owner {
            _ if label.binary.is_some() => {
                vec![Vec::from_iter(label.binary.as_deref().map(shorten).map(plain))]
            }
            Some(_) if label.step.is_pick() => {
                vec![vec![plain(format!("picks {message}"))]]
            }
            None if label.step.is_pick() => {
                let picks = |rest: &str| vec![role(from), plain(format!(" picks{rest}"))];
                match is_stacked {
                    true => vec![picks(""), vec![plain(message)]],
                    false => vec![picks(&format!(" {message}"))],
                }
            }
            Some(owner) if owner == from => {
                vec![vec![role(to), plain(format!("!{message}"))]]
            }
            Some(_) => vec![vec![role(from), plain(format!("?{message}"))]],
            None if !is_stacked => {
                vec![[arrow, vec![plain(format!(": {message}"))]].concat()]
            }
            None if is_same_pair => vec![vec![plain(message)]],
            None => vec![arrow, vec![plain(message)]],
        };
        entries.push(Entry { label: Some(at), lines });
    }
    entries.extend((edge.omitted > 0).then(|| Entry {
        label: None,
        lines: vec![vec![plain(format!("{} more", edge.omitted))]],
    }));
    entries
}

/// The width and height of the entries, one below the other.
pub fn size(entries: &[Entry]) -> (f64, f64) {
    let lines = entries.iter().flat_map(|entry| &entry.lines);
    let widths = lines.map(|line| line.iter().map(|(text, _)| width(text)).sum());
    (widths.fold(0.0, f64::max) + 2.0 * PADDING, entries.iter().map(Entry::height).sum())
}
