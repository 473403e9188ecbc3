//! Fuzzes the reader of Sprout's format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rendez_fuzz::exercise(
    bytes,
    rendez::Format::Sprout
));
