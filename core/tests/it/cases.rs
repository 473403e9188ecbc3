//! The model-labelled documents in `cases/`. Each has an `// expect:` line with its last
//! item's verdict, and then its witness's kind or its JSON fields.

use serde_json::Value;

use crate::{files, rendez};

#[test]
fn every_case_gives_its_expected_result() {
    let files = files("cases");
    assert_eq!(files.len(), 55);
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap();
        let expected = source
            .lines()
            .find_map(|line| {
                line.trim_start_matches(['/', '#']).strip_prefix(" expect: ")
            })
            .unwrap();
        let report: Value = serde_json::from_str(
            &rendez(&["check", "--json", file.to_str().unwrap()], "").stdout,
        )
        .unwrap();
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
            "{}: expected {expected}, got {item}",
            file.display()
        );
    }
}
