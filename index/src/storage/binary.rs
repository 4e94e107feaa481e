//! The one use of bincode: tables of contents.

use bincode::config::{Config, standard};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn config() -> impl Config {
    standard().with_limit::<{ 1 << 24 }>()
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, config()).expect("plain structs encode")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, config()).ok()?;
    (used == bytes.len()).then_some(value)
}
