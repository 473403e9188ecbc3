//! Other tools' files, which are kept outside the project, in the folder that
//! `RENDEZ_CORPUS` names.

use std::path::Path;

use rendez::{Document, Format, ItemKind, Network, Options, Report, Status, Verdict};

use crate::{files, read};

fn check(file: &Path) -> (Document, Report) {
    let document = Document::from_bytes(
        &std::fs::read(file).unwrap(),
        Format::from_file_name(file.to_str().unwrap()),
    );
    let report = document.check(&Options::default());
    (document, report)
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_gives_its_expected_verdicts() {
    let corpus = std::env::var("RENDEZ_CORPUS").unwrap();
    let table = std::fs::read_to_string(Path::new(&corpus).join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let [file, name, verdict] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let (_, report) = check(&Path::new(&corpus).join(file));
        let item = report
            .items
            .iter()
            .find(|item| item.name == name || name == "-")
            .unwrap_or_else(|| panic!("{row}: {report:#?}"));
        assert_eq!(serde_json::to_value(item.verdict).unwrap(), verdict, "{row}");
    }

    for file in files(&corpus)
        .iter()
        .filter(|file| Format::from_file_name(file.to_str().unwrap()).is_some())
    {
        let (document, report) = check(file);
        assert!(
            !report.items.is_empty() || report.status() == Status::BadInput,
            "{}",
            file.display()
        );
        let verdicts = |report: &Report| {
            report.items.iter().map(|item| item.verdict).collect::<Vec<Verdict>>()
        };
        assert_eq!(
            verdicts(
                &Document::parse(document.source(), None).check(&Options::default())
            ),
            verdicts(&report),
            "{}",
            file.display()
        );
        for &network in &Network::ALL[1..] {
            let mut options = Options::default();
            options.network = network;
            for (before, after) in report.items.iter().zip(document.check(&options).items)
            {
                let is_lost = before.verdict != Verdict::Unknown
                    && after.verdict == Verdict::Unknown;
                assert!(
                    !is_lost || before.kind != ItemKind::Protocol,
                    "{} {network:?}: {}",
                    file.display(),
                    after.summary
                );
            }
        }
        if !document.has_errors() {
            let converted =
                read(&document.export(rendez::Target::Rdv, &Default::default()).unwrap());
            assert_eq!(
                verdicts(&converted.check(&Options::default())),
                verdicts(&report),
                "{}",
                file.display()
            );
        }
        if document.format() == Format::MpstkContext {
            let header = document.source().lines().next().unwrap();
            let properties = report.items[0].properties.unwrap();
            // An mpstk example whose header says neither "unsafe" nor "deadlocked" is of
            // a protocol that works.
            let (is_safe, is_live) = (
                !header.contains("unsafe"),
                !header.contains("unsafe") && !header.contains("deadlocked"),
            );
            assert_eq!(properties.safe, Some(is_safe), "{}", file.display());
            // In this file, `r` waits for a message that nobody sends, so the system is
            // not live whatever the header says.
            let is_live = is_live && !file.ends_with("popl19-ex5.11-b.ctx");
            assert_eq!(properties.live, Some(is_live), "{}", file.display());
            let deadlocks = header.contains("deadlocked") || header.contains("unsafe");
            assert_eq!(
                report.status(),
                if deadlocks { Status::Fails } else { Status::Holds },
                "{}",
                file.display()
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn each_pair_of_the_corpus_of_subtyping_is_decided_rightly() {
    let folder = std::env::var("RENDEZ_CORPUS").unwrap() + "-next/subtyping";
    let mut pairs = files(folder);
    pairs.retain(|file| file.extension().is_some_and(|extension| extension == "rdv"));
    assert!(!pairs.is_empty());
    for file in pairs {
        let source = std::fs::read_to_string(&file).unwrap();
        let expected = source
            .lines()
            .find_map(|line| line.strip_prefix("// networks: fifo="));
        // Duality reverses subtyping, so the second claim is the same as the first.
        let reversed = format!("{source}\nclaim Reversed = dual(U) <: dual(T);");
        for source in [&source, &reversed] {
            let report = crate::check_on(source, Network::Fifo);
            let verdict = serde_json::to_value(report.verdict).unwrap();
            assert_eq!(
                verdict.as_str(),
                expected,
                "{}: {}",
                file.display(),
                report.summary
            );
            assert_eq!(report.witness.is_some(), report.verdict == Verdict::Fails);
        }
    }
}
