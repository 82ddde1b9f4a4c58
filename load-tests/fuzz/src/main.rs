//! Fuzzes the target that `LODEWAY_FUZZ` names. See `docs/fuzzing.md`.
#![no_main]

use std::sync::LazyLock;

mod targets;

// These are included as files, since their crates would bring in the whole server.
#[allow(dead_code)]
#[path = "../../../services/resolver/src/base.rs"]
mod base;
#[allow(dead_code)]
#[path = "../../../services/resolver/src/http"]
mod http {
    pub(crate) mod escape;
    pub(crate) mod negotiation;

    pub(crate) use escape::to_iri_part;
}
#[path = "../../../shared/store/src/record/columns.rs"]
mod columns;
#[allow(dead_code, unused_imports)]
#[path = "../../../shared/store/src/index"]
mod index {
    mod guide;
    mod order;
    mod output;
    mod run;

    #[path = "../../../../load-tests/fuzz/src/targets/runs.rs"]
    pub(crate) mod runs;

    pub(crate) use order::Row;
}
#[path = "../../../services/lookup/src/languages.rs"]
mod languages;
#[allow(dead_code)]
#[path = "../../../services/resolver/src/describe/target.rs"]
mod target;
#[allow(dead_code)]
#[path = "../../../shared/store/src/term.rs"]
mod term;

use term::TermId;

static CHECK: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    // libFuzzer's hook would also abort on the panics of `oxjsonld` that the reader catches.
    drop(std::panic::take_hook());
    let name = std::env::var("LODEWAY_FUZZ").unwrap_or_default();
    targets::named(&name).expect("LODEWAY_FUZZ must name a target")
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHECK(input));
