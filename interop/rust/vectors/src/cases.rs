//! The values and inputs that become vectors.

use crate::catalog::{Catalog, FRAMINGS};
use crate::js::hex;
use crate::types::*;
use serde_bytes::ByteBuf;
use std::collections::{BTreeMap, BTreeSet};

/// The ends of the range, and both sides of each change in a varint's length and of a double's precision.
macro_rules! integers {
    ($catalog:ident: $($int:ident),+) => {$(
        let mut values = BTreeSet::from([$int::MIN, 0, 1, $int::MAX]);
        let signed = u32::from($int::MIN != 0);
        for bit in (7..127).step_by(7).map(|bit| bit - signed).chain([30, 31, 32, 53]) {
            let power = 1i128 << bit;
            let near = [power - 1, power, -power, -power - 1, (1 << 53) + 1];
            values.extend(near.into_iter().filter_map(|value| $int::try_from(value).ok()));
        }
        $catalog.values(stringify!($int), values);
        varints($catalog, stringify!($int), $int::BITS as usize);
    )+};
}

/// Cut short, padded up to and beyond the longest form, and with each side of the last byte's limit.
fn varints(catalog: &mut Catalog, name: &str, bits: usize) {
    let leading = bits.div_ceil(7) - 1;
    let limit = 1u8 << (bits - leading * 7);
    let (ones, zeros) = ("ff".repeat(leading), "80".repeat(leading));
    catalog.inputs(
        name,
        "plain",
        &[
            "",
            "80",
            "8100",
            &ones,
            &format!("{zeros}00"),
            &format!("{zeros}8000"),
            &format!("{ones}{:02x}", limit - 1),
            &format!("{ones}{limit:02x}"),
            &format!("{ones}7f"),
            &format!("{ones}ff01"),
        ],
    );
}

macro_rules! fixed {
    ($catalog:ident: $($name:ident $int:ident),+) => {$(
        let counting = $int::from_le_bytes(std::array::from_fn(|i| i as u8 + 1));
        let name = concat!("fixed_", stringify!($int));
        $catalog.values(name, [$int::MIN, $int::MAX, counting, !counting].map(|value| $name(value, value)));
        $catalog.inputs(name, "plain", &["01", "010203"]);
    )+};
}

