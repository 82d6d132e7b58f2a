//! Who may connect.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use ipnet::IpNet;
use subtle::ConstantTimeEq;

use super::Front;

/// Whether `bytes` open an HTTP request.
///
/// A web page can make a browser post to any port, with commands in the body.
pub fn is_http(bytes: &[u8]) -> bool {
    bytes.starts_with(b"POST /") || bytes.starts_with(b"GET /")
}

/// One address, or a network of them.
#[derive(Clone, Copy, Debug)]
pub struct Peers(IpNet);

impl FromStr for Peers {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let network = text
            .parse()
            .or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        network.map(Self).or(Err(
            "write an address or a network, like 10.0.0.7 or 10.0.0.0/24",
        ))
    }
}

/// A token for the protocols that can carry one, and a list of peers for the others.
#[derive(Default)]
pub struct Guard {
    token: Option<String>,
    allowed: Vec<Peers>,
}

impl Guard {
    /// With neither, it admits everyone, and only on loopback.
    pub fn new(token: Option<String>, allowed: Vec<Peers>) -> Self {
        Self { token, allowed }
    }

    /// Refuses to open a way in to the network with nothing to guard it.
    pub fn check(&self, front: Front, address: SocketAddr) -> Result<(), String> {
        let remedy = match front {
            _ if address.ip().to_canonical().is_loopback() => return Ok(()),
            Front::Native | Front::Page if self.token.is_none() => {
                "needs a token; set QREADOUT_TOKEN, or give 'token_file'"
            }
            Front::Scpi | Front::Compat if self.allowed.is_empty() => {
                "needs a list of peers, since this protocol has no token; give 'allow'"
            }
            _ => return Ok(()),
        };
        Err(format!("{address} is not on loopback, so it {remedy}"))
    }

    pub(super) fn admits(&self, front: Front, peer: IpAddr) -> bool {
        let is_listed = |Peers(network): &Peers| network.contains(&peer.to_canonical());
        matches!(front, Front::Native | Front::Page)
            || self.allowed.is_empty()
            || self.allowed.iter().any(is_listed)
    }

    pub(super) fn has_token(&self) -> bool {
        self.token.is_some()
    }

    pub(super) fn accepts(&self, offered: &[u8]) -> bool {
        let token = self.token.as_ref();
        token.is_none_or(|token| token.as_bytes().ct_eq(offered).into())
    }
}
