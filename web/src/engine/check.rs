//! Checks the selected item, under the quick budget or the full one.

use rendez::playground::Analysis;
use rendez::{ItemReport, Network, Options, Report, Status};

use crate::jobs::{Answer, Effort};

pub const QUICK_BUDGET: u64 = 300_000;

/// The report on `item`, or on the last item, and whether it is final.
pub fn check(
    analysis: &Analysis,
    item: Option<String>,
    mut options: Options,
    effort: Effort,
) -> (Report, bool) {
    let has_full_budget = effort == Effort::Full || options.budget <= QUICK_BUDGET;
    if !has_full_budget {
        options.budget = QUICK_BUDGET;
    }
    let name = rendez_view::selected(analysis, item.as_deref()).map(|(_, name, _)| name);
    let report = analysis.check_item(&name.unwrap_or_default(), &options);
    let is_final = has_full_budget || report.items.iter().all(is_conclusive);
    (report, is_final)
}

/// The verdicts on `item`, or on the last item. Nobody has asked for these or can cancel
/// them, so they never get more than the usual budget.
pub fn compare(
    analysis: &Analysis,
    item: Option<String>,
    mut options: Options,
    effort: Effort,
) -> Vec<(Network, Answer)> {
    options.budget = options.budget.min(match effort {
        Effort::Quick => QUICK_BUDGET,
        Effort::Full => Options::default().budget,
    });
    let named = analysis.items().find(|(_, name, _)| Some(name) == item.as_ref());
    let selected = named.or_else(|| analysis.items().last());
    let verdicts = selected
        .into_iter()
        .flat_map(|(id, ..)| analysis.verdicts(id, &options));
    verdicts
        .filter(|(.., strands)| effort == Effort::Full || strands.is_some())
        .map(|(network, verdict, strands)| {
            (network, Answer { verdict, strands: strands == Some(true) })
        })
        .collect()
}

/// Whether the report leaves nothing open that more steps might settle.
fn is_conclusive(report: &ItemReport) -> bool {
    report.status() != Status::Unknown && !report.budget_ran_out
}

#[cfg(test)]
mod tests {
    use rendez::Document;

    use super::*;
    use crate::catalog::{examples, lessons};
    use crate::properties::Property;

    #[test]
    fn a_property_that_the_quick_check_leaves_open_gets_the_full_one() {
        let is_open = |report: &Report| {
            Property::ALL
                .iter()
                .any(|property| property.holds(&report.items[0]).is_none())
        };
        // The first of ever longer conversations that is too long for the quick check.
        let found = (9..17).find_map(|power| {
            let [p, q] = ["q!m . ", "p?m . "].map(|prefix| prefix.repeat(1 << power));
            let document = Document::parse(
                &format!("system A {{ p = {p} end; q = {q} end; }}"),
                None,
            );
            let run = |effort| {
                check(&Analysis::new(&document), None, Options::default(), effort)
            };
            let (quick, is_final) = run(Effort::Quick);
            is_open(&quick).then(|| (is_final, is_open(&run(Effort::Full).0)))
        });
        assert_eq!(found, Some((false, false)));
    }

    #[test]
    fn a_final_quick_report_says_what_the_full_one_would() {
        let (mut finals, mut all) = (0, 0);
        for entry in examples().chain(lessons()) {
            let document = Document::parse(entry.source(), None);
            let analysis = Analysis::new(&document);
            for network in Network::ALL {
                let mut options = Options::default();
                options.network = *network;
                let (mut quick, is_final) =
                    check(&analysis, None, options, Effort::Quick);
                (finals, all) = (finals + usize::from(is_final), all + 1);
                if is_final {
                    let (mut full, _) = check(&analysis, None, options, Effort::Full);
                    // The page does not show this.
                    let items = quick.items.iter_mut().chain(&mut full.items);
                    items
                        .flat_map(|item| &mut item.fifo)
                        .for_each(|fifo| fifo.exhaustive = None);
                    assert_eq!(quick, full, "{} {network:?}", entry.id());
                }
            }
        }
        assert!(all * 3 / 4 < finals && finals < all, "{finals} of {all}");
    }
}
