//! A `lodeway serve` process.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::desk::{Desk, TOKEN};

pub(crate) struct Running {
    child: Child,
    log: NamedTempFile,
    client: Client,
    /// With no final slash.
    pub(crate) url: String,
    /// What it printed once it was ready.
    pub(crate) banner: Value,
}

impl Running {
    pub(crate) fn start(desk: &Desk, arguments: &str) -> Self {
        let mut command = desk.command(&format!("serve --json --listen 127.0.0.1:0 {arguments}"));
        let log = NamedTempFile::new().unwrap();
        let command = command.stdout(Stdio::piped()).stderr(log.reopen().unwrap());
        let client = Client::builder().no_proxy().pool_max_idle_per_host(0);
        let mut server = Self {
            child: command.spawn().unwrap(),
            log,
            client: client.build().unwrap(),
            url: String::new(),
            banner: Value::Null,
        };
        let mut line = String::new();
        BufReader::new(server.child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        server.banner = serde_json::from_str(&line).unwrap_or_else(|_| panic!("{}", server.log()));
        server.url = server.banner["url"]
            .as_str()
            .unwrap()
            .trim_end_matches('/')
            .to_owned();
        server
    }

    pub(crate) fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client
            .request(method, format!("{}{path}", self.url))
            .bearer_auth(TOKEN)
    }

    pub(crate) fn get(&self, path: &str) -> (u16, String) {
        let response = self.request(Method::GET, path).send().unwrap();
        (response.status().as_u16(), response.text().unwrap())
    }

    pub(crate) fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.get(path).1).unwrap()
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    pub(crate) fn exit_status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }

    #[track_caller]
    pub(crate) fn wait_until(&self, mut holds: impl FnMut() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !holds() {
            assert!(Instant::now() < deadline, "{}", self.log());
            thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
