//! One of each thing that the two crates describe.

use chrono::{DateTime, Utc};
use postcard_schema::Schema;
use postcard_schema_ng::Schema as NextSchema;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::num::{NonZeroI64, NonZeroU16};
use std::ops::Range;
use std::time::Duration;

#[derive(Serialize, Schema, NextSchema)]
pub struct Scalars(pub bool, pub u8, pub i8, pub u16, pub i32, pub u64, pub i128, pub f64, pub char, pub ());

#[derive(Serialize, Schema, NextSchema)]
pub struct Celsius(pub f32);

#[derive(Serialize, Schema, NextSchema)]
pub struct Marker;

#[derive(Serialize, Schema, NextSchema)]
pub struct Limit(pub Option<u8>);

#[derive(Serialize, Schema, NextSchema)]
pub enum Never {}

#[derive(Serialize, Schema, NextSchema)]
pub enum Error {
    Timeout,
    Code(u16),
    At(u8, String),
    Overheated { r#in: Celsius },
}

#[derive(Serialize, Schema, NextSchema)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next: Option<u32>,
}

pub mod motor {
    use super::*;

    #[derive(Serialize, Schema, NextSchema)]
    pub struct Config {
        pub rpm: u16,
    }
}

pub mod radio {
    use super::*;

    #[derive(Serialize, Schema, NextSchema)]
    pub struct Config {
        pub channel: i8,
    }
}

#[derive(Serialize, Schema, NextSchema)]
pub struct Device {
    pub id: uuid::Uuid,
    pub r#type: heapless::String<8>,
    pub gains: heapless::Vec<f32, 2>,
    pub hertz: NonZeroU16,
    pub drift: NonZeroI64,
    pub seen: DateTime<Utc>,
    pub uptime: Duration,
    pub peers: Vec<SocketAddr>,
    pub motor: motor::Config,
    pub radio: Box<radio::Config>,
}

#[derive(Serialize, Schema, NextSchema)]
pub struct Report {
    pub temperatures: Page<Celsius>,
    pub errors: Page<Error>,
    pub outcomes: [Result<u8, Error>; 2],
    pub patches: Vec<Option<Option<u8>>>,
    pub limit: Option<Limit>,
    pub done: Option<()>,
    pub raw: Vec<u8>,
    pub key: [u8; 8],
    pub nothing: [u8; 0],
    pub pair: (u8, &'static str),
    pub counts: BTreeMap<String, u32>,
    pub ports: BTreeSet<u16>,
    pub window: Range<u32>,
    pub marker: Marker,
    pub phantom: PhantomData<u8>,
    pub never: Option<Never>,
    #[serde(rename = "content-type")]
    pub content_type: u8,
    #[serde(rename = "404")]
    pub not_found: u8,
}
