/** `src/support.rs`, the same in every crate: `unknown`, dates, bytes, files and bigints. */
export const SUPPORT_SOURCE = `//! JavaScript's types that Rust has no match for.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{de, Deserialize, Deserializer, Serialize, Serializer};

/// \`unknown\` or \`any\`: plain data that says what it is.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum Value {
    #[default]
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    String(String),
    BigInt(BigInt),
    Bytes(Bytes),
    Date(Date),
    Array(Vec<Value>),
    Object(BTreeMap<String, Value>),
    Map(Vec<(Value, Value)>),
    Set(Vec<Value>),
    Error(Box<ErrorValue>),
}

/// An \`Error\` inside a value. One from the server is an \`RpcError\`, and so has a code.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ErrorValue {
    pub name: String,
    pub message: String,
    pub code: Option<String>,
    pub data: Value,
}

/// \`never\`: there is no such value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Never {}

/// A \`Date\`, as milliseconds since 1970 began in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Date(pub i64);

impl Date {
    /// \`None\` if the platform's clock cannot hold it.
    pub fn to_system_time(self) -> Option<SystemTime> {
        let distance = Duration::from_millis(self.0.unsigned_abs());
        if self.0 < 0 {
            UNIX_EPOCH.checked_sub(distance)
        } else {
            UNIX_EPOCH.checked_add(distance)
        }
    }
}

/// Drops what is finer than a millisecond. The server refuses a time that a \`Date\` cannot hold.
impl From<SystemTime> for Date {
    fn from(time: SystemTime) -> Self {
        let millis = |distance: Duration| i64::try_from(distance.as_millis()).unwrap_or(i64::MAX);
        match time.duration_since(UNIX_EPOCH) {
            Ok(after) => Self(millis(after)),
            Err(before) => Self(-millis(before.duration())),
        }
    }
}

/// A \`Uint8Array\`, \`Buffer\` or \`ArrayBuffer\`. Unlike a \`Vec<u8>\`, serde copies it in one piece.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub Vec<u8>);

impl<B: Into<Vec<u8>>> From<B> for Bytes {
    fn from(bytes: B) -> Self {
        Self(bytes.into())
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Bytes;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("bytes")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Bytes, E> {
                Ok(bytes.into())
            }

            // For formats that write bytes as a list, as JSON does.
            fn visit_seq<A: de::SeqAccess<'de>>(self, seq: A) -> Result<Bytes, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(seq)).map(Bytes)
            }
        }

        deserializer.deserialize_bytes(Visitor)
    }
}

/// A \`Blob\`, held in memory.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Blob {
    pub media_type: String,
    pub bytes: Bytes,
}

/// A \`File\`, held in memory.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub media_type: String,
    pub last_modified: Date,
    pub bytes: Bytes,
}

/// A \`bigint\`, of any size. For arithmetic, convert it to an \`i128\`, or by its bytes to a \`num_bigint::BigInt\`.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct BigInt {
    /// The zigzag value, lowest byte first, with no zero at its end.
    zigzag: Bytes,
}

impl BigInt {
    /// From two's complement, lowest byte first.
    pub fn from_signed_bytes_le(bytes: &[u8]) -> Self {
        let negative = bytes.last().is_some_and(|top| top >> 7 == 1);
        let sign = if negative { 0xff } else { 0 };
        let pairs = bytes.iter().zip([0].iter().chain(bytes));
        let shifted = pairs.map(|(b, low)| (b << 1) | (low >> 7));
        let mut zigzag: Vec<u8> = shifted.map(|byte| byte ^ sign).collect();
        while zigzag.last() == Some(&0) {
            zigzag.pop();
        }
        let zigzag = Bytes(zigzag);
        Self { zigzag }
    }

    /// Two's complement, lowest byte first. Zero has no bytes.
    pub fn to_signed_bytes_le(&self) -> Vec<u8> {
        let sign = if self.is_negative() { 0xff } else { 0 };
        let above = self.zigzag.iter().skip(1).chain(&[0]);
        let pairs = self.zigzag.iter().zip(above);
        pairs.map(|(b, up)| ((b >> 1) | (up << 7)) ^ sign).collect()
    }

    pub fn is_negative(&self) -> bool {
        self.zigzag.first().is_some_and(|low| low & 1 == 1)
    }

    /// \`None\` if it does not fit.
    pub fn to_i128(&self) -> Option<i128> {
        let own = self.to_signed_bytes_le();
        let mut bytes = [if self.is_negative() { 0xff } else { 0 }; 16];
        bytes.get_mut(..own.len())?.copy_from_slice(&own);
        Some(i128::from_le_bytes(bytes))
    }
}

impl From<i128> for BigInt {
    fn from(value: i128) -> Self {
        Self::from_signed_bytes_le(&value.to_le_bytes())
    }
}

impl fmt::Debug for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_i128() {
            Some(value) => write!(f, "BigInt({value})"),
            None => write!(f, "BigInt({:02x?})", self.to_signed_bytes_le()),
        }
    }
}
`;
