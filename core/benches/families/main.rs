//! Times reading and checking each family inside one process. It prints a JSON line for
//! each, with its source, which `scripts/bench` also gives to the command line, to the
//! browser and to SPIN.

mod protocols;

use std::time::Instant;

use rendez::{Document, Options};

const SIZES: [(&str, usize); 9] = [
    ("workers", 11),
    ("workers", 100),
    ("workers_bad", 100),
    ("pairs", 100),
    ("ring", 200),
    ("chain", 1_000),
    ("chain", 10_000),
    ("races", 300),
    ("races", 3_000),
];
const RUNS: usize = 21;

fn main() {
    for (name, size) in SIZES {
        let source = protocols::family(name, size);
        let timed = |_| {
            let start = Instant::now();
            std::hint::black_box(
                Document::parse(&source, None).check(&Options::default()),
            );
            start.elapsed()
        };
        let mut times: Vec<_> = (0..RUNS).map(timed).collect();
        times.sort();
        let milliseconds = times[RUNS / 2].as_secs_f64() * 1e3;
        println!(
            "{}",
            serde_json::json!({ "name": format!("{name} {size}"), "milliseconds": milliseconds, "source": source })
        );
    }
}
