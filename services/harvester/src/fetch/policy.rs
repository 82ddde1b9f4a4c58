//! Which hosts may be asked. These are plain functions, with no I/O.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::str::FromStr;

use reqwest::Url;

use super::InvalidSetting;

/// The blocks of IANA's special-purpose registry that are not globally reachable, and multicast.
const NOT_PUBLIC_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

/// A `HOST` or `HOST:PORT` that may be fetched whatever its address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AllowedHost {
    host: String,
    port: Option<u16>,
}

impl FromStr for AllowedHost {
    type Err = InvalidSetting;

    fn from_str(text: &str) -> Result<Self, InvalidSetting> {
        let (host, port) = match text.rsplit_once(':') {
            _ if text.parse::<Ipv6Addr>().is_ok() => (format!("[{text}]"), None),
            Some((host, port)) if !port.ends_with(']') => (host.to_owned(), Some(port)),
            _ => (text.to_owned(), None),
        };
        let url = Url::parse(&format!("http://{host}")).ok();
        let url =
            url.filter(|url| url.port().is_none() && !host.contains(['/', '@', '?', '#', '*']));
        match (
            url.as_ref().and_then(Url::host_str),
            port.map(str::parse).transpose(),
        ) {
            (Some(host), Ok(port)) => Ok(Self {
                host: host.to_owned(),
                port,
            }),
            _ => Err(InvalidSetting(
                "expected HOST or HOST:PORT, such as 127.0.0.1:8080".to_owned(),
            )),
        }
    }
}

/// On what terms a URL may be fetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// At any address.
    Allowed,
    /// At the public addresses that its name resolves to.
    PublicOnly,
}

/// Judges a URL by what it shows. The URL parser has turned every spelling of an address, such as
/// `0x7f.1`, into the usual one.
pub(super) fn admit(url: &Url, allowed: &[AllowedHost]) -> Result<Access, String> {
    let host = url.host_str().unwrap_or_default();
    let names_it = |allowed: &AllowedHost| {
        allowed.host == host
            && allowed
                .port
                .is_none_or(|port| Some(port) == url.port_or_known_default())
    };
    if allowed.iter().any(names_it) {
        return Ok(Access::Allowed);
    }
    let is_local = match host.trim_matches(['[', ']']).parse() {
        Ok(address) => !is_public(address),
        Err(_) => host.trim_end_matches('.').rsplit('.').next() == Some("localhost"),
    };
    if is_local {
        Err(refusal(url.authority()))
    } else {
        Ok(Access::PublicOnly)
    }
}

pub(super) fn refusal(host: &str) -> String {
    format!(
        "refused: {host} is a loopback, private or otherwise not public address; --allow-host {host} allows it"
    )
}

pub(super) fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => !NOT_PUBLIC_V4.iter().any(|&(block, bits)| {
            (address.to_bits() ^ u32::from_be_bytes(block)) >> (32 - bits) == 0
        }),
        IpAddr::V6(address) => {
            let embedded = |high: u16, low: u16| {
                is_public(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)).into())
            };
            match address.segments() {
                // NAT64 and 6to4 lead to the IPv4 address that they hold.
                [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
                    embedded(high, low)
                }
                // Protocol assignments, Teredo among them, and documentation.
                [0x2001, ..0x200 | 0xdb8, ..] | [0x3fff, ..0x1000, ..] => false,
                [first, ..] => (0x2000..0x4000).contains(&first),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(host: &str, allowed: &str) -> Option<Access> {
        let allowed: Vec<AllowedHost> = allowed
            .split_whitespace()
            .map(|host| host.parse().unwrap())
            .collect();
        admit(&Url::parse(&format!("http://{host}/")).unwrap(), &allowed).ok()
    }

    #[test]
    fn no_spelling_of_an_inner_address_is_admitted() {
        let hosts = "127.0.0.1 127.1 0x7f.0.0.1 2130706433 0177.0.0.1 0.0.0.0 0 10.1.2.3 172.31.0.1
            192.168.0.1 169.254.0.1 100.64.0.1 224.0.0.1 255.255.255.255 localhost LOCALHOST. a.localhost
            [::] [::1] [::ffff:10.0.0.1] [::10.0.0.1] [fe80::1] [fd00::1] [ff02::1] [64:ff9b::a00:1]
            [2002:7f00:1::] [2001::1] [2001:db8::1]";
        for host in hosts.split_whitespace() {
            assert_eq!(judge(host, ""), None, "{host}");
        }
    }

    #[test]
    fn public_addresses_and_names_are_admitted() {
        let hosts = "data.example localhost.example 11.0.0.1 172.32.0.1 100.128.0.1 223.0.0.1
            [2a00::1] [::ffff:11.0.0.1] [64:ff9b::b00:1]";
        for host in hosts.split_whitespace() {
            assert_eq!(judge(host, ""), Some(Access::PublicOnly), "{host}");
        }
    }

    #[test]
    fn an_allowed_host_is_allowed_by_that_name_and_port_only() {
        for (host, allowed, access) in [
            ("127.0.0.1:81", "127.0.0.1", Some(Access::Allowed)),
            ("127.0.0.1", "127.0.0.1:80", Some(Access::Allowed)),
            ("[::1]:81", "::1", Some(Access::Allowed)),
            ("[::1]:81", "[::1]:81", Some(Access::Allowed)),
            ("wiki.example", "Wiki.Example", Some(Access::Allowed)),
            ("127.0.0.1:82", "127.0.0.1:81", None),
            ("localhost", "127.0.0.1", None),
            (
                "wiki.example:82",
                "wiki.example:81",
                Some(Access::PublicOnly),
            ),
        ] {
            assert_eq!(judge(host, allowed), access, "{host} with {allowed}");
        }
        for text in ["", "http://a", "a/b", "a:x", "a:1:2", "*"] {
            assert!(text.parse::<AllowedHost>().is_err(), "{text}");
        }
    }
}
