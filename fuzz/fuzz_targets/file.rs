//! Any bytes as an input file. The format is told from the content, so the seeds choose the parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| odgen::internal::exercise(bytes));