fn numbers(catalog: &mut Catalog) {
    catalog.values("bool", [false, true]);
    catalog.inputs("bool", "plain", &["", "02", "ff", "8100", "0109"]);
    integers!(catalog: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
    fixed!(catalog: FixedU16 u16, FixedU32 u32, FixedU64 u64, FixedU128 u128);
    fixed!(catalog: FixedI16 i16, FixedI32 i32, FixedI64 i64, FixedI128 i128);
    catalog.values(
        "f32",
        [
            0.0,
            -0.0,
            0.1,
            -1.5,
            f32::MIN,
            f32::MAX,
            f32::MIN_POSITIVE,
            f32::from_bits(1),
            f32::INFINITY,
            f32::NEG_INFINITY,
            f32::NAN,
        ],
    );
    catalog.values(
        "f64",
        [
            0.0,
            -0.0,
            0.1,
            -1.5,
            f64::MIN,
            f64::MAX,
            f64::MIN_POSITIVE,
            f64::from_bits(1),
            f64::INFINITY,
            f64::NEG_INFINITY,
            f64::NAN,
        ],
    );
    catalog.inputs("f32", "plain", &["000000", "ffffffff"]);
    catalog.inputs("f64", "plain", &["00000000000000", "ffffffffffffffff"]);
}

fn text(catalog: &mut Catalog) {
    let chars =
        "\0\n\u{7f}\u{80}é\u{7ff}\u{800}\u{d7ff}\u{e000}\u{feff}\u{fffd}\u{ffff}\u{10000}😀\u{10ffff}";
    catalog.values("char", chars.chars());
    catalog.inputs(
        "char",
        "plain",
        &["00", "026162", "0365cc81", "03eda080", "810061", "056161616161", "02c3"],
    );
    let short = ["", "a", "é", "\u{feff}", "\u{feff}a", chars].map(String::from);
    let long = [39, 40, 127, 128, 256, 257].map(|length| "x".repeat(length));
    catalog.values("string", short.into_iter().chain(long).chain(["é".repeat(63), "é".repeat(64)]));
    // Short of its length, a stray byte, overlong, a surrogate, above U+10FFFF, cut in a character, odd lengths.
    catalog.inputs(
        "string",
        "plain",
        &[
            "",
            "0261",
            "01ff",
            "0180",
            "02c080",
            "03eda080",
            "04f4908080",
            "02e282",
            "810061",
            "81808080808080808000 61",
            "8180808080808080808000 61",
            "ffffffff0f",
            "ffffffffffffffffff01",
        ],
    );
    catalog.values("bytes", [vec![], vec![7], (0..=255).collect()].map(ByteBuf::from));
    catalog.inputs("bytes", "plain", &["0207", "ffffffff0f", "810007"]);
    catalog.values("uuid", [uuid::Uuid::from_u128(0x0011_2233_4455_6677_8899_aabb_ccdd_eeff)]);
    catalog.inputs("uuid", "plain", &["0107"]);
}

fn containers(catalog: &mut Catalog) {
    catalog.values("unit", [()]);
    catalog.values("option", [None, Some(0u8), Some(255)]);
    catalog.inputs("option", "plain", &["", "01", "0207", "810007"]);
    catalog.values("option_unit", [None, Some(())]);
    catalog.values("nested_option", [None, Some(None), Some(Some(7))].map(Nested));
    catalog.values("seq", [vec![], vec![7u16], vec![300; 128]]);
    catalog.inputs("seq", "plain", &["0201", "ffffffff0f", "01ffff07", "810007"]);
    catalog.values("seq_u8", [vec![7u8]]);
    catalog.values("seq_unit", [vec![], vec![(); 3]]);
    catalog.values("array_1", [[7u8]]);
    catalog.values("array_0", [[0u8; 0]]);
    catalog.values("array_3", [[-1i16, 0, 300]]);
    catalog.inputs("array_3", "plain", &["0102"]);
    catalog.values("tuple", [(7u8, (), String::from("é"))]);
    catalog.values("set", [BTreeSet::new(), BTreeSet::from([-1i32, 5, 300])]);
    catalog.inputs("set", "plain", &["020202"]);
    let entries = [("", 0u32), ("__proto__", 1), ("é", 300)].map(|(key, value)| (String::from(key), value));
    catalog.values("map", [BTreeMap::new(), BTreeMap::from(entries)]);
    catalog.inputs("map", "plain", &["010161", "02 016101 016102", "ffffffff0f"]);
}

fn named(catalog: &mut Catalog) {
    catalog.values("unit_struct", [Marker]);
    catalog.values("newtype_struct", [Meters(300)]);
    catalog.values("tuple_struct", [Pair(-300, "é".into())]);
    catalog.values(
        "struct",
        [None, Some(u64::MAX)].map(|id| User { name: "ab".into(), age: 200, nothing: (), id }),
    );
    catalog.inputs("struct", "plain", &["0161", "016107", "01610700ff"]);
    catalog.values(
        "enum",
        [
            Command::Stop,
            Command::Speed(300),
            Command::Move(i32::MIN, 0),
            Command::Label { text: "é".into(), bold: true },
        ],
    );
    catalog.inputs(
        "enum",
        "plain",
        &["", "04", "01", "8000", "8080808000", "808080808000", "8080808010", "030002"],
    );
    let leaf = |label| Tree { label, children: vec![] };
    catalog.values(
        "tree",
        [leaf(1), Tree { label: 0, children: vec![Tree { label: 2, children: vec![leaf(3)] }, leaf(4)] }],
    );
}

fn framings(catalog: &mut Catalog) {
    for framing in FRAMINGS {
        catalog.framed("unit", framing, &());
        catalog.framed("bytes", framing, &ByteBuf::from([0, 0, 1, 0]));
        let mut bytes = catalog.framed("enum", framing, &Command::Move(0, 300));
        catalog.inputs("enum", framing, &[&hex(&bytes[..bytes.len() - 2]), &format!("{}0707", hex(&bytes))]);
        bytes[4] ^= 2;
        catalog.inputs("enum", framing, &[&hex(&bytes)]);
    }
    // With the two bytes of their length, these end just before, on and just after a full block.
    for length in [251, 252, 253, 505, 506, 507] {
        catalog.framed("bytes", "cobs", &ByteBuf::from(vec![9; length]));
    }
    catalog.framed("bytes", "cobs", &ByteBuf::from([vec![9; 252], vec![0, 0]].concat()));
    let no_last_block = format!("fffc01{}00", "09".repeat(252));
    catalog.inputs(
        "bytes",
        "cobs",
        &["", "00", "0100", "030107", "04010700", "ff0100", "0401070800", &no_last_block],
    );
    catalog.inputs("unit", "cobs", &["", "00", "0200"]);
}

pub fn catalog() -> Catalog {
    let mut catalog = Catalog::default();
    for add in [numbers, text, containers, named, framings] {
        add(&mut catalog);
    }
    catalog
}
