//! Tests the checker and the drawer, with a fake browser in place of the workers.

use rendez::{Link, Network, Verdict};

use super::Update;
use super::checker::Checker;
use super::drawer::Drawer;
use crate::app::document::{OpenDocument, RunChange};
use crate::jobs::{Answer, PaneSize};
use crate::status::CheckState::{Cancelled, Crashed, Done, Pending, Provisional};
use crate::status::NetworkMark;
use crate::status::Pace::{Normal, Slow};
use crate::worker::fake::FakeBrowser;
use crate::worker::{Event, Failure};

const REALIZABLE: &str = "p -> q : { a, b } . q -> p : c";
const UNREALIZABLE: &str = "p -> q : a + r -> t : b";
const TWO_SENDERS: &str = "p -> q : a . r -> q : b";
const UNDECIDED: &str = "(p -> q : { x, y } || r -> t : { x, y })* \
    . ((p -> q : { x, y })* + (r -> t : { x, y })*)";

fn document(source: &str) -> OpenDocument {
    let mut link = Link::new(source);
    link.budget = Some(400_000);
    OpenDocument::new(link, None)
}

fn checking(source: &str) -> (FakeBrowser, Checker) {
    let (browser, worker) = FakeBrowser::worker();
    let mut checker = Checker::new(worker);
    checker.start(&document(source));
    checker.handle(browser.signal(Event::Ready));
    (browser, checker)
}

fn check(browser: &FakeBrowser, checker: &mut Checker) {
    checker.handle(browser.answer());
    checker.collect();
}

fn verdict(checker: &Checker) -> Option<Verdict> {
    checker.report().map(|report| report.verdict)
}

fn answer(verdict: Verdict) -> Answer {
    Answer { verdict, strands: false }
}

#[test]
fn a_conclusive_quick_check_is_the_only_one() {
    for source in [REALIZABLE, UNREALIZABLE] {
        let (browser, mut checker) = checking(source);
        check(&browser, &mut checker);
        assert_eq!(checker.state(), Done);
        checker.handle(browser.answer());
        assert_eq!(
            (checker.collect(), browser.has_job()),
            (vec![Update::OtherVerdicts], false)
        );
    }
}

#[test]
fn the_other_networks_come_after_the_verdict_and_outlast_a_switch() {
    let [yes, no] = [Verdict::Realizable, Verdict::Unrealizable]
        .map(answer)
        .map(NetworkMark::Found);
    let (browser, mut checker) = checking(TWO_SENDERS);
    check(&browser, &mut checker);
    assert_eq!(
        checker.marks(),
        [yes, NetworkMark::Pending, NetworkMark::Pending, NetworkMark::Pending]
    );
    check(&browser, &mut checker);
    assert_eq!(checker.marks(), [yes, yes, no, yes]);

    let mut switched = document(TWO_SENDERS);
    switched.set_network(Network::Mailbox, &Default::default());
    checker.start(&switched);
    assert_eq!(checker.marks(), [yes, yes, no, yes]);
    check(&browser, &mut checker);
    assert_eq!(
        (verdict(&checker), browser.has_job()),
        (Some(Verdict::Unrealizable), false)
    );

    checker.start(&document(REALIZABLE));
    assert_eq!(checker.marks()[2], NetworkMark::Outdated(answer(Verdict::Unrealizable)));
    assert!(checker.drop_outdated_marks());
    assert_eq!(checker.marks(), [NetworkMark::Pending; 4]);
}

