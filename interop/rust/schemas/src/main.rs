//! `schemas FILE` prints one of the JSON files in this crate's folder: the types as each of the two crates describes
//! them, or a value of each type in hex.

mod types;

use postcard_schema::schema::owned::OwnedNamedType;
use postcard_schema_ng::schema::owned::OwnedDataModelType;
use serde::Serialize;
use serde_json::json;
use std::error::Error as Failure;
use std::marker::PhantomData;
use std::time::Duration;
use types::*;

type Roots = (Scalars, Device, Report);

fn hex(value: &impl Serialize) -> postcard::Result<String> {
    Ok(postcard::to_stdvec(value)?.iter().map(|byte| format!("{byte:02x}")).collect())
}

fn values() -> Result<Roots, Box<dyn Failure>> {
    let scalars = Scalars(true, 255, -128, 300, -70_000, u64::MAX, i128::MIN, 0.1, '€', ());
    let device = Device {
        id: "67e55044-10b1-426f-9247-bb680e5fe0c8".parse()?,
        r#type: "Kühler".try_into().or(Err("too long"))?,
        gains: [0.5, -2.0].into_iter().collect(),
        hertz: 50.try_into()?,
        drift: (-3).try_into()?,
        seen: "2026-01-05T09:30:00.123456789Z".parse()?,
        uptime: Duration::new(90, 5),
        peers: vec!["[::1]:8080".parse()?, "127.0.0.1:80".parse()?],
        motor: motor::Config { rpm: 3000 },
        radio: Box::new(radio::Config { channel: -11 }),
    };
    let errors = vec![Error::Timeout, Error::At(1, "é".into()), Error::Overheated { r#in: Celsius(99.5) }];
    let report = Report {
        temperatures: Page { items: vec![Celsius(21.5)], next: Some(2) },
        errors: Page { items: errors, next: None },
        outcomes: [Ok(7), Err(Error::Code(500))],
        patches: vec![None, Some(None), Some(Some(7))],
        limit: Some(Limit(None)),
        done: Some(()),
        raw: vec![0, 255],
        key: [1, 2, 3, 4, 5, 6, 7, 8],
        nothing: [],
        pair: (1, "one"),
        counts: [("a".into(), 1), ("b".into(), 2)].into(),
        ports: [80, 443].into(),
        window: 3..9,
        marker: Marker,
        phantom: PhantomData,
        never: None,
        content_type: 1,
        not_found: 2,
    };
    Ok((scalars, device, report))
}

fn main() -> Result<(), Box<dyn Failure>> {
    let text = match std::env::args().nth(1).as_deref() {
        Some("postcard-schema.json") => {
            use postcard_schema::Schema;
            serde_json::to_string(
                &[Scalars::SCHEMA, Device::SCHEMA, Report::SCHEMA].map(OwnedNamedType::from),
            )?
        }
        Some("postcard-schema-ng.json") => {
            use postcard_schema_ng::Schema;
            serde_json::to_string(
                &[Scalars::SCHEMA, Device::SCHEMA, Report::SCHEMA].map(OwnedDataModelType::from),
            )?
        }
        Some("values.json") => {
            let (scalars, device, report) = values()?;
            json!({ "Scalars": hex(&scalars)?, "Device": hex(&device)?, "Report": hex(&report)? }).to_string()
        }
        _ => return Err("expected postcard-schema.json, postcard-schema-ng.json or values.json".into()),
    };
    println!("{text}");
    Ok(())
}
