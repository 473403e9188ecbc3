//! The notation and the keys, on one screen.

use yew::prelude::*;

const SECTIONS: [(&str, &[(&str, &str)]); 9] = [
    (
        "Protocols",
        &[
            ("protocol G = …;", "names a protocol"),
            ("p -> q : m", "p sends m to q"),
            ("p -> q : m(int)", "with a payload"),
            ("p <-> q : m", "there, then back"),
            ("A . B", "A, and then B"),
            ("A + B", "A or B"),
            ("p -> q : { a . A, b }", "a choice of labels"),
            ("A || B", "side by side"),
            ("(A)*", "any number of times"),
            ("rec X . A . X", "a loop"),
            ("end", "nothing more"),
            ("*  .  ||  +  rec", "precedence, tightest first"),
        ],
    ),
    (
        "Names and families",
        &[
            ("protocol A = … . B;", "go on as B, even in a circle"),
            ("protocol R(a, b) = …;", "takes participants"),
            ("const n = 3;", "a number, with − and +"),
            ("w[i]   w[(i + 1) % n]", "one of a family"),
            ("for i in 1..n { A }", "one after another"),
            ("for || i in …   for + i in …", "side by side; any one"),
            ("w[i in 1..n] = …;", "in a system, a line for each"),
        ],
    ),
    (
        "Values and decisions",
        &[
            ("bool   0..9   { red, green }", "domains"),
            ("p -> q : m(x : 0..9)", "p sends any value, called x"),
            ("m(y : 0..9 where y > x)", "only these"),
            ("m(x + 1)", "just that value"),
            ("if x < 5 then A else B", "with no message"),
            ("p picks x : bool", "p decides in private"),
            ("protocol T(k : 0..3) = …;", "takes a value, as in T(k - 1)"),
        ],
    ),
    (
        "As on slides",
        &[
            ("p → q { a : A, b : B }", "a choice of labels"),
            ("p → q : ⟨int⟩", "a payload with no label"),
            ("p → {q, r} : m", "to each in turn"),
            ("μt . A   mu t . A   0", "a loop, and its end"),
            ("q ⊕ { … }   p & { … }", "local choices"),
            ("x ◁ a   x ▷ { a : P }", "select, and offer"),
        ],
    ),
    (
        "Binary types and claims",
        &[
            ("type S = !int . ?bool;", "send, then receive"),
            ("⊕{ a : S, … }   +{ … }", "select a label"),
            ("&{ a : S, … }", "offer them all"),
            ("dual(S)", "the other end's type"),
            ("claim C = S dual T;", "they fit together"),
            ("claim C = S <: T;", "S may stand in for T"),
            ("!a . ?b <: ?b . !a", "over FIFO, it may send early"),
            ("nat <: int <: real", "numbers, under subtyping"),
            ("claim C = S == T;", "two types, or protocols, are the same"),
        ],
    ),
    (
        "Systems and automata",
        &[
            ("system A implements G { … }", "to be verified"),
            ("system B = G with { p = T; }", "G, with p replaced"),
            ("p = q!m . r?n;", "to q, and then from r"),
            ("automaton { initial a; … }", "in place of a term"),
            ("final b; a [p -> q : m] b;", "its final states and edges"),
            ("// and /* */", "comments"),
        ],
    ),
    (
        "Processes",
        &[
            ("process Main = …;", "names a process"),
            ("new s : G in P", "opens a session"),
            ("s[p][q]!m(3) . P", "as p, send to q"),
            ("s[q][p]?m(x) . P", "as q, receive from p"),
            ("P + Q", "offer both"),
            ("P | Q", "two threads"),
            ("0", "finished"),
            ("def D(x : G@p) = …;", "a definition"),
            ("D(s[p])", "calls it"),
            ("m(G@p)", "an endpoint as a payload"),
            ("type T = p : q!m;", "an endpoint's type"),
            ("new x y : S in P", "opens a binary session"),
            ("service a : S;", "a name that all threads share"),
            ("accept a(x) . P", "x gets the type S"),
            ("request a(y) . P", "y gets its dual"),
            ("*accept a(x) . P", "serves every request"),
            ("request a[p](x) . P", "joins a protocol as p"),
            ("x!(n + 1) . y?(k)", "with no label or partner"),
            ("if e then P else Q", "a step of its own"),
            ("use subtyping;", "the textbook's typing"),
            (".  if  +  |  new", "precedence, tightest first"),
        ],
    ),
    (
        "Expressions",
        &[
            ("3   true   \"text\"", "int, bool, string"),
            ("* / %   + -   < <= ==", "precedence, tightest first,"),
            ("not   and   or", "and then these"),
        ],
    ),
    (
        "Keys, outside the editor",
        &[
            ("→  ←  PgDn  PgUp", "forward, back"),
            ("1 … 9", "take that move"),
            ("Home  End", "start, end of the run"),
            ("s  p  r", "show me, play, random"),
            ("v", "in Present, the verdict"),
            ("?  F1", "this guide; F1 anywhere"),
        ],
    ),
];

#[component]
pub fn Guide() -> Html {
    let row = |(notation, meaning): &(&str, &str)| html! { <tr><th scope="row"><code>{ notation }</code></th><td>{ meaning }</td></tr> };
    html! {
        <div class="guide">
            <div>{ for SECTIONS.map(|(title, rows)| html! { <section><h3>{ title }</h3><table>{ for rows.iter().map(row) }</table></section> }) }</div>
            { super::terms::list() }
            <p>
                { "Rendez implements " }
                <cite>{ "Global Protocols under Rendezvous Synchrony: From Realizability to Type Checking" }</cite>
                { ", by Elaine Li and Felix Stutz. " }
                <a href="notices.html" target="_blank" rel="noopener">{ "Licences" }</a>
            </p>
        </div>
    }
}
