//! The JavaScript value that stands for a Rust value, as JSON. What JSON lacks is an object with one `$` key.

use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

pub trait Js {
    fn js(&self) -> Value;
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn unhex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|i| u8::from_str_radix(&digits[i..i + 2], 16).expect("two hex digits"))
        .collect()
}

fn list<'a, T: Js + 'a>(items: impl IntoIterator<Item = &'a T>) -> Value {
    items.into_iter().map(Js::js).collect()
}

/// `js!(A, B => |value| expression)` implements `Js` for each of the types.
macro_rules! js {
    ($($type:ty),+ => |$value:ident| $json:expr) => {
        $(impl $crate::js::Js for $type {
            fn js(&self) -> serde_json::Value {
                let $value = self;
                $json
            }
        })+
    };
}
pub(crate) use js;

js!(bool, u8, u16, u32, i8, i16, i32, char, String, uuid::Uuid => |value| json!(value));
js!(u64, u128, usize, i64, i128, isize => |value| json!({ "$bigint": value.to_string() }));
js!(f32 => |value| f64::from(*value).js());
js!(f64 => |value| json!({ "$number": format!("{value:e}").replace("inf", "Infinity") }));
js!(() => |_unit| json!({ "$undefined": true }));
js!(serde_bytes::ByteBuf => |value| json!({ "$bytes": hex(value) }));

impl<T: Js> Js for Option<T> {
    fn js(&self) -> Value {
        self.as_ref().map_or(Value::Null, Js::js)
    }
}

impl<T: Js> Js for Vec<T> {
    fn js(&self) -> Value {
        list(self)
    }
}

impl<T: Js, const N: usize> Js for [T; N] {
    fn js(&self) -> Value {
        list(self)
    }
}

impl<A: Js, B: Js, C: Js> Js for (A, B, C) {
    fn js(&self) -> Value {
        json!([self.0.js(), self.1.js(), self.2.js()])
    }
}

impl<T: Js> Js for BTreeSet<T> {
    fn js(&self) -> Value {
        json!({ "$set": list(self) })
    }
}

impl<K: Js, V: Js> Js for BTreeMap<K, V> {
    fn js(&self) -> Value {
        let entries: Value = self.iter().map(|(key, value)| json!([key.js(), value.js()])).collect();
        json!({ "$map": entries })
    }
}