#[test]
fn the_typing_pause_serves_the_comparison_too() {
    let [yes, no] = [Verdict::Realizable, Verdict::Unrealizable]
        .map(answer)
        .map(NetworkMark::Found);
    let paused = || {
        let (browser, mut checker) = checking(TWO_SENDERS);
        (0..2).for_each(|_| checker.handle(browser.answer()));
        assert_eq!(
            (verdict(&checker), checker.marks()),
            (None, [NetworkMark::Pending; 4])
        );
        (browser, checker)
    };
    let (browser, mut checker) = paused();
    checker.collect();
    assert_eq!((checker.state(), checker.marks()), (Done, [yes, yes, no, yes]));
    assert!(!browser.has_job());

    // A new text discards the answers that were held back for the old one.
    let (_browser, mut checker) = paused();
    checker.start(&document(UNREALIZABLE));
    assert_eq!((checker.collect(), checker.marks()), (vec![], [NetworkMark::Pending; 4]));
}

#[test]
fn a_late_comparison_is_not_taken_for_the_new_texts() {
    let (browser, mut checker) = checking(TWO_SENDERS);
    check(&browser, &mut checker);
    checker.start(&document(UNREALIZABLE));
    checker.handle(browser.answer());
    assert_eq!(checker.collect(), []);
    check(&browser, &mut checker);
    check(&browser, &mut checker);
    assert_eq!(checker.marks(), [NetworkMark::Found(answer(Verdict::Unrealizable)); 4]);
}

#[test]
fn a_long_comparison_neither_delays_an_edit_nor_takes_the_verdict_with_it() {
    let comparing = || {
        let (browser, mut checker) = checking(UNDECIDED);
        (0..3).for_each(|_| check(&browser, &mut checker));
        assert_eq!((checker.marks()[1], browser.has_job()), (NetworkMark::Pending, true));
        (browser, checker)
    };
    let (browser, mut checker) = comparing();
    checker.start(&document(REALIZABLE));
    check(&browser, &mut checker);
    assert_eq!(verdict(&checker), Some(Verdict::Realizable));

    let (browser, mut checker) = comparing();
    checker.handle(browser.signal(Event::Crashed));
    assert_eq!(checker.collect(), [Update::OtherVerdicts]);
    assert_eq!((checker.state(), checker.marks()[1]), (Done, NetworkMark::Unchecked));
}

#[test]
fn an_open_question_is_provisional_until_the_full_budget_is_spent() {
    let (browser, mut checker) = checking(UNDECIDED);
    checker.set_pace(Slow);
    check(&browser, &mut checker);
    assert_eq!(checker.state(), Provisional(Slow));
    assert!(checker.report().unwrap().summary.contains("300,000"));
    check(&browser, &mut checker);
    assert!(checker.report().unwrap().summary.contains("400,000"));
    // The timer may fire after the check has ended.
    checker.set_pace(Slow);
    assert_eq!(checker.state(), Done);
}

#[test]
fn cancelling_keeps_only_a_report_of_this_text() {
    let (browser, mut checker) = checking(UNDECIDED);
    check(&browser, &mut checker);
    checker.cancel();
    assert_eq!((checker.state(), verdict(&checker)), (Cancelled, Some(Verdict::Unknown)));
    checker.start(&document(REALIZABLE));
    assert_eq!(checker.state(), Pending(Normal));
    checker.cancel();
    assert_eq!((checker.state(), verdict(&checker)), (Cancelled, None));
}

#[test]
fn a_crash_drops_the_report_of_an_earlier_text() {
    let (browser, mut checker) = checking(UNREALIZABLE);
    check(&browser, &mut checker);
    check(&browser, &mut checker);
    checker.start(&document(REALIZABLE));
    checker.handle(browser.signal(Event::Crashed));
    assert_eq!(checker.collect(), [Update::Failed(Failure::Died)]);
    assert_eq!((checker.state(), verdict(&checker)), (Crashed, None));
}

#[test]
fn a_replaced_workers_verdict_is_not_taken_for_the_new_texts() {
    let (browser, mut checker) = checking(REALIZABLE);
    let late = browser.answer();
    checker.start(&document(UNREALIZABLE));
    checker.handle(browser.signal(Event::Overdue));
    checker.handle(late);
    assert_eq!(checker.collect(), []);
    assert_eq!((checker.state(), verdict(&checker)), (Pending(Normal), None));
    check(&browser, &mut checker);
    assert_eq!(verdict(&checker), Some(Verdict::Unrealizable));
}

