#![no_main]

libfuzzer_sys::fuzz_target!(|formula: &str| aiabmc_fuzz::exercise_formula(formula));
