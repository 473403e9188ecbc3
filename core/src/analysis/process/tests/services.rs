//! Programs with services, on every network.

use super::queues::BUDGET;
use super::{explored_on, main_of};
use crate::Network;
use crate::analysis::process::reduce::Reduction;
use crate::model::program::Program;
use crate::testing::{Tally, for_seeds, read, services};

#[test]
fn exploration_with_services_agrees_with_the_naive_reducer() {
    let mut tally = Tally::default();
    for_seeds(500, |rng| {
        let (source, network) =
            (services::program(rng), *rng.choice(Network::ALL).unwrap());
        tally.add(explored_on(&source, network, BUDGET));
    });
    tally.require(
        50,
        &["progress false, deadlock Some(false)", "progress false, deadlock Some(true)"],
    );
}

#[test]
fn a_program_with_services_stays_well_typed() {
    let mut tally = Tally::default();
    for_seeds(200, |rng| {
        let (source, network) =
            (services::program(rng), *rng.choice(Network::ALL).unwrap());
        let document = read(&source);
        assert_eq!(document.process("Main").unwrap().type_errors(), [], "{source}");
        let program = Program::new(&document.model).unwrap();
        let (mut running, _) = program.start(main_of(&document), network);
        for _ in 0..20 {
            assert!(running.is_well_typed(&program), "{network:?} {source}");
            let Some(next) = rng.choice(running.reductions(&program).collect::<Vec<_>>())
            else {
                break;
            };
            if let Reduction::Open(places) = &next {
                let copies = places
                    .iter()
                    .filter(|(id, _)| program.is_replicated(running.thread(*id).term));
                tally.add(format!("{} of {} replicated", copies.count(), places.len()));
            }
            running.reduce(&next, &program);
        }
    });
    tally.require(10, &["0 of 2 replicated", "1 of 2 replicated", "2 of 3 replicated"]);
}
