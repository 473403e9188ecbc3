//! The panes that a presentation can show, and how an address names them.

use crate::messages::Pane;

/// Each pane with its name. An address has the name in lower case, so it never changes.
pub const PANES: [(Pane, &str); 5] = [
    (Pane::Source, "Source"),
    (Pane::Verdict, "Verdict"),
    (Pane::Global, "Protocol"),
    (Pane::Participants, "Participants"),
    (Pane::Chart, "Chart"),
];

/// What an address says if no pane is shown. An empty list would ask for the usual ones.
const NONE: &str = "none";

/// The panes that are not hidden, as a list for an address.
pub fn list(hidden: &[Pane]) -> String {
    let shown = PANES.iter().filter(|(pane, _)| !hidden.contains(pane));
    let names: Vec<String> = shown.map(|(_, name)| name.to_lowercase()).collect();
    if names.is_empty() { NONE.to_owned() } else { names.join(",") }
}

/// The panes that a list leaves out, unless it makes no choice. Unknown names are ignored.
pub fn left_out(list: &str) -> Option<Vec<Pane>> {
    let list = list.to_lowercase().replace("%2c", ",");
    let is_listed =
        |name: &str| list.split(',').any(|other| other.eq_ignore_ascii_case(name));
    let hidden = PANES.iter().filter(|(_, name)| !is_listed(name));
    let hidden: Vec<Pane> = hidden.map(|(pane, _)| *pane).collect();
    (hidden.len() < PANES.len() || is_listed(NONE)).then_some(hidden)
}

#[test]
fn every_choice_of_panes_is_read_back() {
    for choice in 0..1 << PANES.len() {
        let chosen = PANES.iter().enumerate().filter(|(at, _)| choice >> at & 1 == 1);
        let hidden: Vec<Pane> = chosen.map(|(_, (pane, _))| *pane).collect();
        assert!(left_out(&list(&hidden)) == Some(hidden));
    }
    assert!(left_out("").is_none() && left_out("1").is_none());
    assert!(left_out("Source%2Cslides%2Cchart") == left_out("chart,source"));
}
