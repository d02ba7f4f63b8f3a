//! Where the crate's stubs send their bytes.

use anyhow::{Context, ensure};

/// Posts to the URL that is the program's argument. Without one, the error gives the function's id.
pub async fn dispatch(serialized: Vec<u8>) -> anyhow::Result<Vec<u8>> {
    let (id, _) = postcard::take_from_bytes::<u64>(&serialized)?;
    let url = std::env::args().nth(1).with_context(|| format!("id {id}"))?;
    let response = plain_http::post(&url, &[], &serialized)?;
    let status = response.status()?;
    ensure!(status == 200, "HTTP {status}");
    Ok(response.body)
}
