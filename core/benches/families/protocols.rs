//! Protocols and systems that scale. Each verdict under rendezvous holds for every size
//! from 3 on.

pub fn family(name: &str, size: usize) -> String {
    let joined = |step: &str, between: &str| {
        (0..size)
            .map(|at| {
                step.replace('#', &at.to_string())
                    .replace('%', &((at + 1) % size).to_string())
            })
            .collect::<Vec<_>>()
            .join(between)
    };
    let each = |step: &str| joined(step, " . ");
    let any_order = |step: &str| format!("({})", joined(step, " || "));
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
        // A coordinator takes the votes in any order, and then decides for itself.
        "two_phase_commit" => format!(
            "{} . {} . ({} + {})",
            each("c -> v# : prepare"),
            any_order("v# -> c : { yes, no }"),
            each("c -> v# : commit"),
            each("c -> v# : abort")
        ),
        // Tasks go out in any order, and a reducer takes the results in any order.
        "map_reduce" => {
            any_order("m -> w# : task . w# -> r : part") + " . r -> m : total"
        }
        // Again and again, workers arrive in any order and are released in any order.
        "barrier" => format!(
            "rec X . {} . {} . X",
            any_order("w# -> b : arrive"),
            any_order("b -> w# : go")
        ),
        // A collector takes a value from each worker, in any order.
        "gather" => any_order("w# -> c : value"),
        "philosophers" => return philosophers(size),
        // Each side sends a stream while it reads the other's.
        "duplex" => {
            let stream = format!("(@~{{ {} }})* . @~bye", joined("d#", ", "));
            let [out, back] = ["!", "?"].map(|way| stream.replace('~', way));
            return mirrored(&format!("({out}) || ({back})"));
        }
        // Each side sends all its messages before it reads any.
        "burst" => return mirrored(&[each("@!m#"), each("@?m#")].join(" . ")),
        "all_to_all" => return all_to_all(size),
        // A sender keeps `size` messages unacknowledged, and at last collects what is due.
        "window" => {
            let (fill, drain) = (each("r!data"), "r?ack . ".repeat(size - 1));
            return format!(
                "system A {{\n  s = {fill} . rec X . r?ack . (r!data . X + r!fin . {drain}end);\n  r = rec X . s?data . s!ack . X + s?fin;\n}}\n"
            );
        }
        _ => panic!("there is no family called {name}"),
    };
    format!("protocol G = {term};\n")
}

/// Two participants with the same `local` type, in which `@` stands for the other.
fn mirrored(local: &str) -> String {
    let [p, q] = ["q", "p"].map(|other| local.replace('@', other));
    format!("system A {{\n  p = {p};\n  q = {q};\n}}\n")
}

/// Everyone sends to all the others in any order, and then reads from them in any order.
fn all_to_all(size: usize) -> String {
    let local = |own: usize| {
        let [sends, receives] = ["!", "?"].map(|way| {
            let others = (0..size).filter(|other| *other != own);
            Vec::from_iter(others.map(|other| format!("p{other}{way}m"))).join(" || ")
        });
        format!("  p{own} = ({sends}) . ({receives});\n")
    };
    format!("system A {{\n{}}}\n", (0..size).map(local).collect::<String>())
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
