//! A seeded web of 200 hosts with cycles, hash IRIs, robots rules and bad answers.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use super::Crawl;
use super::mock::{Manner, Reply};

const HOSTS: u64 = 200;
const PAGES: u64 = 8;
const DEPTH: u32 = 6;
const DELAY_MS: u64 = 100;
const CRAWL_DELAY: Duration = Duration::from_millis(300);

fn roll(seed: &str, sides: u64) -> u64 {
    xxh3_64(seed.as_bytes()) % sides
}

fn has_rules(host: &str) -> bool {
    roll(host, 4) == 0
}

fn is_forbidden(url: &str) -> bool {
    url.split_once('/')
        .is_some_and(|(host, path)| has_rules(host) && path.ends_with('7'))
}

/// Fills the mock, and gives the links of each document that can be had.
fn weave(crawl: &Crawl) -> HashMap<String, Vec<String>> {
    let mut good = HashMap::new();
    for host in (0..HOSTS).map(|host| format!("h{host}.test")) {
        if has_rules(&host) {
            crawl.web.robots(&host, "Disallow: /*7$\nCrawl-delay: 0.3");
        }
        for page in 0..PAGES {
            let url = format!("{host}/{page}");
            let far = |n| {
                format!(
                    "h{}.test/{}",
                    roll(&format!("{url}h{n}"), HOSTS),
                    roll(&format!("{url}p{n}"), PAGES)
                )
            };
            let links = vec![
                format!("{host}/{}", (page + 1) % PAGES),
                far(0),
                far(1),
                far(2),
            ];
            let spell = |(n, link): (usize, &String)| match n {
                1 => format!("<#it> :p <http://{}> .", link.replace('/', "/id/")),
                _ => format!("<#it> :p <http://{link}#part{n}> ."),
            };
            let document = Reply::turtle(&links.iter().enumerate().map(spell).collect::<String>());
            let (replies, is_good) = match roll(&url, 60) {
                0 => (
                    vec![document.manner(Manner::Endless(Duration::from_millis(100)))],
                    false,
                ),
                1 => (vec![document.manner(Manner::CutShort)], false),
                2 => (vec![document.manner(Manner::Garbage)], false),
                3 => (vec![Reply::new("text/turtle", "<a> <b> [")], false),
                4 => (vec![Reply::status(502), document], true),
                5 | 6 => (
                    vec![document.manner(Manner::After(Duration::from_millis(500)))],
                    true,
                ),
                _ => (vec![document], true),
            };
            crawl.web.set_in_turn(&url, replies).set(
                &format!("{host}/id/{page}"),
                Reply::redirect(303, &format!("/{page}")),
            );
            if is_good && !is_forbidden(&url) {
                good.insert(url, links);
            }
        }
    }
    good
}

fn reachable(good: &HashMap<String, Vec<String>>, seed: &str) -> BTreeSet<String> {
    let (mut reached, mut queue) = (BTreeSet::new(), VecDeque::from([(seed, 0)]));
    while let Some((url, depth)) = queue.pop_front() {
        if let Some(links) = good
            .get(url)
            .filter(|_| depth <= DEPTH && reached.insert(url.to_owned()))
        {
            queue.extend(links.iter().map(|link| (link.as_str(), depth + 1)));
        }
    }
    reached
}

fn crawl_with_kills(kills: &[usize]) {
    let crawl = Crawl::new();
    let expected = reachable(&weave(&crawl), "h1.test/1");
    assert!((600..1_400).contains(&expected.len()), "{}", expected.len());
    let arguments = format!(
        "http://h1.test/1 --scope * --depth {DEPTH} --delay-ms {DELAY_MS} --fetch-timeout 8"
    );

    for &requests in kills {
        let mut command = crawl
            .desk
            .command(&format!("harvest {arguments} {}", crawl.proxy()));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while crawl.web.log().len() < requests {
            assert!(child.try_wait().unwrap().is_none());
            thread::sleep(Duration::from_millis(20));
        }
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let job = crawl.harvest(&arguments);

    assert_eq!((&job["id"], &job["state"]), (&1.into(), &"done".into()));
    assert_eq!(BTreeSet::from_iter(crawl.documents()), expected);
    let log = crawl.web.log();
    assert!(!log.iter().any(|asked| is_forbidden(&asked.url)));
    let mut downloads: HashMap<&str, usize> = HashMap::new();
    for asked in log
        .iter()
        .filter(|asked| asked.status == 200 && expected.contains(&asked.url))
    {
        *downloads.entry(&asked.url).or_default() += 1;
    }
    let repeats = downloads.values().sum::<usize>() - expected.len();
    assert!(repeats <= kills.len() * HOSTS as usize, "{repeats}");

    let mut last = HashMap::new();
    for asked in &log {
        // Until robots.txt has been read, nobody knows of its delay.
        let is_bound = has_rules(asked.host()) && !asked.is_for_robots();
        let delay = if is_bound {
            CRAWL_DELAY
        } else {
            Duration::from_millis(DELAY_MS)
        };
        if let Some(before) = last.insert(asked.host(), asked.time) {
            assert!(asked.time - before >= delay, "{}", asked.url);
        }
    }
}

#[test]
fn a_rough_web_is_crawled_whole_and_politely() {
    crawl_with_kills(&[]);
}

#[test]
fn so_it_is_when_the_crawler_is_killed_again_and_again() {
    crawl_with_kills(&[30, 400, 900]);
}
