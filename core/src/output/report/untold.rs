//! Words who does not know which variable.

use super::explanation::Wording;
use crate::analysis::explain::{Act, Untold};
use crate::base::prose::{code, list};

impl Wording<'_> {
    /// As in "r must send `n(x)`, but never learns `x`. To r, the runs with `x = 0` and
    /// `x = 1` look alike."
    pub fn untold(self, found: &Untold) -> String {
        let name = self.alphabet.name(found.role);
        let [actual, other] = [0, 1].map(|side| {
            let variables = found.variables.iter();
            let equations = variables
                .map(|variable| format!("{} = {}", variable.name, variable.values[side]));
            code(Vec::from_iter(equations).join(", "))
        });
        let duty = match (found.act, &found.requirement) {
            (Act::Take(letter), Some(text)) => {
                let verb = if self.alphabet.is_pick(letter) { "pick" } else { "send" };
                format!("{name} must {verb} {}", code(text))
            }
            (Act::Take(letter), None) => {
                format!(
                    "Here {actual}, so {name} must not {}",
                    self.deeds(found.role, &[letter])
                )
            }
            (Act::Stop, _) => format!("Here {actual}, so {name} must not stop"),
        };
        let learns =
            if found.alike.is_for_good { "never learns" } else { "has not learnt" };
        format!(
            "{duty}, but it {learns} {}. To {name}, the runs with {actual} and {other} look alike.",
            variables(found)
        )
    }

    /// The same in the few words of a blame.
    pub(super) fn blame_untold(self, found: &Untold) -> String {
        let what = match found.act {
            Act::Take(letter) => self.deeds(found.role, &[letter]),
            Act::Stop => "stop too soon".to_owned(),
        };
        let name = self.alphabet.name(found.role);
        format!("{name} does not know {}, and may {what}.", variables(found))
    }
}

/// As in "`x` and `y`", or "the `x` of step 3" if the run has another.
fn variables(found: &Untold) -> String {
    let names = list(found.variables.iter().map(|variable| code(&variable.name)), "and");
    match found.is_bound_again {
        true => format!("the {names} of step {}", found.step + 1),
        false => names,
    }
}
