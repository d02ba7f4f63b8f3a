use serde::{Deserialize, Serialize};

/// The fields are in order of name, as those of a TypeScript type are on the wire.
#[derive(Debug, Serialize, Deserialize)]
pub struct Item {
    pub cents: u32,
    pub name: String,
    pub note: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Payment {
    Cash,
    Voucher(String),
    Card { last_digits: u16 },
}
