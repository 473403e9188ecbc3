//! `rendez grade`.

use rendez::Link;
use serde_json::Value;

use crate::{Output, rendez};

const EXERCISE: &str = "//! title: =Bye\n//! words: G = p -> q : hi . q -> p : bye\nprotocol G = p -> q : hi;\n";
const RIGHT: &str = "protocol G = p -> q : hi . q -> p : bye;";

fn grade(exercise: &str, answers: &[&[u8]], flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let files = [exercise.as_bytes()].into_iter().chain(answers.iter().copied());
    let write = |(number, bytes): (usize, &[u8])| {
        let file = folder.path().join(format!("{number}.txt"));
        std::fs::write(&file, bytes).unwrap();
        file.to_str().unwrap().to_owned()
    };
    let files: Vec<String> = files.enumerate().map(write).collect();
    let files: Vec<&str> = files.iter().map(|it| &**it).collect();
    rendez(&[&["grade"], &files[..], flags].concat(), "")
}

#[test]
fn a_damaged_answer_fails_and_the_rest_are_graded() {
    let link = format!("https://example.org/rendez/{}", Link::new(RIGHT).encode());
    let wrapped = format!("{}\r\n{}\r\n", &link[..50], &link[50..]);
    let answers: [&[u8]; 6] = [
        &link.as_bytes()[..50],
        RIGHT.as_bytes(),
        b"\0\x01\xff\0\0\x02",
        link.as_bytes(),
        wrapped.as_bytes(),
        EXERCISE.as_bytes(),
    ];
    let output = grade(EXERCISE, &answers, &["no-such-file", "--json"]);
    let lines: Vec<Value> = output
        .stdout
        .lines()
        .map(|it| serde_json::from_str(it).unwrap())
        .collect();
    let passed: Vec<bool> =
        lines.iter().map(|it| it["passed"].as_bool().unwrap()).collect();
    assert_eq!(
        (output.status, &passed[..]),
        (1, &[false, true, false, true, true, false, false][..])
    );
    assert!(
        lines
            .iter()
            .all(|it| it["passed"] == it["reasons"].as_array().unwrap().is_empty())
    );
    assert!(lines[0]["reasons"][0].as_str().unwrap().contains("cut off"));
    assert_eq!(lines[5]["exercises"][0]["unmet"][0]["run"][0]["label"], "hi");
    assert_eq!(lines[6]["file"], "no-such-file");
    assert!(grade(EXERCISE, &answers, &[]).stdout.ends_with("\n3 of 6 passed.\n"));
}

#[test]
fn the_exit_status_sums_up_the_grades() {
    let right = [RIGHT.as_bytes()];
    assert_eq!(grade(&Link::new(EXERCISE).encode(), &right, &[]).status, 0);
    assert_eq!(grade(EXERCISE, &right, &["--budget", "1"]).status, 3);
    let refused = grade(RIGHT, &right, &[]);
    assert!(refused.status == 2 && refused.stderr.contains("no goal"));
}

#[test]
fn no_cell_of_the_csv_starts_a_formula() {
    let names = ["=1+1", "@SUM(A1)", "a;+1", "\"-1\", b", "a\t=1"];
    let answers = names.map(|it| format!("//! student: {it}\n{RIGHT}"));
    let table =
        grade(EXERCISE, &answers.each_ref().map(|it| it.as_bytes()), &["--csv"]).stdout;
    let rows: Vec<&str> = table
        .split_terminator("\r\n")
        .map(|it| it.split_once(',').unwrap().1)
        .collect();
    let cells = ["'=1+1", "'@SUM(A1)", "\"a;'+1\"", "\"\"\"'-1\"\", b\"", "a =1"];
    assert_eq!(rows[0], "student,result,solved,'=Bye,reasons");
    assert_eq!(rows[1..], cells.map(|it| format!("{it},passed,1,passed,")));
}

#[test]
fn a_link_for_students_has_no_solution() {
    let sheet = format!("{EXERCISE}//! solution\n{RIGHT}");
    let link = rendez(&["link", "--for-students", "-"], sheet).stdout;
    assert_eq!(Link::decode(&link), Ok(Link::new(EXERCISE)));
}
