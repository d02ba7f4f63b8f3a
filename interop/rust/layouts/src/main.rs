//! `layouts URL` calls each function of `server/`, and panics unless the answer is the expected one.

mod checks;

use std::{env, io};

use layouts_api::{Response, Transport};

struct Http(String);

impl Transport for Http {
    type Error = io::Error;

    async fn send(&self, _name: &'static str, body: Vec<u8>) -> io::Result<Response> {
        let response = plain_http::post(&self.0, &[], &body)?;
        Ok(Response {
            status: response.status()?,
            content_type: response.header("content-type").map(str::to_owned),
            body: response.body,
        })
    }
}

/// Work-stealing executors take only futures that are `Send`.
fn run<T>(future: impl Future<Output = T> + Send) -> T {
    plain_http::block_on(future)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let http = Http(env::args().nth(1).ok_or("usage: layouts URL")?);
    run(checks::scalars(&http))?;
    run(checks::choices(&http))?;
    run(checks::containers(&http))?;
    run(checks::javascript(&http))?;
    run(checks::recursion(&http))?;
    run(checks::names(&http))?;
    run(checks::errors(&http));
    Ok(())
}
