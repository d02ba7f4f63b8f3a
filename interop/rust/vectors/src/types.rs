//! The named types of the vectors. `test/postcard/vector-schemas.ts` has a schema for each.

use crate::js::js;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Serialize, Deserialize)]
pub struct Marker;
js!(Marker => |_marker| json!({}));

#[derive(Serialize, Deserialize)]
pub struct Meters(pub u32);
js!(Meters => |meters| meters.0.js());

#[derive(Serialize, Deserialize)]
pub struct Pair(pub i16, pub String);
js!(Pair => |pair| json!([pair.0, pair.1]));

/// Its fields are not in alphabetical order, and one takes no bytes.
#[derive(Serialize, Deserialize)]
pub struct User {
    pub name: String,
    pub age: u8,
    pub nothing: (),
    pub id: Option<u64>,
}
js!(User => |user| json!({ "name": user.name, "age": user.age, "nothing": ().js(), "id": user.id.js() }));

#[derive(Serialize, Deserialize)]
pub enum Command {
    Stop,
    Speed(u16),
    Move(i32, i32),
    Label { text: String, bold: bool },
}
js!(Command => |command| match command {
    Command::Stop => json!({ "type": "Stop" }),
    Command::Speed(speed) => json!({ "type": "Speed", "value": speed }),
    Command::Move(x, y) => json!({ "type": "Move", "value": [x, y] }),
    Command::Label { text, bold } => json!({ "type": "Label", "value": { "text": text, "bold": bold } }),
});

#[derive(Serialize, Deserialize)]
pub struct Tree {
    pub label: u8,
    pub children: Vec<Tree>,
}
js!(Tree => |tree| json!({ "label": tree.label, "children": tree.children.js() }));

#[derive(Serialize, Deserialize)]
pub struct Nested(pub Option<Option<u8>>);
js!(Nested => |nested| nested.0.map_or(Value::Null, |inner| json!({ "some": inner })));

/// One integer at its full width, in both byte orders.
macro_rules! fixed {
    ($($name:ident: $int:ty),+) => {$(
        #[derive(Serialize, Deserialize)]
        pub struct $name(
            #[serde(with = "postcard::fixint::le")] pub $int,
            #[serde(with = "postcard::fixint::be")] pub $int,
        );
        js!($name => |fixed| json!([fixed.0.js(), fixed.1.js()]));
    )+};
}
fixed!(FixedU16: u16, FixedU32: u32, FixedU64: u64, FixedU128: u128);
fixed!(FixedI16: i16, FixedI32: i32, FixedI64: i64, FixedI128: i128);
