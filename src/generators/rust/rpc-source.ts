/** `src/rpc.rs`, the same in every crate: the transport, the errors and the call itself. */
export const RPC_SOURCE = `//! How a call travels, and how it fails.

use std::fmt;
use std::future::Future;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::support::Value;

/// Carries a request to the server and brings back the answer. Cookies, tokens and timeouts belong here.
pub trait Transport {
    /// Why no answer came.
    type Error;

    /// Posts \`body\` to the endpoint, and returns the response whatever its status.
    /// \`name\` is the function's, for logs: the body already says which one to run.
    fn send(
        &self,
        name: &'static str,
        body: Vec<u8>,
    ) -> impl Future<Output = Result<Response, Self::Error>>;
}

/// What the server answered.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Response {
    pub status: u16,
    /// The \`Content-Type\` header, by which a proxy's page is told from a result.
    pub content_type: Option<String>,
    pub body: Vec<u8>,
}

/// Why a call failed. \`E\` is the transport's error.
#[derive(Debug)]
pub enum Error<E> {
    /// The server refused the call, or the function threw.
    Rpc(RpcError),
    /// No answer came. The function may have run.
    Transport(E),
    /// The answer is not from a pu-239 server, or does not fit the function's type.
    Unexpected(Response),
    /// The arguments could not be written, so nothing was sent.
    Encode(postcard::Error),
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rpc(error) => error.fmt(f),
            Self::Transport(error) => write!(f, "cannot reach the server: {error}"),
            Self::Unexpected(Response { status, body, .. }) => {
                let start = String::from_utf8_lossy(&body[..body.len().min(200)]);
                write!(f, "cannot decode the answer: HTTP {status} {start:?}")
            }
            Self::Encode(error) => write!(f, "cannot encode the arguments: {error}"),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> std::error::Error for Error<E> {}

/// An error as the server sent it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub struct RpcError {
    pub code: ErrorCode,
    pub message: String,
    /// [\`Value::Undefined\`] if the error has none.
    pub data: Value,
}

impl RpcError {
    /// Where the function sends its caller, if it ended in a redirect: a path on the site, or a whole URL.
    pub fn redirect(&self) -> Option<&str> {
        match (&self.code, &self.data) {
            (ErrorCode::Other(code), Value::Object(data)) if code == "redirect" => match data.get("location") {
                Some(Value::String(location)) => Some(location),
                _ => None,
            },
            _ => None,
        }
    }
}

impl fmt::Display for RpcError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.code, self.message)
    }
}

impl std::error::Error for RpcError {}

/// The kind of an [\`RpcError\`].
#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[serde(from = "String")]
pub enum ErrorCode {
    InvalidArgument,
    Unauthenticated,
    Forbidden,
    NotFound,
    /// The function's signature has changed, or it is gone: generate this crate again.
    UnknownFunction,
    Conflict,
    TooLarge,
    RateLimited,
    Internal,
    /// A redirect, which [\`RpcError::redirect\`] reads, or a code from a newer server.
    Other(String),
}

impl From<String> for ErrorCode {
    fn from(code: String) -> Self {
        match code.as_str() {
            "invalid_argument" => Self::InvalidArgument,
            "unauthenticated" => Self::Unauthenticated,
            "forbidden" => Self::Forbidden,
            "not_found" => Self::NotFound,
            "unknown_function" => Self::UnknownFunction,
            "conflict" => Self::Conflict,
            "too_large" => Self::TooLarge,
            "rate_limited" => Self::RateLimited,
            "internal" => Self::Internal,
            _ => Self::Other(code),
        }
    }
}

/// Reads a whole body as postcard: left-over bytes mean that it is something else.
fn decode<R: DeserializeOwned>(response: &Response) -> Option<R> {
    if let Some(header) = &response.content_type {
        let media_type = header.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        // No bytes are a valid result, so only the type tells them from a proxy's empty answer.
        let is_stray = response.body.is_empty() && media_type != "application/x-postcard";
        if is_stray || media_type.starts_with("text/") || media_type.contains("json") {
            return None;
        }
    }
    let (value, rest) = postcard::take_from_bytes(&response.body).ok()?;
    rest.is_empty().then_some(value)
}

pub(crate) async fn call<T: Transport, R: DeserializeOwned>(
    transport: &T,
    name: &'static str,
    id: u64,
    args: impl Serialize,
) -> Result<R, Error<T::Error>> {
    let body = postcard::to_stdvec(&(id, args)).map_err(Error::Encode)?;
    let response = transport.send(name, body).await.map_err(Error::Transport)?;
    let outcome = match response.status {
        200 => decode(&response).map(Ok),
        _ => decode(&response).map(|error| Err(Error::Rpc(error))),
    };
    outcome.unwrap_or(Err(Error::Unexpected(response)))
}
`;
