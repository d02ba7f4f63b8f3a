//! `vectors write` prints `vectors.json`. `vectors read` takes lines of `SCHEMA FRAMING HEX` on standard input,
//! and prints a line of JSON for each: the value that the postcard crate reads, or its error.

mod cases;
mod catalog;
mod js;
mod types;

use serde_json::Value;
use std::process::ExitCode;

/// One vector a line, so that a change gives a readable diff.
fn lines(vectors: &[Value]) -> String {
    vectors.iter().map(Value::to_string).collect::<Vec<_>>().join(",\n")
}

fn main() -> ExitCode {
    let catalog = cases::catalog();
    match std::env::args().nth(1).as_deref() {
        Some("write") => println!(
            "{{\"written\": [\n{}\n], \"read\": [\n{}\n]}}",
            lines(&catalog.written),
            lines(&catalog.read)
        ),
        Some("read") => {
            for line in std::io::stdin().lines() {
                let line = line.expect("standard input is text");
                let [name, framing, hex] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
                    eprintln!("expected SCHEMA FRAMING HEX, got {line:?}");
                    return ExitCode::FAILURE;
                };
                println!("{}", catalog.verdict(name, framing, &js::unhex(hex)));
            }
        }
        _ => {
            eprintln!("usage: vectors write | vectors read");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
