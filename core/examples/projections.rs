//! Walks each participant's automaton, and says what it knows in each state.
//!
//! `cargo run --example projections`

use rendez::Document;

const TWO_BUYERS: &str = "
    alice -> seller : title . seller -> alice : quote . alice -> bob : share .
    bob -> seller : { buy . seller -> bob : date, quit }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let document = Document::parse(TWO_BUYERS, None);
    let protocol = document.protocol("Main").ok_or("the protocol has an error")?;
    let (global, system) = (protocol.automaton()?, protocol.projections()?);

    for (participant, local) in system.automata() {
        println!("{participant} = {local}");
        for (state, known) in local.states().zip(local.try_knowledge(&global, 1_000_000)?)
        {
            let known: Vec<String> =
                known.into_iter().map(|place| global.state_name(place)).collect();
            println!(
                "  in {}, the protocol is in {}",
                local.state_name(state),
                known.join(" or ")
            );
            for edge in local.edges(state) {
                println!("    {} leads to {}", edge.message, local.state_name(edge.to));
            }
        }
    }
    Ok(())
}
