//! The words that PlantUML's lines start with.

use std::sync::LazyLock;

use super::passage::heading;
use crate::syntax::sequence::text::Text;

/// The keywords that the editor offers, and that a misspelt word is compared with.
pub static KEYWORDS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [&PARTICIPANTS[..], OTHER_KEYWORDS].concat());

const OTHER_KEYWORDS: &[&str] = &[
    "as",
    "alt",
    "else",
    "opt",
    "loop",
    "par",
    "critical",
    "break",
    "group",
    "end",
    "note",
    "over",
    "return",
    "activate",
    "deactivate",
    "destroy",
    "create",
    "autonumber",
    "title",
];

/// The keywords that declare a participant.
pub const PARTICIPANTS: [&str; 8] = [
    "participant",
    "actor",
    "boundary",
    "control",
    "entity",
    "database",
    "collections",
    "queue",
];

/// The commands that only change the picture.
pub const DECORATIONS: [&str; 20] = [
    "create",
    "destroy",
    "autonumber",
    "box",
    "endbox",
    "hide",
    "show",
    "footbox",
    "hidefootbox",
    "showfootbox",
    "newpage",
    "ignore",
    "ignorenewpage",
    "autonewpage",
    "skin",
    "skinparamlocked",
    "scale",
    "url",
    "rotate",
    "minwidth",
];

/// The words that start a statement of another kind of diagram.
pub const OTHER_KINDS: [&str; 36] = [
    "class",
    "interface",
    "enum",
    "abstract",
    "annotation",
    "struct",
    "namespace",
    "together",
    "object",
    "map",
    "json",
    "usecase",
    "component",
    "package",
    "node",
    "rectangle",
    "cloud",
    "artifact",
    "agent",
    "card",
    "file",
    "folder",
    "frame",
    "hexagon",
    "person",
    "stack",
    "storage",
    "archimate",
    "state",
    "start",
    "robust",
    "concise",
    "binary",
    "clock",
    "salt",
    "nwdiag",
];

/// The preprocessor's commands that decide which lines there are.
pub const CONTROLS: [&str; 10] = [
    "if",
    "ifdef",
    "ifndef",
    "while",
    "foreach",
    "procedure",
    "function",
    "unquoted",
    "final",
    "definelong",
];

/// The preprocessor's commands that leave the messages as they are.
pub const SETTINGS: [&str; 8] =
    ["theme", "pragma", "option", "assume", "log", "assert", "startsub", "endsub"];

/// Whether a participant with this name should be written in quotes. A word that starts a
/// heading must be, since PlantUML would take the whole line for the heading.
pub fn is_reserved(name: &str) -> bool {
    heading(Text::whole(name)).is_some()
        || KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
}
