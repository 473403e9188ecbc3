//! What users stored with a release must open in every later one. Add samples to
//! `frozen/`; never change one.

use rendez::{Link, LinkError, Network, Options, Status};

use crate::{files, read};

#[test]
fn released_documents_still_hold() {
    let documents: Vec<_> = files("frozen")
        .into_iter()
        .filter(|file| file.extension().unwrap() == "rdv")
        .collect();
    assert!(!documents.is_empty());
    for file in documents {
        assert_eq!(
            read(&std::fs::read_to_string(file).unwrap())
                .check(&Options::default())
                .status(),
            Status::Holds
        );
    }
}

#[test]
fn released_links_still_open() {
    let links: Vec<Link> = include_str!("../frozen/links-v1.txt")
        .lines()
        .map(|line| Link::decode(line).unwrap())
        .collect();
    assert_eq!(links[0], Link::new("p → q : héllo"));
    let full = &links[1];
    assert_eq!(
        (full.item.as_deref(), full.view.as_deref(), full.network),
        (Some("G"), Some("product"), Some(Network::Fifo))
    );
    assert_eq!(
        (full.bound, full.budget, full.position),
        (Some(2), Some(1_000_000), Some(1))
    );
    assert_eq!(
        full.run.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["p sends m to q", "q receives m from p"]
    );
    // Fields from the future, and values that this release does not know, are ignored.
    assert_eq!(links[2], Link::new("p -> q : m"));
}

#[test]
fn a_cut_off_link_is_never_half_opened() {
    let link = include_str!("../frozen/links-v1.txt").lines().nth(1).unwrap();
    assert!(
        (1..link.len())
            .all(|length| Link::decode(&link[..length]) == Err(LinkError::Damaged))
    );
    assert_eq!(Link::decode("#v2:abc"), Err(LinkError::UnknownVersion));
}
