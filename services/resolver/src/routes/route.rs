//! The routes, with their paths and methods.

use super::{harvests, ranking};
use crate::page::assets;

/// Besides these and what is under `/-/`, every path belongs to the data.
const RESERVED: [&str; 5] = [
    "/sparql",
    "/metrics",
    "/.well-known/void",
    "/robots.txt",
    "/favicon.ico",
];

/// Whom a socket is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Everyone,
    Public,
    Operator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Resource,
    Lookup,
    Label,
    Labels,
    SameAs,
    Graphs,
    Load,
    Dump,
    Sparql,
    Fragments,
    Void,
    History,
    Purge,
    Backup,
    Check,
    Harvests,
    Harvest,
    HarvestUrls,
    Healthy,
    Ready,
    Metrics,
    Robots,
    Home,
    Search,
    Classes,
    Links,
    Reconcile,
    SuggestEntity,
    SuggestType,
    SuggestProperty,
    ProposeProperties,
    Preview,
    Operator,
    Status,
    OpenApi,
    Asset,
    Icon,
    Sitemap,
    Schema,
    Instances,
    Reach,
    Validate,
    Rank,
    Profile,
    Unknown,
}

impl Route {
    /// Each route with its path or, if it has none, a name for metrics; in declaration order.
    pub(crate) const ALL: [(Self, &str); 45] = [
        (Self::Resource, "resource"),
        (Self::Lookup, "/-/resource"),
        (Self::Label, "/-/label"),
        (Self::Labels, "/-/labels"),
        (Self::SameAs, "/-/sameas"),
        (Self::Graphs, "/-/graphs"),
        (Self::Load, "/-/load"),
        (Self::Dump, "/-/dump"),
        (Self::Sparql, "/sparql"),
        (Self::Fragments, "/-/fragments"),
        (Self::Void, "/.well-known/void"),
        (Self::History, "/-/history"),
        (Self::Purge, "/-/purge"),
        (Self::Backup, "/-/backup"),
        (Self::Check, "/-/check"),
        (Self::Harvests, "/-/harvests"),
        (Self::Harvest, "/-/harvests/{id}"),
        (Self::HarvestUrls, "/-/harvests/{id}/urls"),
        (Self::Healthy, "/-/healthy"),
        (Self::Ready, "/-/ready"),
        (Self::Metrics, "/metrics"),
        (Self::Robots, "/robots.txt"),
        (Self::Home, "/-/"),
        (Self::Search, "/-/search"),
        (Self::Classes, "/-/classes"),
        (Self::Links, "/-/links"),
        (Self::Reconcile, "/-/reconcile"),
        (Self::SuggestEntity, "/-/reconcile/suggest/entity"),
        (Self::SuggestType, "/-/reconcile/suggest/type"),
        (Self::SuggestProperty, "/-/reconcile/suggest/property"),
        (Self::ProposeProperties, "/-/reconcile/properties"),
        (Self::Preview, "/-/reconcile/preview"),
        (Self::Operator, "/-/operator"),
        (Self::Status, "/-/status"),
        (Self::OpenApi, "/-/openapi.json"),
        (Self::Asset, "/-/assets/{name}"),
        (Self::Icon, "/favicon.ico"),
        (Self::Sitemap, "/-/sitemap.xml"),
        (Self::Schema, "/-/schema"),
        (Self::Instances, "/-/instances"),
        (Self::Reach, "/-/reach"),
        (Self::Validate, "/-/validate"),
        (Self::Rank, "/-/rank"),
        (Self::Profile, "/-/rank/{profile}"),
        (Self::Unknown, "unknown"),
    ];

    /// Whether a path, without its first slash, belongs to the data.
    pub(crate) fn is_data(path: &str) -> bool {
        !path.starts_with("-/") && !RESERVED.iter().any(|reserved| reserved[1..] == *path)
    }

    pub(crate) fn of(path: &str) -> Self {
        if path.strip_prefix('/').is_some_and(Self::is_data) {
            return Self::Resource;
        }
        match Self::ALL.iter().find(|(_, name)| *name == path) {
            _ if !path.starts_with('/') => Self::Unknown,
            Some(&(route, _)) => route,
            None if path.starts_with(harvests::JOB_PREFIX) => {
                match path.ends_with(harvests::URLS_SUFFIX) {
                    true => Self::HarvestUrls,
                    false => Self::Harvest,
                }
            }
            None if path.starts_with(ranking::PROFILE_PREFIX) => Self::Profile,
            None if path.starts_with(assets::PREFIX) => Self::Asset,
            None => Self::Unknown,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(super) fn methods(self) -> &'static str {
        match self {
            Self::Labels | Self::Load | Self::Purge | Self::Check => "POST, OPTIONS",
            Self::Graphs => "GET, HEAD, PUT, POST, DELETE, OPTIONS",
            Self::Harvests | Self::Sparql | Self::Reconcile | Self::Instances | Self::Rank => {
                "GET, HEAD, POST, OPTIONS"
            }
            Self::Harvest => "GET, HEAD, DELETE, OPTIONS",
            _ => "GET, HEAD, OPTIONS",
        }
    }

    /// Whether it serves those who watch the site, rather than those who visit it.
    pub(crate) fn is_operators(self) -> bool {
        matches!(
            self,
            Self::Harvests
                | Self::Harvest
                | Self::HarvestUrls
                | Self::Healthy
                | Self::Ready
                | Self::Metrics
                | Self::Status
                | Self::Backup
                | Self::Check
        )
    }

    /// Whether it mostly answers in well under a millisecond.
    pub(crate) fn is_quick(self) -> bool {
        matches!(
            self,
            Self::Resource | Self::Lookup | Self::Label | Self::SameAs
        )
    }

    pub(super) fn is_probe(self) -> bool {
        matches!(self, Self::Metrics | Self::Healthy | Self::Ready)
    }

    /// An operator must still be able to watch, mend and copy a damaged store.
    pub(super) fn needs_sound_index(self) -> bool {
        !matches!(
            self,
            Self::Healthy | Self::Metrics | Self::Check | Self::Backup
        )
    }

    pub(super) fn is_for(self, audience: Audience) -> bool {
        match audience {
            Audience::Everyone => true,
            Audience::Public => self != Self::Metrics,
            Audience::Operator => self.is_probe(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::Value;

    use super::Route;

    #[test]
    fn each_route_is_found_at_its_own_position() {
        for (position, (route, name)) in Route::ALL.into_iter().enumerate() {
            assert_eq!(route as usize, position);
            assert!(!name.starts_with('/') || Route::of(name) == route, "{name}");
        }
    }

    #[test]
    fn the_openapi_document_has_every_route_with_its_methods_and_no_other() {
        let document: Value =
            serde_json::from_str(include_str!("../../assets/openapi.json")).unwrap();
        let mut described = BTreeSet::new();
        for (path, item) in document["paths"].as_object().unwrap() {
            let methods = ["GET", "PUT", "POST", "DELETE", "PATCH"].into_iter();
            let methods = methods.filter(|method| item.get(method.to_lowercase()).is_some());
            described.extend(methods.map(|method| (&**path, method)));
        }
        let mut served = BTreeSet::new();
        for (route, name) in Route::ALL
            .into_iter()
            .filter(|(route, _)| *route != Route::Unknown)
        {
            let path = if route == Route::Resource {
                "/{path}"
            } else {
                name
            };
            let methods = route
                .methods()
                .split(", ")
                .filter(|method| !["HEAD", "OPTIONS"].contains(method));
            served.extend(methods.map(|method| (path, method)));
        }
        assert_eq!(described, served);
    }
}
