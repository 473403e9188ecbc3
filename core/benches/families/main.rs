//! Times reading and checking each family inside one process. It prints a JSON line for
//! each, with its source, which `scripts/bench` also gives to the command line, to the
//! browser and to SPIN.

mod parameters;
mod protocols;

use std::time::Instant;

use rendez::Network::{Fifo, Mailbox, Rendezvous, Unordered};
use rendez::{Document, Network, Options, Selection, Status, Target};

const CASES: &[(&str, usize, Network)] = &[
    ("workers", 11, Rendezvous),
    ("workers", 100, Rendezvous),
    ("workers_bad", 100, Rendezvous),
    ("pairs", 100, Rendezvous),
    ("ring", 200, Rendezvous),
    ("chain", 1_000, Rendezvous),
    ("chain", 10_000, Rendezvous),
    ("races", 300, Rendezvous),
    ("races", 3_000, Rendezvous),
    ("optional", 100, Rendezvous),
    ("philosophers", 60, Rendezvous),
    ("workers", 7, Fifo),
    ("workers", 100, Fifo),
    ("workers_bad", 100, Fifo),
    ("pairs", 100, Fifo),
    ("ring", 200, Fifo),
    ("chain", 1_000, Fifo),
    ("optional", 100, Fifo),
    ("races", 300, Fifo),
    ("duplex", 3, Fifo),
    ("burst", 50, Fifo),
    ("window", 64, Fifo),
    ("all_to_all", 9, Fifo),
    ("two_phase_commit", 12, Fifo),
    ("map_reduce", 10, Fifo),
    ("barrier", 13, Fifo),
    ("gather", 14, Fifo),
    ("workers", 100, Mailbox),
    ("workers", 100, Unordered),
];
const GUESSES: [(usize, Network); 4] =
    [(31, Rendezvous), (99, Rendezvous), (31, Fifo), (99, Fifo)];
const RUNS: usize = 21;

fn main() {
    for &(name, size, network) in CASES {
        measure(&format!("{name} {size}"), &protocols::family(name, size), network);
    }
    for (name, size) in parameters::WITH_FOR {
        let source = parameters::with_for(name, size);
        measure(&format!("{name} {size}, with for"), &source, Rendezvous);
    }
    for (last, network) in GUESSES {
        let source = parameters::higher_lower(last);
        measure(&format!("higher_lower {last}"), &source, network);
    }
    let source = protocols::family("workers", 12);
    let skeleton =
        Document::parse(&source, None).export(Target::Processes, &Selection::default());
    measure("workers 12, as processes", &(source + &skeleton.unwrap()), Rendezvous);
}

fn measure(name: &str, source: &str, network: Network) {
    let mut options = Options::default();
    options.network = network;
    let timed = |_| {
        let start = Instant::now();
        let status = Document::parse(source, None).check(&options).status();
        assert!(matches!(status, Status::Holds | Status::Fails), "{name} is not decided");
        start.elapsed()
    };
    let mut times: Vec<_> = (0..RUNS).map(timed).collect();
    times.sort();
    let milliseconds = times[RUNS / 2].as_secs_f64() * 1e3;
    let line = serde_json::json!({ "name": name, "network": network, "milliseconds": milliseconds, "source": source });
    println!("{line}");
}
