//! Protocols and systems that scale. Each verdict under rendezvous holds for every size
//! from 3 on.

pub fn family(name: &str, size: usize) -> String {
    let each = |step: &str| {
        (0..size)
            .map(|at| {
                step.replace('#', &at.to_string())
                    .replace('%', &((at + 1) % size).to_string())
            })
            .collect::<Vec<_>>()
            .join(" . ")
    };
    let job = ["m -> w# : task", "w# -> h# : work . h# -> w# : done", "w# -> m : result"]
        .map(each)
        .join(" . ");
    let stop = each("m -> w# : stop . w# -> h# : stop");
    let term = match name {
        // A token goes round until the first participant stops it.
        "ring" => format!("({})* . {}", each("p# -> p% : go"), each("p# -> p% : stop")),
        // A linear protocol whose product is exponential.
        "workers" => format!("({job})* . {stop}"),
        // The only unrealizable one: a last pair must report whether any job ran, which
        // nobody told it.
        "workers_bad" => {
            format!(
                "({job}) . ({job})* . {stop} . x -> y : some + {stop} . x -> y : none"
            )
        }
        // Independent loops, written one after another.
        "pairs" => each("(c# -> s# : ask . s# -> c# : tell)* . c# -> s# : bye"),
        // Choices in a row, each passed on.
        "chain" => each("p -> q : { a# . q -> r : a#, b# . q -> r : b# }"),
        // Mixed choice: in each round two independent messages come in either order.
        "races" => each("(p -> q : a# || r -> t : b#) . q -> r : c#"),
        // A manager calls on each worker or skips it, and one that is skipped is never
        // told.
        "optional" => each("(m -> w# : go . w# -> h# : go + m -> x : skip#)"),
        "philosophers" => return philosophers(size),
        _ => panic!("there is no family called {name}"),
    };
    format!("protocol G = {term};\n")
}

/// A system that cannot deadlock, since everyone takes the lower fork first.
fn philosophers(size: usize) -> String {
    let seat = |at: usize| {
        let (left, right) = ((at + size - 1) % size, (at + 1) % size);
        let (low, high) = (at.min(right), at.max(right));
        let lend = |to: usize| format!("p{to}?take . p{to}?put . X");
        format!(
            "  p{at} = rec X . f{low}!take . f{high}!take . f{low}!put . f{high}!put . X;\n  f{at} = rec X . {} + {};\n",
            lend(at),
            lend(left)
        )
    };
    format!("system A {{\n{}}}\n", (0..size).map(seat).collect::<String>())
}
