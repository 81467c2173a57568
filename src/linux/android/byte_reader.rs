//! Reading by offsets that a file gives, and that may lead anywhere.

#[derive(Clone, Copy)]
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    /// What lies from `offset` on.
    pub fn at(self, offset: u32) -> Option<Self> {
        self.0.get(usize::try_from(offset).ok()?..).map(Self)
    }

    pub fn first(self, length: u32) -> Option<&'a [u8]> {
        self.0.get(..usize::try_from(length).ok()?)
    }

    /// As 32-bit words.
    pub fn words(self) -> impl Iterator<Item = u32> {
        self.0.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word))
    }

    /// The words that start a structure, and what follows them.
    pub fn fields<const N: usize>(self) -> Option<([u32; N], Self)> {
        let (head, rest) = self.0.split_at_checked(N.checked_mul(4)?)?;
        let mut fields = [0; N];
        fields.iter_mut().zip(Self(head).words()).for_each(|(field, word)| *field = word);
        Some((fields, Self(rest)))
    }

    /// Up to a NUL.
    pub fn text(self) -> Option<&'a str> {
        std::ffi::CStr::from_bytes_until_nul(self.0).ok()?.to_str().ok()
    }
}
