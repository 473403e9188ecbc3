//! Checks Figure 1 of the paper on every network, and replays the counterexample.
//!
//! `cargo run --example counterexample`

use rendez::{Document, Network, Options, Simulator};

const FIGURE_1: &str = "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let document = Document::parse(FIGURE_1, None);
    let system = document
        .protocol("Main")
        .ok_or("the protocol has an error")?
        .projections()?;

    for &network in Network::ALL {
        let mut options = Options::default();
        options.network = network;
        let report = document.check(&options).items.remove(0);
        println!("{}", report.summary);

        let mut run = Simulator::new(system, network);
        for step in report.witness.iter().flat_map(|witness| &witness.run) {
            let taken = run.take_step(step)?;
            let in_flight: usize =
                run.queues().iter().map(|queue| queue.contents.len()).sum();
            println!(
                "  {taken}, with {in_flight} in flight: {:?}",
                run.status().standing
            );
        }
    }
    Ok(())
}
