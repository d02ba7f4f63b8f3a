//! Server functions as the `pu-239` crate has them written: in the client.

pub mod api;
pub mod model;

use model::{Item, Payment};

#[pu_239::server]
pub async fn version() -> String {
    "shop 1".to_owned()
}

#[pu_239::server]
pub async fn add(a: u64, b: i32) -> f32 {
    a as f32 + b as f32
}

#[pu_239::server]
pub async fn discount(item: Item, percent: Option<u8>) -> Option<Item> {
    let share = 100u32.checked_sub(percent.unwrap_or(10).into())?;
    Some(Item { cents: item.cents * share / 100, ..item })
}

#[pu_239::server]
pub async fn refund(payment: Payment) -> Payment {
    match payment {
        Payment::Card { last_digits } => Payment::Voucher(format!("card-{last_digits}")),
        Payment::Voucher(_) => Payment::Cash,
        Payment::Cash => Payment::Card { last_digits: 0 },
    }
}

#[pu_239::server]
pub async fn join(parts: Vec<String>) -> String {
    parts.concat()
}

#[pu_239::server]
pub async fn weigh(bytes: Vec<u8>, floats: Vec<f64>) -> u32 {
    (bytes.len() + floats.len()) as u32
}
