//! The handles and the simulator, as another program would use them.

use std::collections::BTreeSet;

use rendez::{
    Action, Automaton, ForeignHandle, ItemKind, KnowledgeError, Network, Obstacle,
    Options, Progress, Reducer, Simulator, Standing, Status, WitnessKind,
};

use crate::{files, read};

const FIGURE_1: &str = "p -> q : m1(int) . r -> q : m1 + p -> q : m2 . r -> q : m2";

fn edges(automaton: &Automaton) -> Vec<String> {
    let edges = automaton.all_edges();
    edges
        .map(|edge| {
            format!("{} [{}] {}", edge.from.index(), edge.message, edge.to.index())
        })
        .collect()
}

#[test]
fn a_protocol_and_its_projections_can_be_walked() {
    let document = read(FIGURE_1);
    let protocol = document.protocol("Main").unwrap();
    let global = protocol.automaton().unwrap();
    assert_eq!(
        edges(&global),
        [
            "0 [p → q : m1(int)] 1",
            "0 [p → q : m2] 2",
            "1 [r → q : m1] 3",
            "2 [r → q : m2] 3"
        ]
    );
    let first = global.edges(global.initial()).next().unwrap().message;
    assert_eq!(
        (first.sender().name(), first.label(), first.payload()),
        ("p", "m1", vec!["int".to_owned()])
    );

    let system = protocol.projections().unwrap();
    let r = system.try_automaton(system.participant("r").unwrap()).unwrap();
    assert_eq!(edges(&r), ["0 [r → q : m1] 1", "0 [r → q : m2] 1"]);
    assert_eq!(
        (r.owner().unwrap().name(), r.try_step(r.initial(), first)),
        ("r", Ok(None))
    );
    let known: Vec<usize> =
        r.try_knowledge(&global, 1000).unwrap().iter().map(Vec::len).collect();
    assert_eq!(known, [3, 1]);
    assert!(document.system("Main").is_none() && document.protocol("Other").is_none());
}

#[test]
fn a_product_shows_its_deadlock_and_respects_its_budget() {
    let document = read("system A { p = q!a . q!b + q!c; q = p?a . p?c + p?c; }");
    let system = document.system("A").unwrap();
    let product = system.product(1000).unwrap();
    let automaton = product.automaton();
    let stuck = automaton.states().filter(|state| {
        !automaton.is_final(*state) && automaton.edges(*state).len() == 0
    });
    assert_eq!(stuck.map(|state| product.state_name(state)).collect::<Vec<_>>(), ["1,1"]);
    assert_eq!(
        system.product(3).unwrap_err().to_string(),
        "The product passes the budget of 3 steps."
    );
}

#[test]
fn a_receive_knows_its_send_and_a_bound_is_no_deadlock() {
    let document = read("p -> q : a . p -> q : b . p -> q : a");
    let system = document.protocol("Main").unwrap().projections().unwrap();
    let mut run = Simulator::with_bound(system, Network::Fifo, 2);
    let next = |run: &Simulator, action| {
        run.moves().into_iter().position(|next| next.action() == Some(action))
    };
    for action in [Action::Send, Action::Send] {
        run.take(run.moves()[next(&run, action).unwrap()]).unwrap();
    }
    let held_back = run.blocked().next().unwrap();
    assert_eq!(
        (held_back.obstacle, run.status().standing),
        (Obstacle::Full, Standing::Running)
    );
    assert_eq!(
        run.take(held_back.offered).unwrap_err().to_string(),
        "This cannot happen here: p sends a to q."
    );
    assert_eq!(
        run.queues()[0]
            .contents
            .iter()
            .map(|message| message.label())
            .collect::<Vec<_>>(),
        ["a", "b"]
    );
    for action in [Action::Receive, Action::Send, Action::Receive, Action::Receive] {
        run.take(run.moves()[next(&run, action).unwrap()]).unwrap();
    }
    assert_eq!(run.status().standing, Standing::Complete);
    let sends: Vec<_> = (0..7).map(|position| run.send_of(position)).collect();
    assert_eq!(sends, [None, None, Some(0), None, Some(1), Some(3), None]);

    run.truncate(3);
    let path = run.protocol_path().unwrap().into_iter().map(|(_, progress)| progress);
    assert_eq!(path.collect::<Vec<_>>(), [Progress::Delivered, Progress::Sent]);
}

#[test]
fn the_simulator_replays_every_counterexample_to_the_same_end() {
    let mut seen = BTreeSet::new();
    for file in files("cases/protocols") {
        let document = read(&std::fs::read_to_string(file).unwrap());
        for &network in Network::ALL {
            let mut options = Options::default();
            (options.network, options.budget) = (network, 1_000_000);
            let report = document.check(&options).items.pop().unwrap();
            let Some(witness) = report.witness else { continue };
            let system = document.protocol(&report.name).unwrap().projections().unwrap();
            let mut run = Simulator::new(system, network);
            for step in &witness.run {
                assert_eq!(run.take_step(step).unwrap().to_step(), *step);
            }
            let status = run.status();
            let expected = match witness.kind {
                WitnessKind::Deadlock => Standing::Deadlock,
                WitnessKind::Unread => Standing::Unread,
                _ => Standing::Forbidden,
            };
            assert_eq!(
                (status.standing, status.lost_after),
                (expected, witness.lost_after),
                "{run:?}"
            );
            seen.insert(format!("{network:?} {expected:?}"));
        }
    }
    assert!(seen.len() >= 2 * Network::ALL.len(), "{seen:?}");
}

