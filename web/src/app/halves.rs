//! Carries a run from rendezvous to a network with queues, and back. One rendezvous
//! corresponds to a send that is received at once.

use rendez::playground::halves;
use rendez::{Document, Link, Reducer, Step};

/// The steps that `step` takes over queues. Only a whole message has two.
fn parts(step: &Step) -> Vec<Step> {
    halves(step).map_or_else(|| vec![step.clone()], Vec::from)
}

/// Whether the text alone tells the halves of `step`. Only the program can say which send
/// and which receive make up one of several messages that look alike.
fn is_plain(step: &Step) -> bool {
    step.variant == 0 || halves(step).is_none()
}

/// As much of a run as can be said over queues.
pub fn split(run: &[Step]) -> Vec<Step> {
    run.iter().take_while(|step| is_plain(step)).flat_map(parts).collect()
}

/// The start of a run in which each message is received at once, in whole messages.
pub fn joined(mut run: &[Step]) -> Vec<Step> {
    let whole = std::iter::from_fn(|| {
        let (first, rest) = run.split_first()?;
        let mut whole = first.clone();
        run = match whole.action.take() {
            None => rest,
            Some(_) => {
                run.strip_prefix(&parts(&whole)[..]).filter(|_| is_plain(&whole))?
            }
        };
        Some(whole)
    });
    whole.collect()
}

/// Splits the whole messages in a process's run, if its link names a network with queues. Earlier
/// releases stored such links, since their processes met by rendezvous on every network.
pub fn update(link: &mut Link) {
    let Some(network) = link.network.filter(|network| network.has_queues()) else {
        return;
    };
    if link.run.iter().all(|step| parts(step).len() == 1) {
        return;
    }
    let document = Document::parse(&link.source, link.format);
    let name = link.item.clone().or_else(|| document.items().pop());
    // Types and claims take whole messages on every network.
    let Some(process) = name.and_then(|name| document.process(&name)) else { return };
    let taken = link.position.map(|position| link.run.iter().take(position));
    link.position = taken.map(|taken| taken.flat_map(parts).count());
    if link.run.iter().all(is_plain) {
        link.run = split(&link.run);
        return;
    }
    let mut reducer = Reducer::on(process, network);
    _ = link.run.iter().try_for_each(|step| reducer.take_step(step));
    link.run = reducer.history().to_vec();
}

#[cfg(test)]
mod tests {
    use rendez::Network;

    use super::*;

    /// A link of an earlier release, with the run that always takes the last move on offer.
    fn stored(source: &str) -> Link {
        let (document, mut link) = (Document::parse(source, None), Link::new(source));
        let mut reducer = Reducer::new(document.process("P").unwrap());
        while let Some(step) = reducer.steps().pop() {
            reducer.take_step(&step).unwrap();
        }
        (link.run, link.network) = (reducer.history().to_vec(), Some(Network::Fifo));
        link
    }

    #[test]
    fn a_stored_run_of_whole_messages_opens_whole_at_the_same_place() {
        for (source, length, position) in [
            ("if true then x!(1) . x?(a) else x!(2) . x?(a) | y?(b) . y!(b)", 5, 3),
            ("x!(1) . x?(a) | y?(b) . y!(2) + y?(c) . y!(3)", 4, 4),
        ] {
            let source = format!("process P = new x y : !int . ?int in {source};");
            let mut link = Link::decode(&stored(&source).encode()).unwrap();
            let last = link.run.last().unwrap().payload.clone();
            link.position = Some(2);
            update(&mut link);
            assert_eq!((link.run.len(), link.position), (length, Some(position)));
            let document = Document::parse(&source, None);
            let mut reducer = Reducer::on(document.process("P").unwrap(), Network::Fifo);
            link.run.iter().for_each(|step| reducer.take_step(step).unwrap());
            assert_eq!(reducer.history(), link.run);
            assert_eq!(link.run[length - 1].payload, last);
        }
    }

    #[test]
    fn a_run_survives_the_way_to_queues_and_back() {
        let run = stored(
            "process P = new x y : !int in if true then x!(1) else x!(2) | y?(b);",
        )
        .run;
        assert_eq!((run.len(), split(&run).len()), (2, 3));
        assert_eq!(joined(&split(&run)), run);
        assert_eq!((joined(&run), split(&split(&run))), (run.clone(), split(&run)));
    }
}
