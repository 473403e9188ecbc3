//! Tests how a worker handles newer jobs, deadlines and crashes.

use rendez::{Selection, Target};

use super::fake::FakeBrowser;
use super::{Event, Failure, Worker};
use crate::jobs::{Job, Reply, Task};

/// A job whose reply contains `label`.
fn job(label: &str) -> Job {
    Job {
        source: format!("p -> q : {label}").into(),
        format: None,
        has_fixed_rules: false,
        task: Task::Export {
            target: Target::Rdv,
            selection: Selection::default(),
        },
    }
}

/// The label of the job that was answered.
fn outcome(worker: &mut Worker) -> Option<Result<&'static str, Failure>> {
    Some(worker.take_outcome()?.map(|reply| {
        let Reply::Exported(Ok(text)) = reply else { panic!("it is no export") };
        ["older", "newer"]
            .into_iter()
            .find(|label| text.contains(label))
            .unwrap()
    }))
}

fn busy_worker() -> (FakeBrowser, Worker) {
    let (browser, mut worker) = FakeBrowser::worker();
    worker.submit(job("older"));
    worker.handle(browser.signal(Event::Ready));
    (browser, worker)
}

#[test]
fn only_the_newest_job_is_answered_and_only_once() {
    let (browser, mut worker) = busy_worker();
    worker.submit(job("skipped"));
    worker.submit(job("newer"));
    assert!(!browser.has_deadline());
    worker.handle(browser.answer());
    assert_eq!(outcome(&mut worker), None);
    worker.handle(browser.answer());
    assert_eq!(outcome(&mut worker), Some(Ok("newer")));
    assert_eq!(outcome(&mut worker), None);
}

#[test]
fn a_replaced_workers_late_signals_are_ignored() {
    let by_deadline = |browser: &FakeBrowser, worker: &mut Worker| {
        worker.submit(job("newer"));
        worker.interrupt();
        assert!(browser.has_deadline());
        worker.handle(browser.signal(Event::Overdue));
    };
    let by_cancelling = |_: &FakeBrowser, worker: &mut Worker| {
        worker.cancel();
        worker.submit(job("newer"));
    };
    for replace in [by_deadline, by_cancelling] {
        let (browser, mut worker) = busy_worker();
        let late = [browser.answer(), browser.signal(Event::Crashed)];
        replace(&browser, &mut worker);
        for signal in late {
            worker.handle(signal);
            assert_eq!(outcome(&mut worker), None);
        }
        worker.handle(browser.answer());
        assert_eq!(outcome(&mut worker), Some(Ok("newer")));
    }
}

#[test]
fn a_deadline_that_was_just_met_does_not_end_the_next_job() {
    let (browser, mut worker) = busy_worker();
    worker.submit(job("newer"));
    worker.interrupt();
    let overdue = browser.signal(Event::Overdue);
    worker.handle(browser.answer());
    worker.handle(overdue);
    assert_eq!(outcome(&mut worker), None);
    worker.handle(browser.answer());
    assert_eq!(outcome(&mut worker), Some(Ok("newer")));
}

#[test]
fn a_crash_fails_only_the_job_in_hand() {
    let (browser, mut worker) = busy_worker();
    worker.submit(job("newer"));
    worker.handle(browser.signal(Event::Crashed));
    assert_eq!(outcome(&mut worker), None);
    worker.handle(browser.signal(Event::Ready));
    worker.handle(browser.signal(Event::Crashed));
    assert_eq!(outcome(&mut worker), Some(Err(Failure::Died)));
}

#[test]
fn a_worker_gets_time_to_load_and_is_not_restarted_if_it_cannot() {
    let (browser, mut worker) = FakeBrowser::worker();
    worker.submit(job("older"));
    worker.submit(job("newer"));
    worker.interrupt();
    assert!(!browser.has_deadline());
    worker.handle(browser.signal(Event::Crashed));
    assert_eq!(outcome(&mut worker), Some(Err(Failure::NotLoaded)));
}
