//! The fetch policy, against mocks that are or are not allowed.

use std::time::Duration;

use super::Crawl;
use super::mock::{Manner, Mock, Reply};
use crate::desk::{Desk, Run};

#[test]
fn a_loopback_host_must_be_allowed_and_proxy_variables_are_not_read() {
    let (desk, source, proxy) = (Desk::new(), Mock::start(), Mock::start());
    let address = source.address;
    source.turtle(&format!("{address}/"), ":a :p 1 .");
    let harvest = |flags: &str| {
        let mut command = desk.command(&format!("harvest http://{address}/ --delay-ms 0 {flags}"));
        Run::of(
            command.env("http_proxy", format!("http://{}", proxy.address)),
            "",
        )
    };

    harvest("").fails(1, &format!("--allow-host {address}"));
    assert!(source.log().is_empty());
    harvest(&format!("--allow-host {address}")).prints("1 fetched");
    assert!(proxy.log().is_empty());
}

#[test]
fn no_redirect_link_robots_file_or_context_reaches_a_file_or_a_mock_that_is_not_allowed() {
    let (desk, source, other) = (Desk::new(), Mock::start(), Mock::start());
    let (host, forbidden) = (source.address, format!("http://{}/", other.address));
    let file = format!(
        "file://{}",
        desk.write("c.json", r#"{"@context": {}}"#)
            .path("c.json")
            .display()
    );
    let with_context = |url: &str| {
        Reply::new(
            "application/ld+json",
            format!(r#"{{"@context": "{url}", "urn:p": 1}}"#),
        )
    };
    let harvest = || {
        desk.run(&format!(
            "harvest http://{host}/ --delay-ms 0 --scope * --allow-host {host}"
        ))
    };

    source.set(
        &format!("{host}/robots.txt"),
        Reply::redirect(302, &forbidden),
    );
    harvest().fails(1, "robots.txt");
    source.robots(&host.to_string(), "");
    source.turtle(&format!("{host}/"), &format!("<> :p <{forbidden}> ."));
    harvest().warns("refused");
    for (reply, cause) in [
        (Reply::redirect(302, &forbidden), "refused"),
        (Reply::redirect(302, &file), "only http and https"),
        (with_context(&forbidden), "refused"),
        (with_context(&file), "only http and https"),
    ] {
        source.set(&format!("{host}/"), reply);
        harvest().fails(1, cause);
    }
    assert!(other.log().is_empty());
}

#[test]
fn a_proxy_is_not_asked_for_an_inner_address() {
    let crawl = Crawl::new();

    crawl
        .run(&format!("http://{}/", crawl.web.address))
        .fails(1, "refused");
    assert!(crawl.web.log().is_empty());
}

#[test]
fn bytes_time_and_redirects_have_limits() {
    let crawl = Crawl::new();
    let comments = "# and so on\n".repeat(1_000);
    let bomb = zstd::encode_all(comments.repeat(1_000).as_bytes(), 1).unwrap();
    for number in 0..20 {
        crawl.web.set(
            &format!("a.test/{number}"),
            Reply::redirect(302, &format!("/{}", number + 1)),
        );
    }
    for (reply, cause) in [
        (
            Reply::new("text/turtle", comments).manner(Manner::Endless(Duration::ZERO)),
            "limit of 1048576 bytes",
        ),
        (Reply::new("text/turtle", bomb), "decompressed size exceeds"),
        (
            Reply::new("text/turtle", "#").manner(Manner::Endless(Duration::from_millis(50))),
            "timed out",
        ),
        (Reply::redirect(302, "/0"), "more than 10 redirects"),
    ] {
        crawl.web.set("a.test/", reply);
        crawl
            .run("http://a.test/ --max-dump-mb 1 --fetch-timeout 3")
            .fails(1, cause);
    }
}