#[test]
fn checking_an_item_that_does_not_exist_is_an_error() {
    let document =
        read("protocol Ping = p -> q : a; type T = !int; def D(x : T) = x!(1);");
    for name in ["Pnig", "", "T", "D"] {
        let report = document.check_item(name, &Options::default());
        assert_eq!(
            (report.status(), report.items.len()),
            (Status::BadInput, 0),
            "{name}"
        );
    }
    let error = document.check_item("Pnig", &Options::default()).diagnostics.remove(0);
    assert_eq!(error.hint.unwrap(), "Did you mean `Ping`?");
}

#[test]
#[allow(deprecated)]
fn a_handle_of_another_document_never_passes_for_one_of_this() {
    let own = read("p -> q : a . q -> p : b");
    let protocol = own.protocol("Main").unwrap();
    let (automaton, system) =
        (protocol.automaton().unwrap(), protocol.projections().unwrap());
    // Each has a first message with the index of ours. The last also has its names.
    for (source, by_name) in
        [("x -> y : c", None), ("q -> p : b", None), ("p -> q : a", Some(1))]
    {
        let other = read(source);
        let theirs = other.protocol("Main").unwrap().projections().unwrap();
        let next = Simulator::new(theirs, Network::Rendezvous).moves()[0];
        let (start, message) = (automaton.initial(), next.message());
        assert_eq!(
            automaton.try_step(start, message),
            Err(ForeignHandle::Message(message.to_string()))
        );
        assert_eq!(automaton.step(start, message).map(|state| state.index()), by_name);
        let mut run = Simulator::new(system, Network::Rendezvous);
        assert!(run.take(next).is_err() && run.history().len() == 0);
        assert!(system.try_automaton(message.sender()).is_err());
        assert!(run.try_state(message.sender()).is_err());
    }
}

#[test]
fn handles_of_one_document_go_by_their_names() {
    let document = read(
        "protocol G = p -> q : a . q -> r : b; protocol H = q -> r : b . s -> t : c;
        system A implements G { p = q!a; q = p?a . r!b; r = q?b; }",
    );
    let [g, h] = ["G", "H"].map(|name| document.protocol(name).unwrap());
    let (global, other) = (g.automaton().unwrap(), h.automaton().unwrap());
    let [a, b] = [0, 1].map(|at| global.all_edges().nth(at).unwrap());
    let [also_b, c] = [0, 1].map(|at| other.all_edges().nth(at).unwrap().message);
    assert_eq!(global.try_step(a.from, also_b), Ok(None));
    assert_eq!(global.try_step(b.from, also_b), Ok(Some(b.to)));
    assert!(b.message.is_independent_of(c) && !a.message.is_independent_of(also_b));

    let written = document.system("A").unwrap();
    let q = written.try_automaton(also_b.sender()).unwrap();
    assert_eq!(q.owner().unwrap().name(), "q");
    assert_eq!(
        written
            .try_automaton(a.message.sender())
            .unwrap()
            .try_step(b.to, a.message),
        Err(ForeignHandle::State(2))
    );
    let next = Simulator::new(g.projections().unwrap(), Network::Fifo).moves()[0];
    assert_eq!(Simulator::new(written, Network::Fifo).take(next), Ok(()));
}

const ALIKE: &str = "protocol G = p -> q : a || r -> t : b; protocol H = p -> q : a;
    system A implements G { p = q!a; q = p?a; r = t!b; t = r?b; }
    system B { p = q!a; q = p?a; }";

#[test]
fn a_state_is_accepted_by_its_own_automaton_and_by_no_other() {
    let documents = [read(ALIKE), read(ALIKE)];
    let systems = documents.iter().flat_map(|document| {
        let projections = document.protocol("G").unwrap().projections().unwrap();
        [projections, document.system("A").unwrap()]
    });
    let products =
        || Vec::from_iter(systems.clone().map(|system| system.product(1000).unwrap()));
    // Each automaton is fetched twice, since its states must pass from one handle to another.
    let products = [products(), products()];
    let [first, second] = products.each_ref().map(|products| {
        let mut all = Vec::from_iter(products.iter().map(|product| product.automaton()));
        all.extend(
            systems
                .clone()
                .flat_map(|system| system.automata())
                .map(|(_, local)| local),
        );
        for document in &documents {
            let [g, h] = ["G", "H"].map(|name| document.protocol(name).unwrap());
            all.extend(g.parts().chain([g, h].map(|whole| whole.automaton().unwrap())));
        }
        all
    });
    for (at, automaton) in first.iter().enumerate() {
        let message = automaton.all_edges().next().unwrap().message;
        for (other, giver) in second.iter().enumerate() {
            let state = giver.initial();
            let accepted = [
                automaton.try_is_final(state).is_ok(),
                automaton.try_state_name(state).is_ok(),
                automaton.try_edges(state).is_ok(),
                automaton.try_step(state, message).is_ok(),
            ];
            assert_eq!(accepted, [at == other; 4], "{at} {other}");
            if let Some(product) = products[0].get(at) {
                assert_eq!(product.try_configuration(state).is_ok(), at == other);
                assert_eq!(product.try_state_name(state).is_ok(), at == other);
            }
            // As in the release, states still compare by their indices.
            assert_eq!(state, automaton.initial());
        }
    }
    for (system, product) in systems.zip(&products[0]) {
        let run = Simulator::new(system, Network::Fifo);
        let configuration = product.configuration(product.automaton().initial());
        for ((owner, local), state) in system.automata().zip(configuration) {
            assert_eq!(local.try_is_final(state), Ok(false));
            assert_eq!(local.try_is_final(run.try_state(owner).unwrap()), Ok(false));
        }
    }
}

