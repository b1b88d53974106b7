#![no_main]

libfuzzer_sys::fuzz_target!(|lines: &str| aiabmc_fuzz::exercise_data(lines));
