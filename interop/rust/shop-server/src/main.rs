//! Serves the functions of `shop-client` on a free port, and prints its URL.

use std::net::TcpListener;

use shop_client::model::{Item, Payment};

// The path is from the workspace's root, where Cargo runs the compiler.
pu_239::build_api!(["shop-client/src/lib.rs"]);

fn main() -> std::io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    println!("http://{}/api", listener.local_addr()?);
    plain_http::serve(&listener, |request| {
        plain_http::block_on(deserialize_api_match(request)).map_err(|error| format!("{error:?}"))
    });
    Ok(())
}
