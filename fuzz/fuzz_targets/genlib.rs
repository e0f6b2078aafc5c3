#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| netkerf_fuzz::cells("genlib", data));
