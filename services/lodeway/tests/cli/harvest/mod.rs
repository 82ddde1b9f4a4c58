//! The harvester, against mocks on loopback.

mod contexts;
mod following;
mod jobs;
mod manners;
mod merging;
mod mock;
mod on_demand;
mod policy;
mod real_data;
mod refreshing;
mod rough_web;

use serde_json::Value;

use self::mock::Mock;
use crate::desk::{Desk, Run};

/// A desk, and a web that is reached through a mock proxy.
struct Crawl {
    desk: Desk,
    web: Mock,
}

impl Crawl {
    fn new() -> Self {
        Self {
            desk: Desk::new(),
            web: Mock::start(),
        }
    }

    fn proxy(&self) -> String {
        format!("--proxy http://{}", self.web.address)
    }

    fn run(&self, arguments: &str) -> Run {
        let delay = if arguments.contains("--delay-ms") {
            ""
        } else {
            "--delay-ms 0"
        };
        self.desk.run(&format!(
            "harvest --json {delay} {} {arguments}",
            self.proxy()
        ))
    }

    /// Gives the job, however it ended.
    #[track_caller]
    fn harvest(&self, arguments: &str) -> Value {
        let run = self.run(arguments);
        serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"))
    }

    /// The names of the harvested documents, without `http://`.
    fn documents(&self) -> Vec<String> {
        let list = self.desk.run("graphs --json").json();
        let names = list["graphs"].as_array().unwrap().iter();
        names
            .filter_map(|graph| Some(graph["iri"].as_str()?.strip_prefix("http://")?.to_owned()))
            .collect()
    }

    #[track_caller]
    fn assert_graph(&self, name: &str, turtle: &str) {
        self.desk
            .run(&format!("dump --to nt --graph {name}"))
            .assert_quads(turtle);
    }

    fn report(&self, job: &Value, url: &str) -> Value {
        self.desk
            .run(&format!("harvests {} --json --url {url}", job["id"]))
            .json()
    }
}

/// The counts of a job that are not zero.
fn counts(job: &Value) -> String {
    let names = ["fetched", "unchanged", "dropped", "failed", "skipped"];
    let counted = names.iter().filter(|&&name| job[name] != 0);
    counted
        .map(|&name| format!("{} {name}", job[name]))
        .collect::<Vec<_>>()
        .join(", ")
}
