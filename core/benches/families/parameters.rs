//! Families that are written with parameters and values.

/// The families that [`with_for`] knows.
pub const WITH_FOR: [(&str, usize); 5] = [
    ("workers", 100),
    ("pairs", 100),
    ("ring", 200),
    ("optional", 100),
    ("philosophers", 60),
];

/// A family of `protocols.rs`, written once for any size.
pub fn with_for(name: &str, size: usize) -> String {
    let each = |step: &str| format!("for i in 0..n - 1 {{ {step} }}");
    let term = match name {
        "ring" => {
            let lap = |label| each(&format!("p[i] -> p[(i + 1) % n] : {label}"));
            format!("({})* . {}", lap("go"), lap("stop"))
        }
        "workers" => {
            let job = [
                "m -> w[i] : task",
                "w[i] -> h[i] : work . h[i] -> w[i] : done",
                "w[i] -> m : result",
            ];
            let stop = each("m -> w[i] : stop . w[i] -> h[i] : stop");
            format!("({})* . {stop}", job.map(each).join(" . "))
        }
        "pairs" => {
            each("(c[i] -> s[i] : ask . s[i] -> c[i] : tell)* . c[i] -> s[i] : bye")
        }
        "optional" => each("m -> w[i] : go . w[i] -> h[i] : go + m -> x : skip(i)"),
        "philosophers" => return format!("const n = {size};\n{PHILOSOPHERS}"),
        _ => panic!("the family {name} has no form with `for`"),
    };
    format!("const n = {size};\nprotocol G = {term};\n")
}

const PHILOSOPHERS: &str = "system A {
  p[i in 0..n - 2] = rec X . f[i]!take . f[i + 1]!take . f[i]!put . f[i + 1]!put . X;
  p[n - 1] = rec X . f[0]!take . f[n - 1]!take . f[0]!put . f[n - 1]!put . X;
  f[i in 0..n - 1] = rec X . p[i]?take . p[i]?put . X
    + p[(i + n - 1) % n]?take . p[(i + n - 1) % n]?put . X;
}
";

/// A guessing game with five tries, whose secret is one of `0..last`. The unfolding has an
/// edge for each secret, each guess and each try.
pub fn higher_lower(last: usize) -> String {
    format!(
        "protocol Guess(n : 0..{last}, left : 1..5) = c -> b : guess(x : 0..{last}) .
  if x == n then b -> c : won
  else if left == 1 then b -> c : lost
  else if x < n then b -> c : higher . Guess(n, left - 1)
  else b -> c : lower . Guess(n, left - 1);
protocol G = a -> b : secret(n : 0..{last}) . Guess(n, 5);
"
    )
}
