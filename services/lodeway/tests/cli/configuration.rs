//! Flags, variables and the configuration file.

use crate::desk::{Desk, Run};

#[test]
fn a_flag_beats_a_variable_and_a_variable_the_file() {
    let desk = Desk::new();
    desk.write("a.ttl", "<> <urn:p> 1 .")
        .write("c.toml", "base-iri = 'urn:file'");
    let convert = |flag: &str, variable: Option<&str>| {
        let mut command = desk.command(&format!("convert a.ttl --to nt --config c.toml {flag}"));
        Run::of(
            command.envs(variable.map(|iri| ("LODEWAY_BASE_IRI", iri))),
            "",
        )
    };

    convert("", None).prints("<urn:file>");
    convert("", Some("urn:variable")).prints("<urn:variable>");
    convert("--base-iri urn:flag", Some("urn:variable")).prints("<urn:flag>");
}

#[test]
fn a_fault_in_the_file_is_reported_with_its_line() {
    let desk = Desk::new();
    for (line, message) in [
        (
            "cache_size = 1",
            "c.toml:2: `cache_size`: there is no such setting",
        ),
        ("cache_mb = 'lots'", "c.toml:2: `cache_mb`"),
        ("listen = ", "c.toml:2: "),
    ] {
        desk.write("c.toml", format!("watch = true\n{line}\n"));
        desk.run("graphs --config c.toml").fails(2, message);
    }
}

#[test]
fn a_remote_context_is_read_from_a_file_beside_the_configuration() {
    let desk = Desk::new();
    desk.write("etc/c.toml", "[contexts]\n'https://c.example/' = 'c.json'")
        .write(
            "etc/c.json",
            r#"{"@context": {"@vocab": "https://data.example/"}}"#,
        )
        .write("a.jsonld", r#"{"@context": "https://c.example/", "p": 1}"#);

    desk.run("convert a.jsonld --to nt --config etc/c.toml")
        .assert_quads("[] :p 1 .");
}
