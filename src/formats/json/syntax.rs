//! The pieces of a file that are small enough to be held whole, and a way to stream the others.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use smallvec::SmallVec;

use crate::netlist::{Constant, Direction};

/// A string, borrowed from the file unless it holds an escape.
#[derive(Deserialize)]
pub(super) struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// An object whose members are handed to a function one at a time. It is given the key, and takes the value.
pub(super) trait Members<'a> {
    fn member<M: MapAccess<'a>>(&mut self, key: Cow<'a, str>, map: &mut M) -> Result<(), M::Error>;
}

/// Reads an object into its [`Members`].
pub(super) struct Object<'m, T>(pub &'m mut T);

impl<'a, T: Members<'a>> DeserializeSeed<'a> for Object<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'a, T: Members<'a>> Visitor<'a> for Object<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some(Text(key)) = map.next_key()? {
            self.0.member(key, &mut map)?;
        }
        Ok(())
    }
}

/// An object's members, in written order.
pub(super) struct Entries<'a, T>(pub Vec<(Cow<'a, str>, T)>);

impl<T> Default for Entries<'_, T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de>> Members<'de> for Entries<'a, T> {
    fn member<M: MapAccess<'de>>(&mut self, key: Cow<'de, str>, map: &mut M) -> Result<(), M::Error> {
        map.next_value().map(|value| self.0.push((key, value)))
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de>> Deserialize<'de> for Entries<'a, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut entries = Self::default();
        Object(&mut entries).deserialize(deserializer).map(|()| entries)
    }
}

/// The value of a parameter or an attribute, or one bit.
pub(super) enum Scalar<'a> {
    Number(i128),
    Real(f64),
    Text(Cow<'a, str>),
}

struct ScalarVisitor<'a>(PhantomData<Scalar<'a>>);

impl<'de: 'a, 'a> Visitor<'de> for ScalarVisitor<'a> {
    type Value = Scalar<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Scalar::Number(number.into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Scalar::Number(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self::Value, E> {
        Ok(Scalar::Real(number))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Scalar::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Scalar::Text(text.to_owned().into()))
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Scalar<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor(PhantomData))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Bit {
    Net(u32),
    Constant(Constant),
}

/// Least significant first.
pub(super) struct Bits(pub SmallVec<[Bit; 2]>);

struct BitsVisitor;

impl<'de> Visitor<'de> for BitsVisitor {
    type Value = Bits;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of bits")
    }

    fn visit_seq<S: de::SeqAccess<'de>>(self, mut list: S) -> Result<Bits, S::Error> {
        let mut bits = SmallVec::new();
        while let Some(scalar) = list.next_element()? {
            let bit = match scalar {
                Scalar::Number(number) => u32::try_from(number).ok().map(Bit::Net),
                Scalar::Text(text) => text.parse().ok().and_then(Constant::from_symbol).map(Bit::Constant),
                Scalar::Real(_) => None,
            };
            let wanted = r#"a bit must be a net's number, "0", "1", "x" or "z""#;
            bits.push(bit.ok_or_else(|| de::Error::custom(wanted))?);
            let subject = || "this list of bits".into();
            crate::base::limits::BUS_WIDTH
                .check(bits.len() as u64, subject)
                .map_err(|error| de::Error::custom(error.message()))?;
        }
        Ok(Bits(bits))
    }
}

impl<'de> Deserialize<'de> for Bits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(BitsVisitor)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Way {
    Input,
    Output,
    Inout,
}

impl From<Way> for Direction {
    fn from(way: Way) -> Self {
        [Self::Input, Self::Output, Self::Inout][way as usize]
    }
}

/// A member of `ports` or of `netnames`.
#[derive(Deserialize)]
#[serde(expecting = "an object with `bits`")]
pub(super) struct Wire<'a> {
    pub bits: Bits,
    pub direction: Option<Way>,
    #[serde(default)]
    pub offset: i32,
    #[serde(default)]
    pub upto: u8,
    #[serde(default)]
    pub signed: u8,
    #[serde(default, borrow)]
    pub attributes: Entries<'a, Scalar<'a>>,
}

/// A member of `cells`.
#[derive(Deserialize)]
#[serde(expecting = "an object with `type` and `connections`")]
pub(super) struct Instance<'a> {
    #[serde(rename = "type", borrow)]
    pub type_name: Cow<'a, str>,
    #[serde(default, borrow)]
    pub parameters: Entries<'a, Scalar<'a>>,
    #[serde(default, borrow)]
    pub attributes: Entries<'a, Scalar<'a>>,
    #[serde(default, borrow)]
    pub port_directions: Entries<'a, Way>,
    #[serde(default, borrow)]
    pub connections: Entries<'a, Bits>,
}
