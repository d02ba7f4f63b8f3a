//! Records what the postcard crate writes for a value, and what it makes of some bytes.

use crate::js::{Js, hex, unhex};
use crc::Crc;
use postcard::ser_flavors::{Cobs, StdVec, crc::CrcModifier};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// `refin` differs from `refout`, as it does in none of the crate's own 32-bit algorithms.
const CROSSED: crc::Algorithm<u32> = crc::Algorithm { refout: false, init: 0x1234_5678, ..crc::CRC_32_ISCSI };

pub const FRAMINGS: [&str; 6] = ["cobs", "cobs+iscsi", "iscsi", "iso_hdlc", "mpeg_2", "crossed"];

fn crc_of(framing: &str) -> Crc<u32> {
    Crc::<u32>::new(match framing {
        "iscsi" | "cobs+iscsi" => &crc::CRC_32_ISCSI,
        "iso_hdlc" => &crc::CRC_32_ISO_HDLC,
        "mpeg_2" => &crc::CRC_32_MPEG_2,
        "crossed" => &CROSSED,
        _ => panic!("unknown framing {framing}"),
    })
}

fn write<T: Serialize>(framing: &str, value: &T) -> postcard::Result<Vec<u8>> {
    match framing {
        "plain" => postcard::to_stdvec(value),
        "cobs" => postcard::to_stdvec_cobs(value),
        "cobs+iscsi" => postcard::serialize_with_flavor(
            value,
            CrcModifier::new(Cobs::try_new(StdVec::new())?, crc_of(framing).digest()),
        ),
        _ => postcard::to_stdvec_crc32(value, crc_of(framing).digest()),
    }
}

/// Returns the value, and how many bytes are left over.
fn take<T: DeserializeOwned>(framing: &str, bytes: &mut [u8]) -> postcard::Result<(T, usize)> {
    match framing {
        "plain" => postcard::take_from_bytes(bytes).map(|(value, rest)| (value, rest.len())),
        "cobs" => postcard::take_from_bytes_cobs(bytes).map(|(value, rest)| (value, rest.len())),
        "cobs+iscsi" => {
            let report =
                cobs::decode_in_place_report(bytes).map_err(|_| postcard::Error::DeserializeBadEncoding)?;
            let value = postcard::from_bytes_crc32(&bytes[..report.dst_used], crc_of(framing).digest())?;
            Ok((value, bytes.len().saturating_sub(report.src_used + 1)))
        }
        _ => postcard::take_from_bytes_crc32(bytes, crc_of(framing).digest())
            .map(|(value, rest)| (value, rest.len())),
    }
}

fn verdict<T: DeserializeOwned + Js>(name: &str, framing: &str, bytes: &[u8]) -> Value {
    let mut vector = json!({ "schema": name, "framing": framing, "hex": hex(bytes) });
    match take::<T>(framing, &mut bytes.to_vec()) {
        Ok((value, left)) => {
            vector["value"] = value.js();
            vector["bytesRead"] = json!(bytes.len() - left);
        }
        Err(error) => vector["error"] = json!(format!("{error:?}")),
    }
    vector
}

type Verdict = fn(&str, &str, &[u8]) -> Value;

#[derive(Default)]
pub struct Catalog {
    /// Values, each with the bytes that Rust writes for it.
    pub written: Vec<Value>,
    /// Odd and invalid inputs, each with the value that Rust reads or its error.
    pub read: Vec<Value>,
    readers: BTreeMap<&'static str, Verdict>,
}

impl Catalog {
    pub fn values<T: Serialize + DeserializeOwned + Js>(
        &mut self,
        name: &'static str,
        values: impl IntoIterator<Item = T>,
    ) {
        self.readers.insert(name, verdict::<T>);
        for value in values {
            self.framed(name, "plain", &value);
        }
    }

    pub fn framed<T: Serialize + Js>(&mut self, name: &str, framing: &str, value: &T) -> Vec<u8> {
        let bytes = write(framing, value).expect("the value serializes");
        self.written
            .push(json!({ "schema": name, "framing": framing, "hex": hex(&bytes), "value": value.js() }));
        bytes
    }

    pub fn inputs(&mut self, name: &str, framing: &str, inputs: &[&str]) {
        for input in inputs {
            self.read.push(self.verdict(name, framing, &unhex(input)));
        }
    }

    pub fn verdict(&self, name: &str, framing: &str, bytes: &[u8]) -> Value {
        let read = self.readers.get(name).unwrap_or_else(|| panic!("unknown schema {name}"));
        read(name, framing, bytes)
    }
}
