//! The model-labelled documents in `cases/` and `asynchrony/`.
//!
//! An `// expect:` line has the last item's verdict, and then its witness's kind or its
//! JSON fields. It is about the network of the `// network:` line, if there is one. A
//! `// networks:` line has a verdict for each of several networks.

use std::path::Path;

use serde_json::Value;

use crate::{files, rendez};

#[test]
fn every_case_gives_its_expected_result() {
    let files = files("cases");
    assert_eq!(files.len(), 55);
    files.iter().for_each(|file| check_case(file));
}

#[test]
fn every_case_of_asynchrony_gives_its_expected_results() {
    let files = files("asynchrony");
    assert!(!files.is_empty());
    files.iter().for_each(|file| check_case(file));
}

fn check_case(file: &Path) {
    let source = std::fs::read_to_string(file).unwrap();
    let header = |name: &str| {
        source.lines().find_map(|line| {
            line.trim_start_matches(['/', '#'])
                .strip_prefix(&format!(" {name}: "))
        })
    };
    match (header("expect"), header("networks")) {
        (Some(expected), _) => expect(file, header("network"), expected),
        (None, Some(verdicts)) => {
            for pair in verdicts.split_whitespace() {
                let (network, verdict) = pair.split_once('=').unwrap();
                expect(file, Some(network), verdict);
            }
        }
        (None, None) => panic!("{} expects nothing", file.display()),
    }
}

fn expect(file: &Path, network: Option<&str>, expected: &str) {
    let mut arguments = vec!["check", "--json", file.to_str().unwrap()];
    arguments.extend(network.into_iter().flat_map(|network| ["--network", network]));
    let report: Value = serde_json::from_str(&rendez(&arguments, "").stdout).unwrap();
    let item = report["items"].as_array().unwrap().last().unwrap();
    let matches = |expected: &str| {
        let (verdict, details) = expected.split_once(' ').unwrap_or((expected, ""));
        item["verdict"] == verdict
            && details.split_whitespace().all(|detail| match detail.split_once('=') {
                Some((field, value)) => {
                    let path = format!("/{}", field.replace('.', "/"));
                    item.pointer(&path)
                        == Some(&serde_json::from_str::<Value>(value).unwrap())
                }
                None => item["witness"]["kind"] == detail,
            })
    };
    assert!(
        expected.split(" or ").any(matches),
        "{} {network:?}: expected {expected}, got {item}",
        file.display()
    );
}