#[test]
fn a_participant_knows_only_of_the_protocol_that_it_follows() {
    let (document, copy) = (read(ALIKE), read(ALIKE));
    let [g, h] = ["G", "H"].map(|name| document.protocol(name).unwrap());
    let [a, b] = ["A", "B"].map(|name| document.system(name).unwrap());
    let [projected, written, free] = [g.projections().unwrap(), a, b]
        .map(|system| system.automata().next().unwrap().1);
    let whole = g.automaton().unwrap();
    for local in [&projected, &written] {
        let known = local.try_knowledge(&whole, 1000).unwrap();
        assert_eq!(Vec::from_iter(known.iter().map(Vec::len)), [2, 2]);
        assert_eq!(whole.try_is_final(known[0][0]), Ok(false));
        let copied = copy.protocol("G").unwrap().automaton().unwrap();
        for other in [&h.automaton().unwrap(), &copied, local] {
            assert_eq!(
                local.try_knowledge(other, 1000),
                Err(KnowledgeError::OtherProtocol)
            );
        }
        assert!(matches!(local.try_knowledge(&whole, 1), Err(KnowledgeError::Limit(_))));
    }
    assert_eq!(free.try_knowledge(&whole, 1000), Err(KnowledgeError::OtherProtocol));
    assert_eq!(whole.try_knowledge(&whole, 1000), Err(KnowledgeError::NoOwner));
}

#[test]
#[allow(deprecated)]
fn the_deprecated_methods_answer_a_right_call_as_their_successors_do() {
    let document = read(FIGURE_1);
    let protocol = document.protocol("Main").unwrap();
    let (global, system) =
        (protocol.automaton().unwrap(), protocol.projections().unwrap());
    let mut run = Simulator::new(system, Network::Fifo);
    run.take(run.moves()[0]).unwrap();
    for (owner, local) in system.automata() {
        assert_eq!(edges(&system.automaton(owner)), edges(&local));
        assert_eq!(Ok(run.state(owner)), run.try_state(owner));
        assert_eq!(
            local.knowledge(&global, 1000).ok(),
            local.try_knowledge(&global, 1000).ok()
        );
    }
}

#[test]
fn each_handle_gives_the_report_that_the_document_does() {
    let mut kinds = BTreeSet::new();
    for file in ["cases/processes", "cases/systems", "cases/textbook", "misleading"]
        .into_iter()
        .flat_map(files)
    {
        let document =
            rendez::Document::parse(&std::fs::read_to_string(file).unwrap(), None);
        let mut options = Options::default();
        options.budget = 200_000;
        for report in document.check(&options).items {
            let name = &report.name;
            let own = match report.kind {
                ItemKind::Protocol => document.protocol(name).unwrap().check(&options),
                ItemKind::System => document.system(name).unwrap().check(&options),
                ItemKind::Claim => document.claim(name).unwrap().check(&options),
                _ => document.process(name).unwrap().check(&options),
            };
            assert_eq!(own, report);
            kinds.insert(format!("{:?}", own.kind));
        }
    }
    assert_eq!(kinds.len(), 4);
}

#[test]
fn the_reducer_replays_every_witness_of_a_process() {
    let mut kinds = BTreeSet::new();
    for file in [files("cases/processes"), files("misleading")].concat() {
        let document =
            rendez::Document::parse(&std::fs::read_to_string(file).unwrap(), None);
        for name in document.items_of(ItemKind::Process) {
            let process = document.process(&name).unwrap();
            let Some(witness) = process.check(&Options::default()).witness else {
                continue;
            };
            let mut run = Reducer::new(process);
            witness.run.iter().for_each(|step| run.take_step(step).unwrap());
            match witness.kind {
                WitnessKind::Failure => {
                    assert!(run.has_failed() && run.standing() == Standing::Running)
                }
                _ => assert_eq!(run.standing(), Standing::Deadlock),
            }
            assert!(
                run.take_step(&Default::default()).is_err()
                    && run.history() == witness.run
            );
            kinds.insert(format!("{:?}", witness.kind));
        }
    }
    assert_eq!(kinds.len(), 2);
}
