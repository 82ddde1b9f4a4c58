use foldhash::HashSet;

use crate::address::Address;

const ANY: &str = "*";

/// Which links a job follows.
pub(super) struct Scope {
    /// As keys are spelled.
    prefixes: Vec<String>,
    seed_hosts: HashSet<String>,
    is_any: bool,
    /// The publisher's own IRIs, which `*` leaves out.
    bases: Vec<String>,
}

impl Scope {
    pub(super) fn check(scope: &[String]) -> Result<(), String> {
        let mut prefixes = scope.iter().filter(|prefix| *prefix != ANY);
        prefixes.try_for_each(|prefix| {
            prefix_key(prefix).map(drop).map_err(|_| {
                format!("{prefix:?} is neither `*` nor the start of an http or https IRI")
            })
        })
    }

    pub(super) fn new(scope: &[String], bases: &[String]) -> Self {
        let keys = |prefixes: &[String]| {
            prefixes
                .iter()
                .filter_map(|prefix| prefix_key(prefix).ok())
                .collect()
        };
        Self {
            prefixes: keys(scope),
            seed_hosts: HashSet::default(),
            is_any: scope.iter().any(|prefix| prefix == ANY),
            bases: keys(bases),
        }
    }

    pub(super) fn note_seed(&mut self, seed: &Address) {
        if !self.seed_hosts.contains(site_of(seed)) {
            self.seed_hosts.insert(site_of(seed).to_owned());
        }
    }

    /// Whether the job gave none, so that it is the seeds' hosts.
    pub(super) fn is_implied(&self) -> bool {
        !self.is_any && self.prefixes.is_empty()
    }

    pub(super) fn is_own(&self, address: &Address) -> bool {
        self.bases.iter().any(|base| address.key.starts_with(base))
    }

    pub(super) fn contains(&self, address: &Address) -> bool {
        let is_seed_host = self.seed_hosts.contains(site_of(address));
        self.prefixes
            .iter()
            .any(|prefix| address.key.starts_with(prefix))
            || (self.is_implied() && is_seed_host)
            || (self.is_any && (is_seed_host || !self.is_own(address)))
    }
}

/// A host is the same site with and without `www.`.
fn site_of(address: &Address) -> &str {
    address
        .host()
        .strip_prefix("www.")
        .unwrap_or(address.host())
}

/// A bare host gets its slash, so that it is no prefix of a longer name.
pub(crate) fn prefix_key(prefix: &str) -> Result<String, String> {
    Address::parse(prefix.trim_end_matches('*')).map(|address| address.key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_is_prefixes_or_the_seeds_hosts_or_all_but_the_publishers_own() {
        for (scope, inside, outside) in [
            (
                None,
                "https://www.seed.example/x",
                "http://seed.example:81/",
            ),
            (
                Some("http://a.example"),
                "http://A.example/x",
                "http://a.example.net/",
            ),
            (
                Some("http://a.example/æ"),
                "http://a.example/%C3%A6x",
                "http://seed.example/",
            ),
            (Some("*"), "http://a.example/", "http://own.example/x"),
        ] {
            let mut scope = Scope::new(
                &Vec::from_iter(scope.map(String::from)),
                &["http://own.example/".to_owned()],
            );
            scope.note_seed(&Address::parse("http://seed.example/").unwrap());
            let contains = |iri| scope.contains(&Address::parse(iri).unwrap());
            assert!(contains(inside) && !contains(outside), "{inside}");
        }
    }
}
