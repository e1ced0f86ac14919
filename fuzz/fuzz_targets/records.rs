#![no_main]

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    fixmat::check_decoders(body);
});
