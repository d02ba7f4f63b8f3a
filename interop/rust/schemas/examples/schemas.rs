use postcard_schema::{Schema, schema::owned::OwnedNamedType};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Schema)]
struct Reading {
    id: u32,
    celsius: f32,
}

#[derive(Serialize, Deserialize, Schema)]
enum Reply {
    Busy,
    Readings(Vec<Reading>),
}

fn main() {
    let types = [Reply::SCHEMA].map(OwnedNamedType::from);
    println!("{}", serde_json::to_string(&types).unwrap());
}
