//! Fuzzes the reading of exercise sheets, and the grading of their own texts.

#![no_main]

use rendez::Sheet;

const BUDGET: u64 = 20_000;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(sheet) = Sheet::parse(text) else { return };
    for exercise in sheet.exercises() {
        for answer in [exercise.start()].into_iter().chain(exercise.solution()) {
            sheet.grade(answer, BUDGET);
        }
    }
});