/// A drawer that shows the document.
fn drawing(document: &OpenDocument) -> (FakeBrowser, Drawer) {
    let (browser, worker) = FakeBrowser::worker();
    let mut drawer = Drawer::new(worker);
    drawer.draw(document);
    assert!(!browser.has_job() && !drawer.is_settled());
    drawer.resize(
        PaneSize {
            width: 600.0,
            height: 500.0,
            magnification: 1.0,
            code_size: 13.0,
            close_ups: 0.0,
            shows_globals: true,
            shows_locals: true,
        },
        document,
    );
    drawer.handle(browser.signal(Event::Ready));
    assert_eq!(draw(&browser, &mut drawer), [Update::Outline, Update::Frame]);
    (browser, drawer)
}

fn draw(browser: &FakeBrowser, drawer: &mut Drawer) -> Vec<Update> {
    drawer.handle(browser.answer());
    drawer.collect()
}

fn take(drawer: &Drawer, number: usize) -> RunChange {
    let frame = &drawer.drawn().unwrap().frame;
    RunChange {
        position: frame.position + 1,
        new_step: Some(frame.moves[number].clone()),
    }
}

fn messages(drawer: &Drawer) -> Vec<&str> {
    drawer
        .drawn()
        .unwrap()
        .frame
        .chart
        .arrows
        .iter()
        .map(|arrow| &*arrow.label)
        .collect()
}

#[test]
fn the_last_good_frame_stays_while_the_text_is_broken() {
    let (browser, mut drawer) = drawing(&document(REALIZABLE));
    for (source, is_broken, participants) in [("p ->", true, 2), (UNREALIZABLE, false, 4)]
    {
        drawer.outdate();
        drawer.draw(&document(source));
        assert!(!drawer.has_outline() && !drawer.is_settled());
        draw(&browser, &mut drawer);
        assert!(drawer.has_outline() && drawer.is_settled());
        assert_eq!(drawer.is_broken(), is_broken);
        assert_eq!(drawer.drawn().unwrap().frame.locals.len(), participants);
    }
}

#[test]
fn a_prefetch_in_flight_is_dropped_by_a_step() {
    let mut document = document(REALIZABLE);
    let (browser, mut drawer) = drawing(&document);
    let likely = [take(&drawer, 0), take(&drawer, 1)];
    drawer.prefetch(likely.iter().cloned(), &document);
    assert!(drawer.is_settled() && drawer.handle(browser.answer()));
    assert!(drawer.collect().is_empty() && messages(&drawer).is_empty());

    drawer.prefetch(likely.iter().cloned(), &document);
    document.change_run(&likely[0]);
    assert!(drawer.follow(&likely[0], &document));
    assert_eq!(draw(&browser, &mut drawer), []);
    assert_eq!(messages(&drawer), ["a"]);

    document.change_run(&likely[1]);
    assert!(!drawer.follow(&likely[1], &document));
    assert_eq!(draw(&browser, &mut drawer), [Update::Frame]);
    assert_eq!(messages(&drawer), ["b"]);
}

#[test]
fn a_crash_is_reported_only_if_somebody_waits() {
    let document = document(REALIZABLE);
    let (browser, mut drawer) = drawing(&document);
    drawer.prefetch([take(&drawer, 0)].into_iter(), &document);
    assert!(!drawer.handle(browser.signal(Event::Crashed)));
    assert!(drawer.collect().is_empty() && !drawer.is_broken());

    drawer.draw(&document);
    drawer.handle(browser.signal(Event::Crashed));
    assert_eq!(drawer.collect(), [Update::Failed(Failure::NotLoaded)]);
    assert!(drawer.is_settled() && drawer.is_broken());
    drawer.draw(&document);
    draw(&browser, &mut drawer);
    assert!(!drawer.is_broken());
}
