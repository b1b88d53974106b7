#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| aiabmc_fuzz::exercise("model.json", bytes));
