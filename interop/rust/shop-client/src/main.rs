//! `shop-client URL` calls each function and prints its result. `shop-client` alone prints their ids.

use std::fmt::Debug;

use shop_client::model::{Item, Payment};
use shop_client::{add, discount, join, refund, version, weigh};

fn show<T: Debug>(name: &str, call: impl Future<Output = anyhow::Result<T>>) {
    match plain_http::block_on(call) {
        Ok(result) => println!("{name}: {result:?}"),
        Err(error) => println!("{name}: {error}"),
    }
}

fn main() {
    let tea = |note: Option<&str>| Item { cents: 400, name: "thé".into(), note: note.map(Into::into) };
    show("version", version());
    show("add", add(1, -2));
    show("discount", discount(tea(None), None));
    show("discount", discount(tea(Some("green")), Some(25)));
    show("discount", discount(tea(None), Some(101)));
    show("refund", refund(Payment::Card { last_digits: 4242 }));
    show("refund", refund(Payment::Voucher("x".into())));
    show("refund", refund(Payment::Cash));
    show("join", join(vec!["a".into(), "b".into()]));
    show("weigh", weigh(vec![1, 2, 3], vec![0.5]));
}
