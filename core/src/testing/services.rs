//! Random well-typed programs that meet through services, as source text.

use fastrand::Rng;

/// A protocol, and what each of its participants does. `$` stands for the endpoint, and `@`
/// for whatever follows.
type Play = (&'static str, &'static [(&'static str, &'static str)]);

const PLAYS: [Play; 6] = [
    ("p -> q : m", &[("p", "$[q]!m . @"), ("q", "$[p]?m . @")]),
    (
        "p -> q : m . q -> p : n",
        &[("p", "$[q]!m . $[q]?n . @"), ("q", "$[p]?m . $[p]!n . @")],
    ),
    (
        "p -> q : m . r -> q : n",
        &[("p", "$[q]!m . @"), ("q", "$[p]?m . $[r]?n . @"), ("r", "$[q]!n . @")],
    ),
    (
        "p -> q : { m, n }",
        &[("p", "($[q]!m . @ + $[q]!n . @)"), ("q", "($[p]?m . @ + $[p]?n . @)")],
    ),
    (
        "p -> q : m + q -> p : n",
        &[("p", "($[q]!m . @ + $[q]?n . @)"), ("q", "($[p]?m . @ + $[p]!n . @)")],
    ),
    (
        "p -> q : m(Side@v)",
        &[
            ("p", "(new d : Side in $[q]!m(d[v]) . @ | d[u][v]!k)"),
            ("q", "$[p]?m(e) . e[u]?k . @"),
        ],
    ),
];

/// One or two services. Most seats have a thread, and some have two. A thread may join a
/// second session inside or after its first, and then ends, fails or starts again.
pub fn program(rng: &mut Rng) -> String {
    let (mut text, mut seats) = ("protocol Side = u -> v : k;\n".to_owned(), Vec::new());
    for service in &["a", "b"][..rng.usize(1..=2)] {
        let (protocol, parts) = rng.choice(PLAYS).unwrap();
        text += &format!(
            "protocol G{service} = {protocol}; service {service} : G{service};\n"
        );
        seats.extend(
            parts.iter().map(|(role, part)| (format!("{service}[{role}]"), *part)),
        );
    }
    let mut threads = Vec::new();
    for (seat, part) in &seats {
        let is_served = !seat.ends_with("[p]");
        for _ in 0..rng.choice([0, 1, 1, 1, 1, 1, 1, 1, 1, 2]).unwrap() {
            let is_replicated = rng.u8(..8) < if is_served { 6 } else { 1 };
            let word = if is_replicated {
                "*accept"
            } else {
                rng.choice(["accept", "request"]).unwrap()
            };
            let (other, other_part) = rng.choice(&seats).unwrap();
            let (own, second) = (part.replace('$', "x"), other_part.replace('$', "y"));
            let body = match rng.u8(..12) {
                0 => format!("request {other}(y) . {}", own.replace('@', &second)),
                1 => format!("accept {other}(y) . {}", second.replace('@', &own)),
                2 => own.replace('@', &format!("request {other}(y) . {second}")),
                3 => own.replace('@', &format!("*accept {other}(y) . {second}")),
                _ => own,
            };
            let call = format!("T{}()", threads.len());
            let ending = match rng.u8(..12) {
                0 => "(if 7 % 0 == 0 then 0 else 0)",
                1..4 if !is_replicated => &call,
                _ => "0",
            };
            text += &format!(
                "def {call} = {word} {seat}(x) . {};\n",
                body.replace('@', ending)
            );
            threads.push(call);
        }
    }
    threads.extend(threads.is_empty().then(|| "0".to_owned()));
    format!("{text}process Main = {};", threads.join(" | "))
}
