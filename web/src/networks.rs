//! How the page speaks of each network.

use rendez::Network;

use crate::glossary;

pub struct Wording {
    pub network: Network,
    pub name: &'static str,
    /// The words that follow a verdict, as in "realizable over mailboxes".
    pub over: &'static str,
    pub meaning: &'static str,
}

pub const NETWORKS: [Wording; 4] = [
    Wording {
        network: Network::Rendezvous,
        name: "Rendezvous",
        over: "under rendezvous",
        meaning: glossary::RENDEZVOUS.meaning,
    },
    Wording {
        network: Network::Fifo,
        name: "FIFO",
        over: "over FIFO channels",
        meaning: glossary::FIFO.meaning,
    },
    Wording {
        network: Network::Mailbox,
        name: "Mailbox",
        over: "over mailboxes",
        meaning: glossary::MAILBOX.meaning,
    },
    Wording {
        network: Network::Unordered,
        name: "Unordered",
        over: "over unordered delivery",
        meaning: glossary::UNORDERED.meaning,
    },
];

pub fn wording(network: Network) -> &'static Wording {
    NETWORKS
        .iter()
        .find(|wording| wording.network == network)
        .expect("each has its wording")
}

#[test]
fn every_network_has_its_wording() {
    assert_eq!(NETWORKS.map(|wording| wording.network), Network::ALL);
}
