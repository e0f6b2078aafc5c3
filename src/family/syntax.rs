//! The languages of vendors' constraint files, which `formats::constraints` reads and writes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Pcf,
    Lpf,
    Xdc,
}

impl Syntax {
    /// That of its files, which is also nextpnr's option for them.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pcf => "pcf",
            Self::Lpf => "lpf",
            Self::Xdc => "xdc",
        }
    }

    pub fn of_extension(extension: &str) -> Option<Self> {
        super::FAMILIES.iter().map(|family| family.syntax).find(|syntax| syntax.extension() == extension)
    }
}
