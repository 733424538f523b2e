//! Who may call what.

use http::{HeaderMap, header::AUTHORIZATION};
use miette::{Result, bail};
use recede_client::Token;
use subtle::ConstantTimeEq;
use tonic::Status;

/// Open to all, since the probes of load balancers and orchestrators carry no token.
pub(super) const PROBE: &str = "/grpc.health.v1.Health/Check";

/// What a read-only token may call. A method that is not listed needs the full token.
const READS: &[&str] = &[
    "/recede.v1.Controller/Describe",
    "/recede.v1.Admin/ListLoops",
    "/recede.v1.Admin/GetLoop",
    "/grpc.health.v1.Health/Watch",
    "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
];

/// The tokens that the daemon accepts. The default asks for none.
#[derive(Default)]
pub(crate) struct Access {
    full: Option<Token>,
    read_only: Option<Token>,
}

impl Access {
    pub(crate) fn new(full: Option<Token>, read_only: Option<Token>) -> Result<Self> {
        match (&full, &read_only) {
            (None, Some(_)) => bail!(
                "a read-only token needs a full token beside it, for the plants: \
                 give --token-file or set RECEDE_TOKEN"
            ),
            (Some(full), Some(read_only)) if full.reveal() == read_only.reveal() => {
                bail!("the read-only token is the same as the full token: make another")
            }
            _ => Ok(Self { full, read_only }),
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.full.is_none()
    }

    /// Whether an HTTP request may read, which either token allows.
    pub(super) fn may_look(&self, headers: &HeaderMap) -> bool {
        self.is_open() || bearer(headers).is_some_and(|shown| self.matches(shown) != (false, false))
    }

    /// Whether this is the full token, and whether it is the read-only one.
    fn matches(&self, shown: &[u8]) -> (bool, bool) {
        let is = |token: &Option<Token>| {
            (token.as_ref()).is_some_and(|token| token.reveal().as_bytes().ct_eq(shown).into())
        };
        (is(&self.full), is(&self.read_only))
    }

    /// Judges a call by its headers, before any of its messages is read.
    pub(super) fn check(&self, method: &str, headers: &HeaderMap) -> Result<(), Status> {
        if self.is_open() || method == PROBE {
            return Ok(());
        }
        let shown = bearer(headers).ok_or_else(|| {
            Status::unauthenticated(
                "the daemon needs a token: give --token-file, or from your own client \
                 the metadata `authorization: Bearer TOKEN`",
            )
        })?;
        match self.matches(shown) {
            (true, _) => Ok(()),
            (_, true) if READS.contains(&method) => Ok(()),
            (_, true) => Err(Status::permission_denied(
                "a read-only token cannot drive or change a loop",
            )),
            _ => Err(Status::unauthenticated("the token is not this daemon's")),
        }
    }
}

fn bearer(headers: &HeaderMap) -> Option<&[u8]> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    (scheme.eq_ignore_ascii_case("bearer")).then(|| token.trim().as_bytes())
}
